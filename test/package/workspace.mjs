// A folder outside the checkout in which the packed library and every toolchain are installed.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { createProject, exec, tarball, temporary } from './tarball.mjs';

export { checkout, exec, run, tarball } from './tarball.mjs';

const shared = join(temporary, 'work space é');
cpSync(join(import.meta.dirname, 'toolchains'), shared, { recursive: true });
exec(shared, 'npm', 'ci');
exec(shared, 'npm', 'install', tarball);

export const installed = (path) => join(shared, 'node_modules', path);

/** A project that sees the toolchains, or with `alone` one that has nothing installed. */
export function project(files, { alone = false } = {}) {
  return createProject(files, alone ? temporary : shared);
}
