import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installed, ROOT, startNode, type Child } from '../support/child';
import { BIN, routemark } from '../support/cli';
import { send, type Init } from '../support/client';
import { compileProject } from '../support/compile';
import { write } from '../support/project';

const FOLDER = join(ROOT, 'docs/recipes');
const PACKAGES = `@swc/core @types @electric-sql class-transformer class-validator express express-session jsonwebtoken
  openapi-fetch passport passport-jwt pg pino preact preact-render-to-string tsyringe typeorm typescript zod`.split(
  /\s+/,
);
export const ENV = { JWT_SECRET: 'secret', SESSION_SECRET: 'secret', PORT: '0', HOST: '127.0.0.1' };
const REGISTER = ['--import', 'routemark/register'];

function readFiles(recipe: string) {
  const blocks = readFileSync(join(FOLDER, `${recipe}.md`), 'utf8').matchAll(/```tsx?\n\/\/ (\S+)\n([^]*?)```/g);
  return [...blocks].map(([, name, code]) => [name!, code!] as const);
}

export async function setUp(recipe: string) {
  const cwd = installed({ 'package.json': '{}' }, PACKAGES);
  await routemark(cwd, 'init');
  return write(cwd, Object.fromEntries(readFiles(recipe)));
}

export async function connect(child: Child) {
  const findPort = () => /(?:127\.0\.0\.1:|port: )(\d+)/.exec(child.stdout)?.[1];
  while (!findPort() && child.status === undefined) await new Promise((resolve) => setTimeout(resolve, 50));
  expect(child.stderr).toBe('');
  const port = Number(findPort());
  return { child, url: `http://127.0.0.1:${port}`, ask: (path: string, init?: Init) => send(port, path, init) };
}

/** `npm run build`, and `check`, which also prints each warning of the start. */
export async function checkAndBuild(cwd: string, env: Record<string, string> = {}) {
  const [checked, built] = await Promise.all([
    startNode([BIN, 'check', 'src/app.ts'], cwd, { ...ENV, ...env }).exited,
    compileProject(cwd),
  ]);
  expect([checked.stderr, checked.stdout]).toEqual(['', expect.stringMatching(/ 0 findings/)]);
  expect(built.stdout).toBe('');
}

/** `npm test`. Each file has one test. */
export async function runTests(cwd: string) {
  const written = await startNode([BIN, 'client', 'src/app.ts', '--out', 'test/api.ts'], cwd, ENV).exited;
  // A client has one version of each route, and the command says so.
  const hasVersions = readFileSync(join(cwd, 'src/app.ts'), 'utf8').includes('versions:');
  const stderr = hasVersions ? expect.stringMatching(/^.*is left out, as version 1 has that template.*\n$/) : '';
  expect(written).toMatchObject({ status: 0, stderr });
  const tests = readdirSync(join(cwd, 'test')).flatMap((name) => (name.endsWith('.test.ts') ? `test/${name}` : []));
  const tested = await startNode([...REGISTER, '--test', ...tests], cwd, ENV).exited;
  expect(tested.stdout).toMatch(new RegExp(`pass ${tests.length}\\n.*fail 0`));
}

export async function testAndBuild(cwd: string) {
  await Promise.all([runTests(cwd), checkAndBuild(cwd)]);
}

export async function serve(recipe: string) {
  const cwd = await setUp(recipe);
  await testAndBuild(cwd);
  return { cwd, ...(await connect(startNode(['dist/main.js'], cwd, ENV))) };
}
