// From the handler to the caller, for each example. test/package/client.test.mjs has TypeScript 5 and 7.
import { cpSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { installed, ROOT, startNode } from '../support/child';
import { routemark } from '../support/cli';
import { compileProject } from '../support/compile';
import CLIENTS from './calls/clients.json';

const PACKAGES = `@electric-sql @swc/core @types class-transformer class-validator cookie-parser csrf-csrf express
  express-session method-override openapi-fetch pg react react-dom swagger-ui-dist tsyringe typescript`.split(/\s+/);
// The repository's own tsconfig leads to routemark's sources, and a user's to the package.
const { compilerOptions } = JSON.parse(readFileSync(join(ROOT, 'tsconfig.json'), 'utf8'));
const TSCONFIG = JSON.stringify({ compilerOptions: { ...compilerOptions, paths: undefined } });

describe.each(Object.entries(CLIENTS))('the client of %s', (name, clients) => {
  const cwd = installed({ 'package.json': '{}', 'tsconfig.json': TSCONFIG }, PACKAGES);

  beforeAll(async () => {
    cpSync(join(ROOT, 'examples', name), cwd, {
      recursive: true,
      filter: (path) => !['.data', 'dist', 'node_modules', 'tsconfig.json'].includes(basename(path)),
    });
    for (const file of [`${name}.ts`, 'serve.ts']) cpSync(join(__dirname, 'calls', file), join(cwd, 'calls', file));
    for (const flags of clients) {
      const { status, stderr } = await routemark(cwd, 'client', 'src/app.ts', ...flags);
      expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    }
  }, 120_000);

  test('lets the right calls compile, and no wrong one', () => {
    expect(compileProject(cwd)).toEqual({ status: 0, stdout: '' });
  }, 120_000);

  test('calls every JSON route', async () => {
    const { status, stdout, stderr } = await startNode(['--import', 'routemark/register', `calls/${name}.ts`], cwd)
      .exited;
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toContain('Every JSON route was called');
  }, 120_000);
});
