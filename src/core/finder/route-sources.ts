import { sep } from 'node:path';
import type { RouteRecord } from '../../engine/route/route-record';
import type { Class } from '../../engine/support/classes';
import type { Exclusions } from './exclusions';
import { SCRIPT_FILE } from './files';
import { findFiles } from './find-files';
import type { Exports } from './load-module';
import type { SourceEntry } from './mount';
import type { Project } from './project';

/** How an entry of `controllers` or `pages` comes to a source. */
export interface EntryMatch {
  readonly entry: SourceEntry;
  /** Higher for an entry that names it more exactly: a file, then a glob or folder by its depth. */
  readonly closeness: number;
  /** The file that re-exports the class. */
  readonly through?: string;
}

interface Reached {
  readonly matches: readonly EntryMatch[];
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
  readRoutes(exports: Exports): RouteRecord[];
}

interface ClassSource extends Reached {
  readonly kind: 'class';
  readonly type: Class;
}

/** What is loaded in one piece: a file of controllers, a page, or a class that was passed in. */
export type RouteSource = ControllerFileSource | PageSource | ClassSource;

/** Closer than any folder. */
export const NAMED = Number.MAX_SAFE_INTEGER;

export function findEntryFiles(
  project: Project,
  entry: SourceEntry,
  path: string,
  appExclude: Exclusions,
): { file: string; root: string; match: EntryMatch }[] {
  // Both are asked, as each notes which of its patterns have matched.
  const covers = (file: string): boolean => [appExclude.covers(file), entry.exclude.covers(file)].includes(true);
  const { root, files, kind } = findFiles(project, path, { covers });
  const depth = root.split(sep).length;
  const closeness = { file: NAMED, glob: depth + 0.5, folder: depth }[kind];
  return files.map((file) => ({ file, root, match: { entry, closeness } }));
}

export function listSourceFiles(sources: readonly RouteSource[]): string[] {
  return sources.flatMap((source) => (source.kind === 'class' ? [] : [source.file]));
}

/** Nothing for a route that is no page's. Only a page comes from a module as a whole. */
export function findPageFile({ source }: RouteRecord): string | undefined {
  return source && source.line === undefined && SCRIPT_FILE.test(source.file) ? source.file : undefined;
}
