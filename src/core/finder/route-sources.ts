import { relative, sep } from 'node:path';
import type { Faults } from '../../engine/errors/faults';
import type { Class } from '../../engine/support/classes';
import { withSlashes } from '../../engine/support/paths';
import { isString } from '../../engine/support/type-guards';
import type { Exclusions } from './exclusions';
import { findFiles } from './find-files';
import type { Entry } from './mount';
import type { Project } from './project';

/** How an entry of `controllers` or `pages` comes to a source. */
export interface Reach {
  readonly entry: Entry;
  /** Higher for an entry that names it more exactly: a file, then a glob or folder by its depth. */
  readonly closeness: number;
  /** The file that re-exports the class. */
  readonly through?: string;
}

interface Reached {
  readonly reaches: readonly Reach[];
}

export interface ControllerFileSource extends Reached {
  readonly kind: 'controllers';
  readonly file: string;
}

export interface PageSource extends Reached {
  readonly kind: 'page';
  readonly file: string;
  /** Its path under the pages folder. */
  readonly name: string;
}

interface ClassSource extends Reached {
  readonly kind: 'class';
  readonly type: Class;
}

/** What is loaded in one piece: a file of controllers, a page, or a class that was passed in. */
export type RouteSource = ControllerFileSource | PageSource | ClassSource;

/** A file or folder whose name starts with `_` is no page. */
const PRIVATE_NAME = /(?:^|\/)_/;

/** Closer than any folder. */
const NAMED = Number.MAX_SAFE_INTEGER;

export function findControllerSources(
  project: Project,
  entries: readonly Entry[],
  exclude: Exclusions,
  faults: Faults,
): RouteSource[] {
  const reachesBySource = new Map<string | Class, Reach[]>();
  const add = (key: string | Class, reach: Reach): void => {
    reachesBySource.set(key, [...(reachesBySource.get(key) ?? []), reach]);
  };
  for (const entry of entries) {
    for (const from of entry.from) {
      if (isString(from)) {
        const found = faults.attempt(() => findEntryFiles(project, entry, from, exclude)) ?? [];
        for (const { file, reach } of found) add(file, reach);
      } else {
        add(from, { entry, closeness: NAMED });
      }
    }
  }
  return [...reachesBySource].map(([key, reaches]) =>
    isString(key) ? { kind: 'controllers', file: key, reaches } : { kind: 'class', type: key, reaches },
  );
}

export function findPageSources(
  project: Project,
  entries: readonly Entry<string>[],
  exclude: Exclusions,
  faults: Faults,
): RouteSource[] {
  return entries
    .flatMap((entry) =>
      entry.from.flatMap((from) => faults.attempt(() => findEntryFiles(project, entry, from, exclude)) ?? []),
    )
    .map(({ file, root, reach }): PageSource => ({
      kind: 'page',
      file,
      name: withSlashes(relative(root, file)),
      reaches: [reach],
    }))
    .filter(({ name }) => !PRIVATE_NAME.test(name));
}

function findEntryFiles(
  project: Project,
  entry: Entry,
  path: string,
  appExclude: Exclusions,
): { file: string; root: string; reach: Reach }[] {
  // Both are asked, as each notes which of its patterns have matched.
  const covers = (file: string): boolean => [appExclude.covers(file), entry.exclude.covers(file)].includes(true);
  const { root, files, kind } = findFiles(project, path, { covers });
  const depth = root.split(sep).length;
  const closeness = { file: NAMED, glob: depth + 0.5, folder: depth }[kind];
  return files.map((file) => ({ file, root, reach: { entry, closeness } }));
}

export function listSourceFiles(sources: readonly RouteSource[]): string[] {
  return sources.flatMap((source) => (source.kind === 'class' ? [] : [source.file]));
}
