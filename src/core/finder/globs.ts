import { sep } from 'node:path';
import { withSlashes } from '../../engine/support/paths';
import { holdsName, tryStat } from './files';
import type { Project } from './project';

export type PathTest = (path: string) => boolean;

interface SplitGlob {
  /** The part before the first wildcard. */
  readonly base: string;
  /** Tests a path, relative to `base`, against the rest. */
  readonly matches: PathTest;
}

const GLOB_SYNTAX = /[*?{[]|[+@!]\(/;
/** `(admin)`, but not `@(a)` or `(a|b)`, which are always groups. */
const PLAIN_PARENTHESES = /(?<![?*+@!\\])\(([^()|]*)\)/g;

/** A path that exists is taken as it is, so a folder named `[[id]]` or `(admin)` is no glob. */
export function splitGlob(project: Project, path: string): SplitGlob {
  const segments = path.split(sep === '/' ? '/' : /[\\/]/);
  const existsUpTo = (index: number): boolean =>
    project.listCandidates(segments.slice(0, index + 1).join('/')).some((candidate) => tryStat(candidate));
  const globStart = segments.findIndex((segment, index) => GLOB_SYNTAX.test(segment) && !existsUpTo(index));
  if (globStart < 0) return { base: path, matches: () => true };

  const base = segments.slice(0, globStart).join('/') || '.';
  const glob = escapeFolderNames(segments.slice(globStart).filter(Boolean).join('/'), project.listCandidates(base));
  const picomatch = require('picomatch') as typeof import('picomatch');
  const matchesGlob = picomatch(
    // In the name of a page, brackets are text.
    [glob, glob.replace(/(?<!\\)[[\]]/g, '\\$&')].flatMap((each) => [each, `${each}/**`]),
    { dot: true },
  );
  const matches: PathTest = (file) => {
    const name = withSlashes(file);
    // A glob that is written for the sources also finds their build.
    const spellings = [name, name.replace(/\.([cm]?)js$/, '.$1ts'), name.replace(/\.js$/, '.tsx')];
    return spellings.some((each) => matchesGlob(each));
  };
  return { base, matches };
}

/** picomatch reads `(admin)` as a group that matches `admin`. Where something has that very name, it is the name. */
function escapeFolderNames(glob: string, folders: readonly string[]): string {
  return glob.replace(PLAIN_PARENTHESES, (written, inner: string) => {
    const literalStart = written.split(/[*?]/)[0]!;
    const isName = folders.some((folder) => holdsName(folder, (name) => name.includes(literalStart)));
    return isName ? `\\(${inner}\\)` : written;
  });
}
