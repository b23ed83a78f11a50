import { sep } from 'node:path';

/** Its group is the `c` or `m` that names a module format. */
export const TYPESCRIPT_FILE = /\.([cm]?)tsx?$/;
export const IN_PACKAGE = /[\\/]node_modules[\\/]/;

/** As globs, the route cache and a bundle write a path, on Windows too. */
export function withSlashes(path: string): string {
  return path.replaceAll(sep, '/');
}
