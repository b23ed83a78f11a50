import { createApp } from 'routemark';
import { container } from 'tsyringe';
import schema from '../../../routes.schema.json';
import { OPTION_RULES } from '../../../src/engine/route/fields';
import { controller, project } from '../../support/project';
import { faultOf, serve } from '../../support/serve';

const CONTROLLER = `export class MyController {
  myMethod() { return 'first'; }
  mySecondMethod(ctx) { return ctx.params.attribute; }
}`;
const withFile = (content: string | Buffer) => ({
  cwd: project({ 'config/routes.json': content, 'src/my.ts': CONTROLLER }),
  routes: 'config/routes.json',
  controllers: 'src',
});
const PHP_NAME = 'My\\Project\\Controller\\MyController';

test("Berlioz's format, with PHP namespaces", async () => {
  const routes = [
    { path: '/my-route', context: [PHP_NAME, 'myMethod'] },
    {
      path: '/my-route/{attribute}',
      requirements: { attribute: '\\d+' },
      priority: 0,
      context: [PHP_NAME, 'mySecondMethod'],
    },
  ];
  const { ask } = await serve(withFile(JSON.stringify({ routes })));
  expect([(await ask('/my-route')).text, (await ask('/my-route/7')).text, (await ask('/my-route/x')).status]).toEqual([
    'first',
    '7',
    404,
  ]);
});

describe('as editors save it', () => {
  const clean = JSON.stringify(
    {
      routes: [
        {
          path: '/é',
          name: 'g',
          routes: [{ path: '/a', name: 'a', method: 'GET', handler: '../src/my#MyController::myMethod' }],
        },
      ],
    },
    null,
    2,
  );
  test.each([
    ['clean', clean],
    ['a BOM', `\uFEFF${clean}`],
    ['UTF-16LE', Buffer.from(`\uFEFF${clean}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\uFEFF${clean}`, 'utf16le').swap16()],
    ['UTF-16 without a BOM', Buffer.from(clean, 'utf16le')],
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['comments', `// routes\n${clean.replace('[', '[ /* all */')}`],
    ['trailing commas', clean.replace(/(["}\]])\n/g, '$1,\n')],
    ['lower-case methods', clean.replace('GET', 'get')],
  ])('%s', async (_, content) => {
    const { app, ask } = await serve(withFile(content));
    expect(app.router.routes).toMatchObject([{ path: '/é/a', name: 'g.a', method: ['GET'] }]);
    expect((await ask('/%C3%A9/a')).text).toBe('first');
  });
});

test.each([
  ['"pth": "/a", "context": "MyController::myMethod"', '2:3', 'Did you mean "path"?'],
  ['"path": "/a", "context": ["MyControler", "myMethod"]', '2:28', 'Did you mean "MyController"?'],
  ['"path": "/a", "context": ["MyController", "myMetod"]', '2:28', 'Did you mean "myMethod"?'],
  ['"path": "/a", "context": "../src/my#MyControler"', '2:28', 'Did you mean "MyController"?'],
  ['"method": "GTE", "path": "/a", "context": "MyController::myMethod"', '2:13', '"GET"'],
  ['"priority": "1", "path": "/a", "context": "MyController::myMethod"', '2:15', 'It must be a number.'],
  ['"path": "/a", "path": "/b"', '2:17', 'stands twice'],
  ['"path" "/a"', '2:10', 'colon expected'],
])('%s is a fault at %s', async (entry, position, fix) => {
  const { message } = await faultOf(withFile(`{ "routes": [\n{ ${entry} }] }`));
  expect(message).toContain(`config/routes.json:${position}`);
  expect(message).toContain(fix);
});

test('the JSON Schema has every field', () => {
  const fields = [...Object.keys(OPTION_RULES), 'status', 'path', 'context', 'handler', 'routes'];
  expect(Object.keys(schema.definitions.entry.properties).sort()).toEqual(fields.sort());
});

test('one app mixes every source', async () => {
  const cwd = project({
    'config/routes.ts': `export default async (router, { users }) => {
      router.group('api', '/api').get('count', '/count', () => users.length).get('token', '/token', 'Token');
    };`,
    'config/routes.json':
      '{ "routes": [{ "path": "/{any}/special", "priority": 1, "group": "api", "context": "Api::special" }] }',
    'src/api.ts': `import { Route } from 'routemark';
      export class Api {
        @Route('api.users.show', '/users/{id}', 'GET', { group: 'api' }) show(ctx) { return ctx.url('about'); }
        special() { return 'special'; }
      }`,
    'pages/about.ts': `export const route = { name: 'about' }; export default (ctx) => ctx.url('api.users.show', { id: 1 });`,
  });
  const { app, ask } = await serve({
    cwd,
    routes: ['config/routes.ts', 'config/routes.json'],
    context: { users: ['a', 'b'] },
    controllers: 'src',
    pages: 'pages',
    container: container.createChildContainer().registerInstance('Token', { handle: () => 'from the container' }),
    locators: [{ locate: (router, { users }) => router.get('/located', () => String(users)) }],
  });
  const paths = ['/api/count', '/api/token', '/api/users/1', '/api/users/special', '/about', '/located'];
  const texts = await Promise.all(paths.map(async (path) => (await ask(path)).text));
  expect(texts).toEqual(['2', 'from the container', '/about', 'special', '/api/users/1', 'a,b']);

  app.router.group('api').use(() => 'guarded');
  for (const path of paths.slice(0, 4)) expect((await ask(path)).text).toBe('guarded');
});

test('a conflict across sources names both', async () => {
  const cwd = project({ 'src/a.ts': controller('A', '/a'), 'pages/a.get.ts': 'export default () => 1;' });
  await expect(createApp({ cwd, controllers: 'src', pages: 'pages' })).rejects.toThrow(
    /src\/a\.ts:3[^]*pages\/a\.get\.ts/,
  );
});
