import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openApi } from 'routemark/openapi';
import { routemark, typeScriptProject } from '../../support/cli';
import { controller, project } from '../../support/project';
import { routerOf } from '../../support/router';
import { serve, thrownBy } from '../../support/serve';

const OPTIONAL = { squareBrackets: 'optional' } as const;

test.each([
  ['/file[s]', ['/file', '/files'], '/filex'],
  ['/file[s]/{id}', ['/file/1', '/files/1'], '/filex/1'],
  ['/a[[b]c]', ['/a', '/ac', '/abc'], '/ab'],
  ['/at[T:{hour}]', ['/at', '/atT:7'], '/at7'],
])('%s has optional text', (path, taken, refused) => {
  const router = routerOf([path], OPTIONAL);
  expect([...taken, refused].filter((each) => router.isValid(each))).toEqual(taken);
});

test('hosts have optional text too', () => {
  const router = routerOf([{ path: '/', host: 'api[s].test' }], OPTIONAL);
  expect(['api', 'apis', 'apix'].filter((name) => router.match('GET', '/', `${name}.test`))).toEqual(['api', 'apis']);
});

test.each(['/a/[?page]', '/a/[id:\\d+]', '/a/[sku:[A-Z]{3}]'])('%s is refused, not read as text', (path) => {
  expect(thrownBy(() => routerOf([path], OPTIONAL).compile()).message).toContain('starts no parameter');
});

test('the option reaches pages, URLs, OpenAPI and routes from a cache written without it', async () => {
  const cwd = project({
    'routes.cjs': "module.exports = (router) => router.get('file', '/file[s]', () => 'file');",
    'controllers/docs.ts': controller('Docs', '/doc[s]'),
    'pages/user-[[d=id]].get.cjs': 'module.exports = (ctx) => ctx.params.id;',
  });
  const options = {
    cwd,
    routes: 'routes.cjs',
    controllers: 'controllers',
    pages: 'pages',
    cache: 'cache.json',
    load: require,
  };
  expect((await (await serve(options)).ask('/docx')).status).toBe(200);

  const { app, ask } = await serve({ ...options, ...OPTIONAL });
  const answers = await Promise.all(['/docx', '/doc', '/docs', '/user-7'].map((path) => ask(path)));
  expect(answers.map(({ status }) => status)).toEqual([404, 200, 200, 200]);
  expect(app.router.generate('file')).toMatch(/^\/files?$/);
  expect(Object.keys((await openApi(app, { title: 'Files', version: '1' })).paths).sort()).toEqual([
    '/doc',
    '/docs',
    '/file',
    '/files',
    '/user-{id}',
  ]);
});

test('the commands read paths as the app does', async () => {
  const cwd = typeScriptProject({
    'src/app.ts': `import { createApp } from 'routemark';
      export default createApp({
        squareBrackets: 'optional',
        locators: [{ locate: (router) => router.get('file', '/file[s]/{id}', () => 'file') }],
      });`,
  });
  expect(await routemark(cwd, 'match', 'src/app.ts', 'GET', '/file/7')).toMatchObject({ status: 0 });
  expect(await routemark(cwd, 'types', 'src/app.ts', '--out', 'routes.d.ts')).toMatchObject({ status: 0 });
  const types = readFileSync(join(cwd, 'routes.d.ts'), 'utf8');
  expect(types).toMatch(/\bid\b/);
  expect(types).not.toMatch(/\bs['"]?\??:/);
});
