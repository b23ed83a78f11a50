import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv/dist/2020';
import addFormats from 'ajv-formats';
import { ROOT, startNode } from '../../support/child';
import { until } from '../../support/client';
import { routemark, start, typeScriptProject } from '../../support/cli';
import { compileFile } from '../../support/compile';
import { lintOpenApi } from '../../support/lint-openapi';
import { validateOpenApi } from '../../support/validate-openapi';

const CLIENT = `import createClient from 'openapi-fetch';
import type { paths } from './api';

export async function use(baseUrl: string) {
  const client = createClient<paths>({ baseUrl, headers: { authorization: 'Bearer let-me-in' } });
  const made = await client.POST('/users/{userId}/posts', {
    params: { path: { userId: 2 } },
    body: { slug: 'typed', title: 'Typed', text: '', draft: true },
  });
  const drafts = await client.GET('/users/{userId}/posts', { params: { path: { userId: 2 }, query: { draft: true } } });
  const missing = await client.GET('/users/{userId}/posts/{slug}', { params: { path: { userId: 2, slug: 'none' } } });
  // @ts-expect-error The title is required.
  const invalid = await client.POST('/users/{userId}/posts', { params: { path: { userId: 2 } }, body: { slug: 'a', text: '', draft: true } });
  const title: string | undefined = made.data?.title;
  return [title, made.response.status, drafts.data, missing.error?.code, invalid.error?.issues?.[0]?.path];
}`;

const LEDGER_CLIENT = `import createClient from 'openapi-fetch';
import type { paths } from './api';

export async function use(baseUrl: string) {
  const client = createClient<paths>({ baseUrl });
  const where = JSON.stringify({ city: 'Oslo' });
  const seat = await client.GET('/seats/{row}', { params: { path: { row: 1 } } });
  const noSeat = await client.GET('/seats/{row}', { params: { path: { row: 31 } } });
  const entry = await client.POST('/entries', { body: { at: '2024-03-09T10:00:00.000Z', cents: '12', extra: [{}], path: [[1]] } });
  const row: number | undefined = seat.data?.row;
  const at: string | undefined = entry.data?.at;
  const others = await Promise.all([
    client.GET('/columns'),
    client.GET('/by-class', { params: { query: { where, ids: '[1,2]' } } }),
    client.GET('/by-schema', { params: { query: { where, near: { city: 'Bergen' } } } }),
    client.GET('/by-name', { params: { query: { where, near: { city: 'Bergen' } } } }),
  ]);
  return [row, noSeat.error?.code, at, entry.data?.cents, entry.data?.tags, ...others.map(({ data, error }) => data ?? error)];
}`;

const PACKAGES = ['@swc/core', 'typescript', 'class-validator', 'openapi-fetch'];
const TIMEOUT = 120_000;

function copyExample(folder: string): string {
  const cwd = typeScriptProject({}, PACKAGES);
  cpSync(join(ROOT, 'examples', folder), join(cwd, 'src'), { recursive: true });
  return cwd;
}

async function writeDocument(cwd: string) {
  expect(await routemark(cwd, 'openapi', 'src/app.ts', '--out', 'api.json')).toMatchObject({ status: 0, stderr: '' });
  return JSON.parse(readFileSync(join(cwd, 'api.json'), 'utf8'));
}

async function compileClient(cwd: string, client = CLIENT) {
  const node = (script: string, ...args: string[]) =>
    startNode([join(ROOT, 'node_modules', script), ...args], cwd).exited;
  writeFileSync(join(cwd, 'client.ts'), client);
  expect(await node('openapi-typescript/bin/cli.js', 'api.json', '-o', 'api.d.ts')).toMatchObject({ status: 0 });
  return compileFile(cwd, 'client.ts', { strict: true, skipLibCheck: true, module: 'node16', outDir: 'out' });
}

async function serveExample(cwd: string): Promise<string> {
  const server = start(cwd, 'serve', 'src/app.ts', '--port', '0');
  await until(() => server.stdout.includes('Serving'));
  return /http:\S+/.exec(server.stdout)![0];
}

test(
  "the blog's document is valid, and a client made from it calls the running blog",
  async () => {
    const cwd = copyExample('blog/src');
    const document = await writeDocument(cwd);
    expect(document.info).toEqual({ title: 'shop', version: '1.2.3' });
    expect(await validateOpenApi(document)).toEqual({ valid: true });
    expect(await compileClient(cwd)).toMatchObject({ status: 0, stdout: '' });

    const script = `require('./out/client').use('${await serveExample(cwd)}').then((all) => console.log(JSON.stringify(all)))`;
    const { stdout } = await startNode(['-e', script], cwd).exited;
    expect(JSON.parse(stdout)).toEqual([
      'Typed',
      201,
      [{ userId: 2, slug: 'typed', title: 'Typed', text: '', draft: true }],
      404,
      'title',
    ]);
  },
  TIMEOUT,
);

test(
  "renaming a field that the blog returns breaks the client's compile",
  async () => {
    const cwd = copyExample('blog/src');
    const store = join(cwd, 'src/post-store.ts');
    writeFileSync(store, readFileSync(store, 'utf8').replaceAll('title:', 'headline:'));
    await writeDocument(cwd);
    const { stdout } = await compileClient(cwd);
    expect(stdout.match(/error TS.*/g)).toEqual([expect.stringContaining("Property 'title' does not exist")]);
  },
  TIMEOUT,
);

test(
  "the replies of each of the blog's operations fit its document",
  async () => {
    const POSTS = '/users/{userId}/posts';
    const POST = `${POSTS}/{slug}`;
    const fresh = { slug: 'fresh', title: 'Fresh' };
    const calls = [
      { status: 200, method: 'get', path: POSTS },
      { status: 400, method: 'get', path: POSTS, query: '?draft=perhaps' },
      { status: 201, method: 'post', path: POSTS, body: fresh },
      { status: 409, method: 'post', path: POSTS, body: fresh },
      { status: 422, method: 'post', path: POSTS, body: { slug: 'No slug' } },
      { status: 401, method: 'post', path: POSTS, body: fresh, token: 'wrong' },
      { status: 200, method: 'get', path: POST },
      { status: 200, method: 'patch', path: POST, body: { draft: true } },
      { status: 422, method: 'patch', path: POST, body: { title: null } },
      { status: 401, method: 'patch', path: POST, body: {}, token: 'wrong' },
      { status: 401, method: 'delete', path: POST, token: 'wrong' },
      { status: 204, method: 'delete', path: POST },
      { status: 404, method: 'get', path: POST },
      { status: 404, method: 'patch', path: POST, body: {} },
      { status: 404, method: 'delete', path: POST },
    ];
    const cwd = copyExample('blog/src');
    const { paths, components } = await writeDocument(cwd);
    const operations = Object.keys(paths).flatMap((path) =>
      Object.keys(paths[path]).map((method) => `${method} ${path}`),
    );
    expect(new Set(calls.map(({ method, path }) => `${method} ${path}`))).toEqual(new Set(operations));

    const url = await serveExample(cwd);
    const ajv = addFormats(new Ajv({ strict: false }));
    for (const { status, method, path, query = '', body, token = 'let-me-in' } of calls) {
      const reply = await fetch(url + path.replace('{userId}', '1').replace('{slug}', fresh.slug) + query, {
        method: method.toUpperCase(),
        headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
        body: JSON.stringify(body),
      });
      const text = await reply.text();
      const { responses } = paths[path][method];
      const { content = {} } = reply.ok ? responses[status] : (responses[status] ?? responses.default);
      const type = reply.headers.get('content-type')?.split(';')[0];
      const call = `${method} ${path} ${status}`;
      expect([call, reply.status, Object.keys(content)]).toEqual([call, status, type ? [type] : []]);
      if (!type) continue;
      const validate = ajv.compile({ ...content[type].schema, components });
      validate(JSON.parse(text));
      expect([call, validate.errors]).toEqual([call, null]);
      // A schema that takes anything would pass too.
      expect([call, validate({})]).toEqual([call, false]);
    }
  },
  TIMEOUT,
);

test(
  "Redocly finds no error in the blog's document",
  async () => {
    const document = await writeDocument(copyExample('blog/src'));
    expect(await lintOpenApi(document)).toEqual([]);
    expect(await lintOpenApi({ ...document, servers: [] })).toEqual(['no-empty-servers at #/servers']);
  },
  TIMEOUT,
);

test(
  "Redocly finds no error in the deployment example's document",
  async () => expect(await lintOpenApi(await writeDocument(copyExample('deploy')))).toEqual([]),
  TIMEOUT,
);

describe('values that are sent otherwise than their types say', () => {
  let cwd: string;
  let document: any;

  beforeAll(async () => {
    const source = readFileSync(join(ROOT, 'test/fixtures/ledger.ts'), 'utf8');
    cwd = typeScriptProject({ 'src/app.ts': source }, [...PACKAGES, 'class-transformer', 'zod']);
    document = await writeDocument(cwd);
  }, TIMEOUT);

  test('a JSON column is any value, and other recursive types keep their rule', async () => {
    expect(await validateOpenApi(document)).toEqual({ valid: true });
    const { properties } = document.paths['/columns'].get.responses[200].content['application/json'].schema;
    const body = document.paths['/entries'].post.requestBody.content['application/json'].schema;
    expect([properties.prisma, properties.plain, body.properties.extra]).toEqual([{}, {}, {}]);
    const validate = new Ajv({ strict: false }).compile({ ...properties.nested, components: document.components });
    expect([validate([[1, [2]]]), validate([[1, ['2']]])]).toEqual([true, false]);
  });

  test('a returned error is an error reply under its status', () => {
    const responsesOf = (path: string) => document.paths[path].get.responses;
    expect(['/seats/{row}', '/missing', '/broken', '/lookalike'].map((path) => Object.keys(responsesOf(path)))).toEqual(
      [['200', '403', '404', '409', '410', 'default'], ['404', 'default'], ['default'], ['200', 'default']],
    );
    expect(responsesOf('/seats/{row}')[404].content).toEqual(responsesOf('/broken').default.content);
  });

  test(
    'a generated client compiles, and its requests are accepted',
    async () => {
      expect(await compileClient(cwd, LEDGER_CLIENT)).toMatchObject({ status: 0, stdout: '' });
      const script = `require('./out/client').use('${await serveExample(cwd)}').then((all) => console.log(JSON.stringify(all)))`;
      const places = { where: { city: 'Oslo' }, near: { city: 'Bergen' } };
      expect(JSON.parse((await startNode(['-e', script], cwd).exited).stdout)).toEqual([
        1,
        404,
        '2024-03-09T10:00:00.000Z',
        '12',
        ['new'],
        { prisma: [1], plain: null, nested: [[1]], words: { a: 'b' }, sum: ['+', null] },
        ['Oslo', [1, 2]],
        places,
        places,
      ]);
    },
    TIMEOUT,
  );
});
