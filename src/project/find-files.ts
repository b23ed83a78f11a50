import { readdirSync, realpathSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { explain } from '../errors/faults';
import { RouterError } from '../errors/router-error';
import { formatPath } from '../support/source';
import { getMessage } from '../support/thrown';
import { isIgnored, isInside, realPath, tryStat } from './files';
import { TYPESCRIPT_FILE, type Project } from './project';

export interface FoundFiles {
  /** The folder that was walked. */
  readonly root: string;
  /** Sorted by path. */
  readonly files: string[];
}

const MODULE = /\.(?:[cm]?[jt]s|tsx)$/;
const NOT_SOURCE = /\.d\.[cm]?ts$|\.(?:test|spec)\.\w+$/;
const GLOB = /[*?{[]|[+@!]\(/;

/** The modules that a folder, file or glob means, following the build where the process runs it. */
export function findFiles(project: Project, path: string, exclude: readonly string[]): FoundFiles {
  const excluders = exclude.flatMap((each) => matchersOf(project, each));
  const { base, matches } = split(project, path);
  const isExcluded = (file: string): boolean => excluders.some((excludes) => excludes(file));
  const look = (root: string): FoundFiles => {
    if (!tryStat(root)!.isDirectory()) return { root: dirname(root), files: isExcluded(root) ? [] : [root] };
    const files = walk(root, isExcluded, new Set()).filter((file) => matches(file.slice(root.length + 1)));
    return { root, files: withoutTwins(files.sort(byPath), project.loadsTypeScript) };
  };

  const places = project.placesOf(base);
  let found: FoundFiles | undefined;
  for (const place of places.filter(tryStat)) {
    found = look(place);
    if (found.files.length > 0) break;
  }
  if (found) return found;
  const looked = places.map((label) => ({ label: `looked at ${label}` }));
  throw new RouterError(
    'ERR_DISCOVERY',
    explain(`Cannot find "${path}"`, looked, 'Correct the path, or set the "cwd" option to what it is relative to.'),
  );
}

/** A path that exists is taken as it is, so a folder named `[[id]]` or `(admin)` is no glob. */
function split(project: Project, path: string): { base: string; matches: (relative: string) => boolean } {
  const segments = path.split(sep === '/' ? '/' : /[\\/]/);
  const exists = (count: number): boolean =>
    project.placesOf(segments.slice(0, count).join('/')).some((place) => tryStat(place));
  const first = segments.findIndex((segment, index) => GLOB.test(segment) && !exists(index + 1));
  if (first < 0) return { base: path, matches: () => true };
  const glob = segments.slice(first).join('/');
  const test = (require('picomatch') as typeof import('picomatch'))([glob, `${glob}/**`], { dot: true });
  // A glob that is written for the sources also finds their build.
  const matches = (file: string): boolean =>
    [file, file.replace(/\.([cm]?)js$/, '.$1ts')].some((each) => test(each.replaceAll(sep, '/')));
  return { base: segments.slice(0, first).join('/') || '.', matches };
}

function matchersOf(project: Project, path: string): ((file: string) => boolean)[] {
  const { base, matches } = split(project, path);
  return project
    .placesOf(base)
    .map((place) => (file) => isInside(file, place) && matches(file.slice(place.length + 1)));
}

/** @param above the real paths of the folders that lead here, so that a cycle of symlinks ends */
function walk(folder: string, isExcluded: (path: string) => boolean, above: ReadonlySet<string>): string[] {
  try {
    const real = realpathSync(folder);
    if (above.has(real)) return [];
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const { name } = entry;
      const path = join(folder, name);
      if (isIgnored(name) || isExcluded(path)) return [];
      const kind = entry.isSymbolicLink() ? tryStat(path) : entry;
      // A link to a folder above the root would pull in the whole project, the entry file included.
      if (kind?.isDirectory())
        return isInside(real, realPath(path)) ? [] : walk(path, isExcluded, new Set([...above, real]));
      return kind?.isFile() && MODULE.test(name) && !NOT_SOURCE.test(name) ? path : [];
    });
  } catch (cause) {
    if (cause instanceof RouterError) throw cause;
    throw new RouterError('ERR_DISCOVERY', `Cannot read ${formatPath(folder)}: ${getMessage(cause)}`, { cause });
  }
}

/** Of `a.ts` and the `a.js` compiled from it, keeps the one that this process would import. */
function withoutTwins(files: readonly string[], prefersSource: boolean): string[] {
  const compiled = (file: string): string => file.replace(TYPESCRIPT_FILE, '.$1js');
  const all = new Set(files);
  const twins = files.filter((file) => TYPESCRIPT_FILE.test(file) && all.has(compiled(file)));
  const dropped = new Set(prefersSource ? twins.map(compiled) : twins);
  return files.filter((file) => !dropped.has(file));
}

/** By code unit and without the extension, so that every machine, and the build too, registers in one order. */
function byPath(a: string, b: string): number {
  const [x, y] = [a, b].map((path) => path.replaceAll(sep, '/').replace(MODULE, '.')) as [string, string];
  return Number(x > y) - Number(x < y);
}
