import { sep } from 'node:path';
import { isInside, tryStat } from './files';
import type { Project } from './project';

export type PathTest = (path: string) => boolean;

export interface SplitGlob {
  /** The part before the first wildcard. */
  readonly base: string;
  /** Tests a path, relative to `base`, against the rest. */
  readonly matches: PathTest;
}

const GLOB_SYNTAX = /[*?{[]|[+@!]\(/;

/** A path that exists is taken as it is, so a folder named `[[id]]` or `(admin)` is no glob. */
export function splitGlob(project: Project, path: string): SplitGlob {
  const segments = path.split(sep === '/' ? '/' : /[\\/]/);
  const existsUpTo = (index: number): boolean =>
    project.listPlaces(segments.slice(0, index + 1).join('/')).some((place) => tryStat(place));
  const globStart = segments.findIndex((segment, index) => GLOB_SYNTAX.test(segment) && !existsUpTo(index));
  if (globStart < 0) return { base: path, matches: () => true };

  const glob = segments.slice(globStart).join('/');
  const picomatch = require('picomatch') as typeof import('picomatch');
  const matchesGlob = picomatch([glob, `${glob}/**`], { dot: true });
  const matches: PathTest = (file) => {
    const withSlashes = file.replaceAll(sep, '/');
    // A glob that is written for the sources also finds their build.
    return matchesGlob(withSlashes) || matchesGlob(withSlashes.replace(/\.([cm]?)js$/, '.$1ts'));
  };
  return { base: segments.slice(0, globStart).join('/') || '.', matches };
}

/** Tests whether a folder, file or glob covers an absolute path, in the sources or in their build. */
export function createPathTest(project: Project, path: string): PathTest {
  const { base, matches } = splitGlob(project, path);
  const places = project.listPlaces(base);
  return (file) => places.some((place) => isInside(file, place) && matches(file.slice(place.length + 1)));
}
