import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, startNode } from '../support/child';
import { until } from '../support/client';
import { routemark, start, typeScriptProject } from '../support/cli';
import { validateOpenApi } from '../support/validate-openapi';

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
  return [made.response.status, drafts.data, missing.error?.code, invalid.error?.issues?.[0]?.path];
}`;

test("the blog's document is valid, and a client made from it calls the running blog", async () => {
  const cwd = typeScriptProject({ 'src/client.ts': CLIENT }, ['@swc/core', 'class-validator', 'openapi-fetch']);
  cpSync(join(ROOT, 'examples/blog/src'), join(cwd, 'src'), { recursive: true });
  const node = (...args: string[]) => startNode(args, cwd).exited;

  expect(await routemark(cwd, 'openapi', 'src/app.ts', '--out', 'api.json')).toMatchObject({ status: 0, stderr: '' });
  const document = JSON.parse(readFileSync(join(cwd, 'api.json'), 'utf8'));
  expect(document.info).toEqual({ title: 'shop', version: '1.2.3' });
  expect(await validateOpenApi(document)).toEqual({ valid: true });

  await node(join(ROOT, 'node_modules/openapi-typescript/bin/cli.js'), 'api.json', '-o', 'src/api.d.ts');
  const flags = '--ignoreConfig --strict --skipLibCheck --module node16 --outDir out'.split(' ');
  expect(await node(join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, 'src/client.ts')).toMatchObject({
    status: 0,
    stdout: '',
  });

  const server = start(cwd, 'serve', 'src/app.ts', '--port', '0');
  await until(() => server.stdout.includes('Serving'));
  const url = /http:\S+/.exec(server.stdout)![0];
  const { stdout } = await node(
    '-e',
    `require('./out/client').use('${url}').then((all) => console.log(JSON.stringify(all)))`,
  );
  expect(JSON.parse(stdout)).toEqual([
    201,
    [{ userId: 2, slug: 'typed', title: 'Typed', text: '', draft: true }],
    404,
    'title',
  ]);
}, 120_000);
