import { statSync } from 'node:fs';
import type { BuildAndSources } from '../../core/diagnostics';
import { warnProcess } from '../../engine/errors/warnings';
import { formatPath } from '../../engine/support/source';

/** Copying a project gives its files times that lie a little apart, in any order. */
const COPY_TIME_MS = 5000;
export function warnOfStaleBuild(files: BuildAndSources, isAppSource: boolean): void {
  const reason = isAppSource ? 'the rest of the app runs from its sources' : findDifference(files);
  if (!reason) return;
  warnProcess({
    code: 'WARN_STALE_BUILD',
    problem: `Discovery runs a build that may be stale: ${reason}`,
    places: [{ label: formatPath(files.root) }],
    fix: isAppSource
      ? 'To run the sources, as under Vite, pass the option load: (file) => import(file).'
      : 'Delete the build and build again.',
  });
}

function findDifference({ built, sources }: BuildAndSources): string | undefined {
  for (const [name, file] of built) {
    if (!sources.has(name)) return `${formatPath(file)} has no source`;
  }
  const newer = findNewerSource([...sources.values()], [...built.values()]);
  return newer && `${formatPath(newer)} is newer`;
}

/** A compiler may leave out a source, or keep an output that would not change. So the last output dates the build. */
export function findNewerSource(sources: readonly string[], built: readonly string[]): string | undefined {
  const builtAt = Math.max(...built.map(readTime));
  return sources.find((file) => readTime(file) > builtAt + COPY_TIME_MS);
}

function readTime(file: string): number {
  return statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}
