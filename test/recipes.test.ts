// Runs each recipe's files as they are written, over a real socket.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import jwt from 'jsonwebtoken';
import { ROOT, startNode, type Child } from './support/child';
import { BIN, routemark, typeScriptProject } from './support/cli';
import { send, until, type Init } from './support/client';
import { controller, write } from './support/project';

const FOLDER = join(ROOT, 'docs/recipes');
const PACKAGES = `@swc/core @types @electric-sql class-transformer class-validator express express-session jsonwebtoken
  openapi-fetch pino typescript zod`.split(/\s+/);
const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
const ENV = { JWT_SECRET: 'secret', SESSION_SECRET: 'secret', PORT: '0', HOST: '127.0.0.1' };
const REGISTER = ['--import', 'routemark/register'];
const TSCONFIG = JSON.parse(/```json\n([^]*?)```/.exec(readFileSync(join(ROOT, 'docs/setup.md'), 'utf8'))![1]!);
const asJson = (body: object): Init => ({
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(body),
});
jest.setTimeout(120_000);

function readFiles(recipe: string) {
  const blocks = readFileSync(join(FOLDER, `${recipe}.md`), 'utf8').matchAll(/```ts\n\/\/ (\S+)\n([^]*?)```/g);
  return [...blocks].map(([, name, code]) => [name!, code!] as const);
}

function setUp(files: (readonly [string, string])[]) {
  const compilerOptions = { ...TSCONFIG.compilerOptions, skipLibCheck: true };
  const tsconfig = JSON.stringify({ ...TSCONFIG, compilerOptions });
  return typeScriptProject({ ...Object.fromEntries(files), 'tsconfig.json': tsconfig }, PACKAGES);
}

async function connect(child: Child) {
  const findPort = () => /(?:127\.0\.0\.1:|port: )(\d+)/.exec(child.stdout)?.[1];
  while (!findPort() && child.status === undefined) await new Promise((resolve) => setTimeout(resolve, 50));
  expect(child.stderr).toBe('');
  const port = Number(findPort());
  return { child, url: `http://127.0.0.1:${port}`, ask: (path: string, init?: Init) => send(port, path, init) };
}

const serve = (recipe: string, cwd = setUp(readFiles(recipe))) =>
  connect(startNode([BIN, 'serve', 'src/app.ts', '--port', '0'], cwd, ENV));

test('every recipe compiles', async () => {
  const recipes = readdirSync(FOLDER).map((name) => name.replace('.md', ''));
  // The typed client needs a generated file, and is compiled in its own test.
  const files = recipes
    .filter((recipe) => recipe !== 'typed-client')
    .flatMap((recipe) => readFiles(recipe).map(([name, code]) => [`src/${recipe}/${name}`, code] as const));
  expect(files.length).toBeGreaterThan(10);
  expect((await startNode([TSC, '--noEmit'], setUp(files)).exited).stdout).toBe('');
});

test('authentication', async () => {
  const { ask } = await serve('authentication');
  const as = (secret: string) => ask('/me', { headers: { authorization: `Bearer ${jwt.sign({ sub: '7' }, secret)}` } });
  expect([(await as('secret')).json, (await as('wrong')).status, (await ask('/me')).status]).toEqual([
    { id: '7' },
    401,
    401,
  ]);
});

test('database', async () => {
  const { ask } = await serve('database');
  const transfer = async (cents: number) => (await ask(`/accounts/transfers/${cents}`, { method: 'POST' })).status;
  expect([await transfer(600), await transfer(600)]).toEqual([204, 409]);
  expect((await ask('/accounts')).json.map(({ cents }: any) => cents)).toEqual([400, 600]);
});

test('sessions', async () => {
  const { ask } = await serve('sessions');
  const cookie = (await ask('/visits', { method: 'POST' })).headers['set-cookie']![0]!.split(';')[0]!;
  expect((await ask('/visits', { method: 'POST', headers: { cookie } })).json).toEqual({ visits: 2 });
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
  const { ask } = await serve('error-format');
  expect((await ask('/notes/1')).json).toEqual({ status: 404, detail: 'No such note' });
  expect((await ask('/nowhere')).headers['content-type']).toBe('application/problem+json');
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
  const id = (await ask('/hello')).headers['x-request-id'];
  await until(() => child.stdout.includes('Answered'));
  const lines = child.stdout.split('\n').filter((line) => line.includes(`"requestId":"${id}"`));
  expect(lines.map((line) => JSON.parse(line).msg)).toEqual(['Saying hello', 'Answered']);
});

test('testing', async () => {
  const { stdout } = await startNode([...REGISTER, '--test', 'test/advice.test.ts'], setUp(readFiles('testing')))
    .exited;
  expect(stdout).toMatch(/pass 1\n.*fail 0/);
});

test('typed client', async () => {
  const cwd = setUp(readFiles('typed-client'));
  const node = (...args: string[]) => startNode(args, cwd).exited;
  await routemark(cwd, 'openapi', 'src/app.ts', '--out', 'openapi.json');
  await node(join(ROOT, 'node_modules/openapi-typescript/bin/cli.js'), 'openapi.json', '-o', 'src/api.d.ts');
  expect((await node(TSC)).stdout).toBe('');
  const { url } = await serve('typed-client', cwd);
  expect((await node('-e', `require('./dist/client').readNote('${url}', 1).then(console.log)`)).stdout).toBe(
    'Buy milk\n',
  );
});

test("what Docker's image runs: the build without its sources, until a SIGTERM", async () => {
  const cwd = write(setUp(readFiles('docker')), { 'src/controllers/a.ts': controller('A', '/a') });
  await startNode([TSC], cwd).exited;
  rmSync(join(cwd, 'src'), { recursive: true });
  const { ask, child } = await connect(startNode(['dist/main.js'], cwd, ENV));
  expect((await ask('/a')).text).toBe('A');
  child.process.kill('SIGTERM');
  expect((await child.exited).status).toBe(0);
});

test('moving from Express', async () => {
  const { ask } = await connect(startNode([...REGISTER, 'src/main.ts'], setUp(readFiles('from-express')), ENV));
  expect([(await ask('/users/1')).json.from, (await ask('/orders')).json.from]).toEqual(['routemark', 'express']);
  expect((await ask('/users/1', { method: 'POST' })).status).toBe(405);
});
