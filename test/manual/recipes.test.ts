// Adds each recipe's files to the app of `routemark init`, and runs its tests and its build over a real socket.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import jwt from 'jsonwebtoken';
import { ROOT, startNode } from '../support/child';
import { routemark } from '../support/cli';
import { until, type Init } from '../support/client';
import { compileProject } from '../support/compile';
import { write } from '../support/project';
import { connect, ENV, serve, setUp, testAndBuild } from './run-recipe';

const asJson = (body: object): Init => ({
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(body),
});
jest.setTimeout(120_000);

test('authentication', async () => {
  const { ask } = await serve('authentication');
  const as = (secret: string) => ask('/me', { headers: { authorization: `Bearer ${jwt.sign({ sub: '7' }, secret)}` } });
  expect([(await as('secret')).json, (await as('wrong')).status, (await ask('/me')).status]).toEqual([
    { id: '7' },
    401,
    401,
  ]);
});

test('passport', async () => {
  const cwd = await setUp('passport');
  await testAndBuild(cwd);
  const { ask } = await connect(startNode(['dist/main.js'], cwd, ENV));
  const as = (sub: string, secret = 'secret') =>
    ask('/me', { headers: { authorization: `Bearer ${jwt.sign({ sub }, secret)}` } });
  expect((await as('7')).json).toEqual({ id: '7', name: 'Ada' });
  const refused = await Promise.all([as('8'), as('7', 'wrong'), ask('/me')]);
  expect(refused.map(({ status, json }) => [status, json.code])).toEqual(Array(3).fill([401, 401]));
});

test('roles', async () => {
  const { ask, cwd } = await serve('roles');
  const tryAll = (role?: string) => {
    const headers: Init['headers'] = role ? { authorization: `Bearer ${jwt.sign({ role }, 'secret')}` } : {};
    const calls = ['GET /articles', 'POST /articles', 'DELETE /articles/1', 'GET /articles/drafts', 'GET /nowhere'];
    const split = calls.map((call) => call.split(' '));
    return Promise.all(split.map(async ([method, path]) => (await ask(path!, { method, headers })).status));
  };
  expect(await tryAll()).toEqual([200, 401, 401, 401, 404]);
  expect(await tryAll('reader')).toEqual([200, 403, 403, 200, 404]);
  expect(await tryAll('editor')).toEqual([200, 200, 403, 200, 404]);
  expect(await tryAll('admin')).toEqual([200, 200, 204, 200, 404]);
  expect((await routemark(cwd, 'routes', 'src/app.ts')).stdout).toContain("@roles('admin')");
});

test('database', async () => {
  const { ask } = await serve('database');
  const transfer = async (cents: number) => (await ask(`/accounts/transfers/${cents}`, { method: 'POST' })).status;
  expect([await transfer(600), await transfer(600)]).toEqual([204, 409]);
  expect((await ask('/accounts')).json.map(({ cents }: any) => cents)).toEqual([400, 600]);
});

test('sessions', async () => {
  const { ask } = await serve('sessions');
  const cookie = (await ask('/session', asJson({ name: 'Ada' }))).headers['set-cookie']![0]!.split(';')[0]!;
  const signedIn = (method: string) => ask('/session', { method, headers: { cookie } });
  expect((await signedIn('GET')).json).toEqual({ userName: 'Ada' });
  expect([(await signedIn('DELETE')).status, (await signedIn('GET')).status]).toEqual([204, 401]);
});

test('views', async () => {
  const cwd = await setUp('views');
  const tsconfig = readFileSync(join(cwd, 'tsconfig.json'), 'utf8');
  const jsx = '"jsx": "react-jsx", "jsxImportSource": "preact",';
  await testAndBuild(write(cwd, { 'tsconfig.json': tsconfig.replace('"compilerOptions": {', `$& ${jsx}`) }));
  const { ask } = await connect(startNode(['dist/main.js'], cwd, ENV));
  const post = (body: string) =>
    ask('/newsletter', { headers: { 'content-type': 'application/x-www-form-urlencoded' }, body });
  expect((await ask('/newsletter')).text).toMatch(/^<!doctype html><form/);
  expect(await post('email=%22ada')).toMatchObject({
    status: 422,
    text: expect.stringMatching(/&quot;ada.*be an email/),
  });
  expect((await post('email=ada@example.com')).status).toBe(303);
});

test('validation', async () => {
  const { ask } = await serve('validation');
  const order = (sku: string) => ask('/orders', asJson({ email: 'a@example.com', admin: true, lines: [{ sku }] }));
  expect((await order('abc')).json).toEqual({ email: 'a@example.com', lines: [{ sku: 'abc', count: 1 }] });
  expect((await order('a')).json).toMatchObject({ code: 422, issues: [{ path: 'lines.0.sku' }] });
  expect((await ask('/orders', asJson({ email: '\ud800@example.com', lines: [{ sku: 'abc' }] }))).status).toBe(422);
  expect((await ask('/orders', asJson({ email: 'a@example.com', lines: [[{ sku: 'abc' }]] }))).status).toBe(400);
  expect((await ask('/reviews', asJson({ stars: 6 }))).status).toBe(422);
});

test('error format', async () => {
  const { ask, cwd } = await serve('error-format');
  const { json, headers } = await ask('/nowhere');
  expect(json).toEqual({ status: 404, detail: expect.stringContaining('/nowhere') });
  expect(headers['content-type']).toBe('application/problem+json');
  const { schemas } = JSON.parse((await routemark(cwd, 'openapi', 'src/app.ts')).stdout).components;
  expect(Object.keys(schemas.Problem.properties)).toEqual(['status', 'detail']);
});

test('versions', async () => {
  const { ask } = await serve('versions');
  const as = (version: string) => ask('/api/users', { headers: { 'api-version': version } });
  const replies = await Promise.all([as('1'), ask('/api/users'), as('2')]);
  const second = { items: [{ name: 'Ada' }] };
  expect(replies.map(({ json }) => json)).toEqual([['Ada'], ['Ada'], second]);
  expect([replies[2].headers.vary, (await as('3')).status]).toEqual(['Api-Version', 400]);
  const statuses = ['1', '2'].map((version) => ask('/api/status', { headers: { 'api-version': version } }));
  expect((await Promise.all(statuses)).map(({ status }) => status)).toEqual([200, 200]);
});

test('uploads', async () => {
  const { url, ask } = await serve('uploads');
  const body = new FormData();
  body.set('file', new Blob(['content']), 'a.txt');
  const { id }: any = await (await fetch(`${url}/uploads`, { method: 'POST', body })).json();
  expect((await ask(`/uploads/${id}`)).text).toBe('content');
});

test('logging', async () => {
  const { ask, child } = await serve('logging');
  const id = (await ask('/report')).headers['x-request-id'];
  await until(() => child.stdout.includes('Answered'));
  const lines = child.stdout.split('\n').filter((line) => line.includes(`"requestId":"${id}"`));
  expect(lines.map((line) => JSON.parse(line).msg)).toEqual(['Making the report', 'Answered']);
});

test('languages', async () => {
  const { ask } = await serve('languages');
  const translations = ['/en/about-us', '/de/ueber-uns'];
  expect((await ask('/de/ueber-uns')).json).toEqual({ title: 'Über uns', offer: '/de/products/7', translations });
  expect((await ask('/de/products/7')).json).toEqual({ id: 7, about: '/de/ueber-uns' });
});

test('testing', async () => {
  const cwd = await setUp('testing');
  await testAndBuild(cwd);
  expect(compileProject(cwd, 'test/tsconfig.json').stdout).toBe('');
});

test('typed client', async () => {
  const cwd = await setUp('typed-client');
  const node = (...args: string[]) => startNode(args, cwd).exited;
  const page = readFileSync(join(ROOT, 'docs/recipes/typed-client.md'), 'utf8');
  await routemark(cwd, .../npx routemark (client .*)/.exec(page)![1]!.split(' '));
  await testAndBuild(cwd);
  const { url } = await connect(startNode(['dist/main.js'], cwd, ENV));
  expect((await node('-e', `require('./dist/client').greet('${url}', 'Ada').then(console.log)`)).stdout).toBe(
    'Hello, Ada!\n',
  );
});

test("what Docker's image runs: the bundle alone, until a SIGTERM", async () => {
  const cwd = await setUp('docker');
  const page = readFileSync(join(ROOT, 'docs/recipes/docker.md'), 'utf8');
  await routemark(cwd, .../npx routemark (build .*)/.exec(page)![1]!.split(' '));
  for (const name of ['src', 'node_modules', 'tsconfig.json']) rmSync(join(cwd, name), { recursive: true });
  const [, ...args] = JSON.parse(/^CMD (.*)/m.exec(page)![1]!);
  const { ask, child } = await connect(startNode(args, join(cwd, 'build'), ENV));
  expect((await ask('/hello/Ada')).json).toEqual({ message: 'Hello, Ada!' });
  child.process.kill('SIGTERM');
  expect((await child.exited).status).toBe(0);
});

test("tsc's build runs without its sources, until a SIGTERM", async () => {
  const cwd = await setUp('docker');
  await testAndBuild(cwd);
  rmSync(join(cwd, 'src'), { recursive: true });
  const { ask, child } = await connect(startNode(['dist/main.js'], cwd, ENV));
  expect((await ask('/hello/Ada')).json).toEqual({ message: 'Hello, Ada!' });
  child.process.kill('SIGTERM');
  expect((await child.exited).status).toBe(0);
});

test('moving from Express', async () => {
  const { ask, child } = await serve('from-express');
  expect([(await ask('/hello/Ada')).json.message, (await ask('/invoices')).json.from]).toEqual([
    'Hello, Ada!',
    'express',
  ]);
  expect((await ask('/hello/Ada', { method: 'POST' })).status).toBe(405);
  child.process.kill('SIGTERM');
  expect((await child.exited).status).toBe(0);
});
