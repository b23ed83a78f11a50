import { join } from 'node:path';
import { ROOT, startNode } from '../../../support/child';
import { routemark, typeScriptProject } from '../../../support/cli';

const APP = `import type { AppOptions } from 'routemark';
const handler = () => 1;
export default {
  locators: [{ locate: (router) => router
    .get('home', '/', handler)
    .get('post', '/users/{user-id::int}/posts/{slug}[/{page}]', handler)
    .get('list', '/list/{page}', handler, { defaults: { page: 1 } })
    .get('it\\'s "*/ odd', '/odd', handler) }],
} satisfies AppOptions;`;
const RIGHT = [
  "generate('home')",
  "generate('home', { q: ['a', 'b'] })",
  "generate('list')",
  "generate('post', { 'user-id': 1, slug: 'a' })",
  "generate('post', { 'user-id': 1n, slug: 'a', page: null, other: true }, { base: '/x' })",
  "generate([class { show() {} }, 'show'], { id: 1 })",
  `generate('it\\'s "*/ odd')`,
  "url('post', { 'user-id': 1, slug: 'a' })",
];
const WRONG = [
  "generate('hmoe')",
  "generate('post')",
  "generate('post', { 'user-id': 1 })",
  "generate('post', { 'user-id': 1, slug: undefined })",
  "generate('post', { 'user-id': 1, slug: ['a'] })",
  "url('hmoe')",
  "url('post', { slug: 'a' })",
];

test('wrong names and missing parameters compile without the file, and not with it', async () => {
  const calls = [...RIGHT, ...WRONG];
  const head =
    "import type { Context, Router } from 'routemark'; declare const { generate }: Router, { url }: Context;";
  const cwd = typeScriptProject({ 'src/app.ts': APP, 'src/use.ts': [head, ...calls].join('\n') });
  const refused = async () => {
    const { stdout } = await startNode([join(ROOT, 'node_modules/typescript/bin/tsc'), '--noEmit'], cwd).exited;
    return stdout
      .split('\n')
      .filter((line) => /^\S/.test(line))
      .map((line) => calls[Number(/^src\/use\.ts\((\d+)/.exec(line)?.[1]) - 2] ?? line);
  };
  expect(await refused()).toEqual([]);

  expect((await routemark(cwd, 'types', 'src/app.ts', '--out', 'src/routes.d.ts')).status).toBe(0);
  expect(await refused()).toEqual(WRONG);
}, 90_000);
