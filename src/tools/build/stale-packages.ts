import { dirname, join, resolve } from 'node:path';
import type { Metafile, PartialMessage } from 'esbuild';
import { findUp, isInside, NOT_SOURCE, readJson } from '../../core/finder/files';
import { IN_PACKAGE, TYPESCRIPT_FILE } from '../../engine/support/paths';
import { formatPath } from '../../engine/support/source';
import { findNewerSource } from '../../features/diagnostics/stale-build';
import { walkFolder } from '../support/walk-folder';

/** A warning for each linked package whose build went into the bundle and is older than its sources. */
export function warnOfStalePackages({ inputs }: Metafile, root: string, ownFolder: string): PartialMessage[] {
  const builds = new Map<string, string[]>();
  for (const file of Object.keys(inputs).map((name) => resolve(root, name))) {
    if (IN_PACKAGE.test(file) || TYPESCRIPT_FILE.test(file)) continue;
    const folder = findPackageAround(file);
    if (!folder || folder === ownFolder || isInside(root, folder)) continue;
    builds.set(folder, [...(builds.get(folder) ?? []), file]);
  }
  return [...builds].flatMap(([folder, files]) => {
    const source = findUnbuiltSource(folder, files);
    if (!source) return [];
    const problem = `The bundle holds a build of ${formatPath(folder)} that may be stale: ${formatPath(source)} is newer.`;
    return [{ text: `${problem}\nBuild that package, and then the bundle again.` }];
  });
}

/** A source of a linked package that is newer than these files of its build. */
function findUnbuiltSource(folder: string, builtFiles: readonly string[]): string | undefined {
  const sourceFolder = join(folder, 'src');
  const built = builtFiles.filter((file) => !isInside(file, sourceFolder));
  if (built.length === 0) return undefined;
  const paths = Array.from(walkFolder(sourceFolder), ([path]) => path);
  const sources = paths.filter((path) => TYPESCRIPT_FILE.test(path) && !NOT_SOURCE.test(path));
  return findNewerSource(sources, built);
}

/** A build's own package.json often says no more than its module type. */
function findPackageAround(file: string): string | undefined {
  const manifest = findUp(dirname(file), 'package.json');
  if (!manifest) return undefined;
  const { name } = (readJson(manifest) ?? {}) as { name?: unknown };
  const folder = dirname(manifest);
  if (name) return folder;
  return dirname(folder) === folder ? undefined : findPackageAround(folder);
}
