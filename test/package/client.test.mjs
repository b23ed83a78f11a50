// Imported by package.test.mjs, so that both share one tarball. test/examples/client.test.ts runs these calls.
import assert from 'node:assert/strict';
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, test } from 'node:test';
import { succeeds } from './outcomes.mjs';
import { checkout, installed, project, run } from './workspace.mjs';

const node = process.execPath;
const COMPILERS = { 5.9: 'typescript5', 6: 'typescript', 7: 'typescript7' };
const FROM_CHECKOUT = `@electric-sql @types class-validator cookie-parser csrf-csrf express express-session
  method-override openapi-fetch pg react react-dom swagger-ui-dist`.split(/\s+/);
const CLIENTS = JSON.parse(readFileSync(join(checkout, 'test/examples/calls/clients.json'), 'utf8'));
const { compilerOptions } = JSON.parse(readFileSync(join(checkout, 'tsconfig.json'), 'utf8'));

/** An example with its calls, in a project whose `typescript` is this compiler. */
function createExample(name, compiler) {
  const cwd = project({ 'package.json': {}, 'tsconfig.json': { compilerOptions: { ...compilerOptions, paths: {} } } });
  cpSync(join(checkout, 'examples', name, 'src'), join(cwd, 'src'), { recursive: true });
  for (const file of [`${name}.ts`, 'serve.ts']) {
    cpSync(join(checkout, 'test/examples/calls', file), join(cwd, 'calls', file));
  }
  const link = (target, packageName) => {
    const path = join(cwd, 'node_modules', packageName);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(target, path, 'junction');
  };
  link(installed(compiler), 'typescript');
  for (const each of FROM_CHECKOUT) link(join(checkout, 'node_modules', each), each);
  return cwd;
}

describe('routemark client', { concurrency: 2 }, () => {
  for (const [name, clients] of Object.entries(CLIENTS)) {
    for (const [version, compiler] of Object.entries(COMPILERS)) {
      test(`TypeScript ${version} makes the client of ${name}, and compiles only the right calls`, async () => {
        const cwd = createExample(name, compiler);
        const bin = installed('routemark/dist/cli/bin.js');
        for (const flags of clients) {
          const { status, stderr } = await run(cwd, node, bin, 'client', 'src/app.ts', ...flags);
          assert.deepEqual({ status, stderr }, { status: 0, stderr: '' });
        }
        await succeeds(cwd, node, installed(`${compiler}/bin/tsc`));
      });
    }
  }
});
