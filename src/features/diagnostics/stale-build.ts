import { statSync } from 'node:fs';
import { warnProcess } from '../../engine/errors/warnings';
import { formatPath } from '../../engine/support/source';

/** Copying a project gives its files times that lie a little apart, in any order. */
const COPY_TIME_MS = 5000;
const MAX_STACK_FRAMES = 30;
/** Evaluated code goes by its file's name. V8 drops a name with a space in it, and then tells who evaluated the code. */
const SOURCE_ORIGIN = /\.[cm]?tsx?$|[\\/]node_modules[\\/]vite[\\/]/;

/** A build and its sources, each file under the name that it has in both. */
export interface BuildAndSources {
  readonly root: string;
  readonly built: ReadonlyMap<string, string>;
  readonly sources: ReadonlyMap<string, string>;
}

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

/**
 * Whether a caller is a source that a tool such as Vite evaluates. Node's loader knows nothing of that tool.
 * The text of a stack would not tell, as a source map gives a build the names of its sources.
 */
export function isCalledFromSource(): boolean {
  const { prepareStackTrace, stackTraceLimit } = Error;
  // Reflect.set does not throw where Error is frozen.
  Reflect.set(Error, 'prepareStackTrace', (_: Error, sites: NodeJS.CallSite[]) => sites);
  Reflect.set(Error, 'stackTraceLimit', MAX_STACK_FRAMES);
  const sites: unknown = new Error().stack;
  Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
  Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  if (!Array.isArray(sites)) return false;
  return (sites as NodeJS.CallSite[]).some((site) => site.isEval() && SOURCE_ORIGIN.test(site.getEvalOrigin() ?? ''));
}
