import { existsSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

/** routemark and the compilers look for these in every folder above a project. */
const TSCONFIGS = ['tsconfig.json', 'tsconfig.build.json'];

function isBelowTsconfig(folder) {
  if (TSCONFIGS.some((name) => existsSync(join(folder, name)))) return true;
  return dirname(folder) !== folder && isBelowTsconfig(dirname(folder));
}

/** Points `os.tmpdir()`, in this process and its children, to a folder in which a project inherits no tsconfig. */
export function isolateTemporaryFolder() {
  const candidates = [tmpdir(), '/tmp', '/var/tmp'].filter((folder) => existsSync(folder));
  const folder = candidates.find((each) => !isBelowTsconfig(realpathSync(each)));
  if (!folder) throw new Error('Set TMPDIR, or TEMP on Windows, to a folder with no tsconfig.json in or above it.');
  process.env[process.platform === 'win32' ? 'TEMP' : 'TMPDIR'] = folder;
}
