// A warning must be true, so no example may get one. `check` starts the app, and prints its warnings as findings.
import { cpSync, existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { installed, ROOT } from '../support/child';
import { routemark } from '../support/cli';

const PACKAGES =
  '@swc/core @types class-transformer class-validator cookie-parser method-override csrf-csrf express express-session react react-dom tsyringe typescript';
// The repository's own tsconfig leads to routemark's sources, and a user's to the package.
const { compilerOptions } = JSON.parse(readFileSync(join(ROOT, 'tsconfig.json'), 'utf8'));
const TSCONFIG = JSON.stringify({ compilerOptions: { ...compilerOptions, paths: undefined } });
// The examples with a database have this test beside their others.
const EXAMPLES = readdirSync(join(ROOT, 'examples')).filter((name) => !['invoices', 'tasks'].includes(name));

test.each(EXAMPLES)(
  'the start and check find nothing in %s',
  async (name) => {
    const folder = installed({ 'package.json': '{}', 'tsconfig.json': TSCONFIG }, PACKAGES.split(' '));
    cpSync(join(ROOT, 'examples', name), folder, { recursive: true });
    const entry = existsSync(join(folder, 'src')) ? 'src/app.ts' : 'app.ts';
    const { status, stdout, stderr } = await routemark(folder, 'check', entry);
    expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: expect.stringMatching(/ 0 findings/), stderr: '' });
  },
  120_000,
);

// There the compiler reads routemark's sources, while the build runs.
test.each(EXAMPLES)(
  'check finds nothing in %s where it lies in the repository',
  async (name) => {
    const entry = existsSync(join(ROOT, 'examples', name, 'src')) ? 'src/app.ts' : 'app.ts';
    const { status, stdout, stderr } = await routemark(ROOT, 'check', join('examples', name, entry));
    expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: expect.stringMatching(/ 0 findings/), stderr: '' });
  },
  120_000,
);
