import { relative, sep } from 'node:path';
import type { Faults } from '../errors/faults';
import type { Exclusions } from '../project/exclusions';
import { findFiles } from '../project/find-files';
import type { Project } from '../project/project';
import type { Class } from '../support/classes';
import { isString } from '../support/type-guards';

export interface ControllerFileSource {
  readonly kind: 'controllers';
  readonly file: string;
}

export interface PageSource {
  readonly kind: 'page';
  readonly file: string;
  /** Its path under the pages folder. */
  readonly name: string;
}

interface ClassSource {
  readonly kind: 'class';
  readonly type: Class;
}

/** What is loaded in one piece: a file of controllers, a page, or a class that was passed in. */
export type RouteSource = ControllerFileSource | PageSource | ClassSource;

/** A file or folder whose name starts with `_` is no page. */
const PRIVATE_NAME = /(?:^|\/)_/;

export function findControllerSources(
  project: Project,
  given: readonly (string | Class)[],
  exclude: Exclusions,
  faults: Faults,
): RouteSource[] {
  const sources = new Map<string | Class, RouteSource>();
  for (const pathOrClass of given) {
    if (isString(pathOrClass)) {
      const files = faults.attempt(() => findFiles(project, pathOrClass, exclude).files) ?? [];
      for (const file of files) sources.set(file, { kind: 'controllers', file });
    } else {
      sources.set(pathOrClass, { kind: 'class', type: pathOrClass });
    }
  }
  return [...sources.values()];
}

export function findPageSources(
  project: Project,
  folders: readonly string[],
  exclude: Exclusions,
  faults: Faults,
): RouteSource[] {
  return folders.flatMap((folder) => {
    const found = faults.attempt(() => findFiles(project, folder, exclude));
    if (!found) return [];
    return found.files
      .map((file): PageSource => ({ kind: 'page', file, name: relative(found.root, file).replaceAll(sep, '/') }))
      .filter(({ name }) => !PRIVATE_NAME.test(name));
  });
}

export function listSourceFiles(sources: readonly RouteSource[]): string[] {
  return sources.flatMap((source) => (source.kind === 'class' ? [] : [source.file]));
}
