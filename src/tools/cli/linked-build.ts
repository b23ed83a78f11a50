import { join } from 'node:path';
import { isIgnored, isInside, NOT_SOURCE, readFolder, readJson, tryStat } from '../../core/finder/files';
import { findNewerSource } from '../../core/finder/stale-build';
import { TYPESCRIPT_FILE } from '../../engine/support/paths';

/** A source of a linked package that is newer than these files of its build. */
export function findUnbuiltSource(folder: string, builtFiles: readonly string[]): string | undefined {
  const sources = join(folder, 'src');
  const built = builtFiles.filter((file) => !isInside(file, sources));
  return built.length > 0 ? findNewerSource(listSources(sources), built) : undefined;
}

/** Whether the file is a source of a package whose manifest offers only JavaScript. */
export function needsBuild(file: string, folder: string): boolean {
  if (!TYPESCRIPT_FILE.test(file) || !isInside(file, join(folder, 'src'))) return false;
  const manifest = join(folder, 'package.json');
  const { main, exports } = ((tryStat(manifest) && readJson(manifest)) ?? {}) as Record<string, unknown>;
  const offered = JSON.stringify(exports ?? main ?? '');
  return /\.[cm]?js"/.test(offered) && !/(?<!\.d)\.[cm]?tsx?"/.test(offered);
}

function listSources(folder: string): string[] {
  if (!tryStat(folder)?.isDirectory()) return [];
  return readFolder(folder).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (isIgnored(entry.name)) return [];
    if (entry.isDirectory()) return listSources(path);
    return TYPESCRIPT_FILE.test(path) && !NOT_SOURCE.test(path) ? [path] : [];
  });
}
