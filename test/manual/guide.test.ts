// Adds the guide's whole files to the app of `routemark init`, and ships it as the guide says.
// samples.test.ts runs the guide's other samples.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installed, startNode } from '../support/child';
import { routemark } from '../support/cli';
import { until } from '../support/client';
import { write } from '../support/project';
import { GUIDE_PAGES, listBlocks, readFileName } from './pages';
import { connect, ENV, testAndBuild } from './run-recipe';

const PACKAGES = ['@swc/core', '@types', 'cors', 'helmet', 'openapi-fetch', 'pino', 'tsyringe', 'typescript'];
const FILES = GUIDE_PAGES.flatMap((page) => listBlocks(page, 'ts')).filter(readFileName);

jest.setTimeout(120_000);

let cwd: string;

beforeAll(async () => {
  cwd = installed({ 'package.json': '{}' }, PACKAGES);
  await routemark(cwd, 'init');
  write(cwd, Object.fromEntries(FILES.map((code) => [readFileName(code), code])));
});

test('the app passes its tests, is built, serves, and closes after its grace', async () => {
  expect(FILES.map(readFileName).sort()).toEqual(['src/app.ts', 'src/main.ts', 'test/hello.test.ts']);
  await testAndBuild(cwd);
  const { child, ask } = await connect(startNode(['dist/main.js'], cwd, ENV));

  const origin = 'https://app.example.com';
  const preflight = await ask('/hello/Ada', {
    method: 'OPTIONS',
    headers: { origin, 'access-control-request-method': 'GET' },
  });
  expect(preflight).toMatchObject({ status: 204, headers: { 'access-control-allow-origin': origin } });
  expect(await ask('/hello/Ada')).toMatchObject({ status: 200, headers: { 'x-content-type-options': 'nosniff' } });
  await until(() => child.stdout.includes('"route":"/hello/{name}","status":200'));

  let status = (await ask('/ready')).status;
  expect(status).toBe(204);
  child.process.kill('SIGTERM');
  while (status === 204) status = (await ask('/ready')).status;
  expect(status).toBe(503);
  expect(await child.exited).toMatchObject({ status: 0, stderr: '' });
});

test("the guide's commands succeed", async () => {
  const lines = listBlocks('docs/guide/shipping.md', 'sh').flatMap((block) => block.split('\n'));
  for (const line of lines.filter((command) => command.startsWith('npx routemark '))) {
    expect(await routemark(cwd, ...line.split(' ').slice(2))).toMatchObject({ status: 0 });
  }
  const { paths } = JSON.parse(readFileSync(join(cwd, 'openapi.json'), 'utf8'));
  expect(paths).toHaveProperty(['/hello/{name}']);
});
