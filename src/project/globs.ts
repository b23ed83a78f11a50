import { sep } from 'node:path';
import { tryStat } from './files';
import type { Project } from './project';

export type PathTest = (path: string) => boolean;

interface SplitGlob {
  /** The part before the first wildcard. */
  readonly base: string;
  /** Tests a path, relative to `base`, against the rest. */
  readonly matches: PathTest;
}

const GLOB_SYNTAX = /[*?{[]|[+@!]\(/;
/** `(admin)` is the name of a folder, which picomatch would read as a group. `@(a)` and `(a|b)` stay groups. */
const PLAIN_PARENTHESES = /(?<![?*+@!\\])\(([^()|]*)\)/g;

/** A path that exists is taken as it is, so a folder named `[[id]]` or `(admin)` is no glob. */
export function splitGlob(project: Project, path: string): SplitGlob {
  const segments = path.split(sep === '/' ? '/' : /[\\/]/);
  const existsUpTo = (index: number): boolean =>
    project.listCandidates(segments.slice(0, index + 1).join('/')).some((candidate) => tryStat(candidate));
  const globStart = segments.findIndex((segment, index) => GLOB_SYNTAX.test(segment) && !existsUpTo(index));
  if (globStart < 0) return { base: path, matches: () => true };

  const glob = segments.slice(globStart).filter(Boolean).join('/').replace(PLAIN_PARENTHESES, '\\($1\\)');
  const picomatch = require('picomatch') as typeof import('picomatch');
  const matchesGlob = picomatch(
    // In the name of a page, brackets are text.
    [glob, glob.replace(/(?<!\\)[[\]]/g, '\\$&')].flatMap((each) => [each, `${each}/**`]),
    { dot: true },
  );
  const matches: PathTest = (file) => {
    const withSlashes = file.replaceAll(sep, '/');
    // A glob that is written for the sources also finds their build.
    const spellings = [withSlashes, withSlashes.replace(/\.([cm]?)js$/, '.$1ts'), withSlashes.replace(/\.js$/, '.tsx')];
    return spellings.some((each) => matchesGlob(each));
  };
  return { base: segments.slice(0, globStart).join('/') || '.', matches };
}
