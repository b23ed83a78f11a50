import type { Warning } from '../../engine/errors/warnings';
import { isInside, realPath, tryStat } from './files';
import { splitGlob, type PathTest } from './globs';
import type { Project } from './project';

/** Patterns for what discovery skips anyway. A build may hold none of it. */
const ALWAYS_SKIPPED = /\.(?:test|spec|d)\.|node_modules/;

/** The folders, files and globs of an `exclude` option. It keeps track of which of them have matched. */
export class Exclusions {
  readonly #project: Project;
  readonly #tests: ReadonlyMap<string, PathTest>;
  readonly #matched = new Set<string>();

  constructor(project: Project, patterns: readonly string[]) {
    this.#project = project;
    this.#tests = new Map(patterns.map((pattern) => [pattern, createPathTest(project, pattern)]));
  }

  get isEmpty(): boolean {
    return this.#tests.size === 0;
  }

  covers(path: string): boolean {
    const matching = [...this.#tests].filter(([, test]) => test(path));
    for (const [pattern] of matching) this.#matched.add(pattern);
    return matching.length > 0;
  }

  /** A warning for each pattern that has left nothing out. */
  explainUnused(): Warning[] {
    return [...this.#tests.keys()]
      .filter((pattern) => !this.#matched.has(pattern) && !ALWAYS_SKIPPED.test(pattern) && !this.#exists(pattern))
      .map((pattern) => ({
        code: 'WARN_EXCLUDE',
        problem: `The exclude pattern "${pattern}" matches nothing`,
        places: [{ label: `relative to ${this.#project.cwd}` }],
        fix: 'Write the path from that folder, with the extension of a file. To match at any depth, start with "**/".',
      }));
  }

  /** The walk does not come to a path inside a folder that another pattern leaves out. */
  #exists(pattern: string): boolean {
    return this.#project.listCandidates(pattern).some((candidate) => tryStat(candidate));
  }
}

/** Tests whether a folder, file or glob covers an absolute path, in the sources or in their build. */
function createPathTest(project: Project, pattern: string): PathTest {
  const { base, matches } = splitGlob(project, pattern);
  // An absolute pattern may lead through a symlink, while the project's own folder is a real path.
  const candidates = [
    ...new Set(project.listCandidates(base).flatMap((candidate) => [candidate, realPath(candidate)])),
  ];
  return (path) =>
    candidates.some((candidate) => isInside(path, candidate) && matches(path.slice(candidate.length + 1)));
}
