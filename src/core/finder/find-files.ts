import { dirname, join, relative } from 'node:path';
import { formatFault } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import { debug } from '../../engine/support/debug';
import { TYPESCRIPT_FILE, withSlashes } from '../../engine/support/paths';
import { formatPath } from '../../engine/support/source';
import { getMessage } from '../../engine/support/thrown';
import { diagnostics } from '../diagnostics';
import type { Exclusions } from './exclusions';
import { isIgnored, isInside, NOT_SOURCE, readFolder, realPath, tryStat } from './files';
import { splitGlob, type PathTest } from './globs';
import { HOW_TO_BUNDLE, isPlainBundle } from './plain-bundle';
import { toCompiledPath, type Project } from './project';

interface FoundFiles {
  /** What the path turned out to be. */
  readonly kind: 'folder' | 'glob' | 'file';
  /** The folder that was walked. */
  readonly root: string;
  /** Sorted by path. */
  readonly files: string[];
}

const MODULE = /\.(?:[cm]?[jt]s|tsx)$/;

/** The modules that a folder, file or glob means, following the build where the process runs it. */
export function findFiles(project: Project, path: string, exclude?: Pick<Exclusions, 'covers'>): FoundFiles {
  const isExcluded: PathTest = (file) => exclude?.covers(file) ?? false;
  const { base, matches } = splitGlob(project, path);

  const read = (candidate: string): FoundFiles | undefined => {
    const stats = tryStat(candidate);
    if (!stats) return undefined;
    if (!stats.isDirectory()) {
      return { kind: 'file', root: dirname(candidate), files: isExcluded(candidate) ? [] : [candidate] };
    }
    const files = walk(candidate, isExcluded, new Set()).filter((file) => matches(file.slice(candidate.length + 1)));
    return { kind: base === path ? 'folder' : 'glob', root: candidate, files: files.sort(comparePaths) };
  };

  const candidates = project.listCandidates(base);
  let found: FoundFiles | undefined;
  for (const candidate of candidates) {
    found = read(candidate) ?? found;
    if (found?.files.length) break;
  }
  if (!found) {
    if (project.embedded) throw project.embedded.explainMissing(candidates[0]!);
    const fix = isPlainBundle() ? HOW_TO_BUNDLE : suggestFolder(project.cwd, base);
    throw new RouterError('ERR_DISCOVERY', formatFault(`Cannot find "${path}"`, project.describeSearch([base]), fix));
  }

  const chosen = { ...found, files: dropTwins(found.files, project.loadsTypeScript) };
  if (debug.enabled) {
    const search = project.describeSearch([base]).reduce((text, { label }) => `${text}\n  ${label}`, '');
    debug('files: "%s" gives %j. Loads TypeScript: %s%s', path, chosen.files, project.loadsTypeScript, search);
  }
  const mayBeBuild = chosen.files.length > 0 && !chosen.files.some((file) => TYPESCRIPT_FILE.test(file));
  const written = candidates.at(-1)!;
  if (mayBeBuild && !project.embedded) {
    compareWithSources(project, chosen, () => (written === found.root ? found : read(written)));
  }
  return chosen;
}

/** In a monorepo, the app may have been started a level or two above its own folder. */
function suggestFolder(cwd: string, path: string): string {
  const children = listSubfolders(cwd);
  const packages = [...children, ...children.flatMap(listSubfolders)];
  const owner = packages.find((folder) => tryStat(join(folder, 'package.json')) && tryStat(join(folder, path)));
  if (!owner) return 'Correct the path, or set the "cwd" option to what it is relative to.';
  return `${formatPath(owner)} has that path. Start the app there, or set the "cwd" option to that folder.`;
}

function listSubfolders(folder: string): string[] {
  try {
    const entries = readFolder(folder).filter((entry) => entry.isDirectory() && !isIgnored(entry.name));
    return entries.map(({ name }) => join(folder, name));
  } catch {
    // The list only serves a hint.
    return [];
  }
}

function compareWithSources(project: Project, build: FoundFiles, readSources: () => FoundFiles | undefined): void {
  let sources: FoundFiles | undefined;
  try {
    sources = readSources();
  } catch {
    // A build runs without its sources, so they need not be readable.
  }
  if (!sources?.files.some((file) => TYPESCRIPT_FILE.test(file))) return;
  const byCompiledName = ({ root, files }: FoundFiles): Map<string, string> =>
    new Map(dropTwins(files, true).map((file) => [toCompiledPath(relative(root, file)), file]));
  const files = { root: build.root, built: byCompiledName(build), sources: byCompiledName(sources) };
  diagnostics.get().warnOfStaleBuild(files, project.isAppSource);
}

/** @param ancestors the real paths of the folders that lead here, so that a cycle of symlinks ends */
function walk(folder: string, isExcluded: PathTest, ancestors: ReadonlySet<string>): string[] {
  try {
    const realFolder = realPath(folder);
    if (ancestors.has(realFolder)) return [];
    return readFolder(folder).flatMap((entry) => {
      const { name } = entry;
      const path = join(folder, name);
      if (isExcluded(path) || isIgnored(name)) return [];
      const kind = entry.isSymbolicLink() ? tryStat(path) : entry;
      if (kind?.isDirectory()) {
        // A link to a folder above the root would pull in the whole project, the entry file included.
        const leadsUp = isInside(realFolder, realPath(path));
        return leadsUp ? [] : walk(path, isExcluded, new Set([...ancestors, realFolder]));
      }
      return kind?.isFile() && MODULE.test(name) && !NOT_SOURCE.test(name) ? [path] : [];
    });
  } catch (cause) {
    if (cause instanceof RouterError) throw cause;
    throw new RouterError('ERR_DISCOVERY', `Cannot read ${formatPath(folder)}: ${getMessage(cause)}`, { cause });
  }
}

/** Of `a.ts` and the `a.js` compiled from it, keeps the one that this process would import. */
function dropTwins(files: readonly string[], prefersSource: boolean): string[] {
  const all = new Set(files);
  const twins = files.filter((file) => TYPESCRIPT_FILE.test(file) && all.has(toCompiledPath(file)));
  const dropped = new Set(prefersSource ? twins.map(toCompiledPath) : twins);
  return files.filter((file) => !dropped.has(file));
}

/** By code unit and without the extension, so that every machine, and the build too, registers in one order. */
function comparePaths(a: string, b: string): number {
  const keyA = toSortKey(a);
  const keyB = toSortKey(b);
  if (keyA === keyB) return 0;
  return keyA < keyB ? -1 : 1;
}

function toSortKey(path: string): string {
  return withSlashes(path).replace(MODULE, '.');
}
