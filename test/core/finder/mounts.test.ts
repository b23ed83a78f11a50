import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import {
  createApp,
  discoverControllers,
  Get,
  RouteGroup,
  Use,
  type App,
  type AppOptions,
  type Middleware,
} from 'routemark';
import { controller, project, write } from '../../support/project';

const USERS = `import { Get, RouteGroup } from 'routemark';
@RouteGroup('/users') export class Users { @Get('/', { name: 'users' }) list() { return 'Users'; } }
export default Users;`;
const FILES = {
  'health.ts': controller('Health', '/health'),
  'api/users.ts': USERS,
  'api/admin/audit.ts': controller('Audit', '/audit'),
  'pages/index.ts': `export const route = { name: 'home' }; export default () => 'home';`,
  'pages/staff/pay.ts': `export default () => 'pay';`,
};
const deny: Middleware = () => 'denied';
const pass: Middleware = (_, next) => next();

async function start(cwd: string, options: AppOptions) {
  const logs: string[] = [];
  const log = (...parts: unknown[]) => void logs.push(parts.map((part) => JSON.stringify(part)).join(' '));
  const app = await createApp({ cwd, logger: { info: log, warn: log, error: log }, ...options });
  return { app, logs, paths: app.router.routes.map(({ path }) => path).sort() };
}

async function ask(app: App, path: string) {
  const response = await app.fetch(new Request(`http://localhost${path}`));
  return response.ok ? response.text() : response.status;
}

describe.each([
  ['without a cache', false],
  ['from the cache', true],
])('%s', (_, isCached) => {
  /** The cache is written by an app that has the same files under one mount with other fields. */
  async function open(files: Record<string, string>, options: AppOptions, earlier: AppOptions = options) {
    const cwd = project({ ...FILES, ...files });
    if (!isCached) return { cwd, ...(await start(cwd, options)) };
    await start(cwd, { ...earlier, cache: 'cache.json' });
    const started = await start(cwd, { ...options, cache: 'cache.json' });
    expect(started.logs.join()).not.toContain('rebuilt');
    return { cwd, ...started };
  }

  test.each([
    ['a folder', 'api', ['/v1/audit', '/v1/users']],
    ['a file', 'api/users.ts', ['/v1/users']],
    ['a glob', 'api/**/a*.ts', ['/v1/audit']],
    ['a list that overlaps', ['api', 'api/users.ts', 'health.ts'], ['/v1/audit', '/v1/health', '/v1/users']],
  ])('from is %s', async (_, from, paths) => {
    expect((await open({}, { controllers: { from, path: '/v1' } })).paths).toEqual(paths);
  });

  test("this start's fields hold, and guard only the mount", async () => {
    const { app } = await open(
      {},
      { controllers: ['health.ts', { from: 'api', path: '/new', middleware: deny }] },
      { controllers: ['health.ts', { from: 'api', path: '/old' }] },
    );
    const answers = await Promise.all(['/health', '/new/users', '/old/users', '/users'].map((path) => ask(app, path)));
    expect(answers).toEqual(['Health', 'denied', 404, 404]);
  });

  test('a mount takes any field of a group', async () => {
    const fields = {
      priority: 2,
      bodyLimit: 5,
      timeout: 900,
      scope: 'request',
      openapi: false,
      options: { a: 1 },
      host: ['a.test'],
      defaults: { v: 1 },
      requirements: { org: '[a-z]+' },
    } as const;
    const { app } = await open({}, { controllers: { from: 'api', path: '/{org}', name: 'v1', ...fields } });
    expect(app.router.route('v1.users')).toMatchObject({ ...fields, path: '/{org}/users' });
  });

  test('one folder is mounted twice, and links lead to either', async () => {
    const { app, cwd } = await open(
      {},
      {
        controllers: [
          { from: 'api', path: '/v1', name: 'v1', defaults: { version: 1 } },
          { from: 'api', path: '/v2', name: 'v2', defaults: { version: 2 }, middleware: deny },
        ],
      },
    );
    const target = [require(join(cwd, 'api/users.ts')).Users, 'list'] as const;
    const { router } = app;
    const links = [
      router.generate('v1.users'),
      router.generate('v2.users'),
      router.generate(target),
      router.generate(target, { version: 2 }),
    ];
    expect(links).toEqual(['/v1/users', '/v2/users', '/v1/users', '/v2/users']);
    expect([await ask(app, '/v1/users'), await ask(app, '/v2/users')]).toEqual(['Users', 'denied']);
  });

  test('pages are mounted too', async () => {
    const { app } = await open(
      {},
      {
        pages: [
          { from: 'pages', path: '/en', name: 'en', exclude: 'pages/staff' },
          { from: 'pages', path: '/de', name: 'de', middleware: deny },
        ],
      },
    );
    const answers = await Promise.all(['/en', '/en/staff/pay', '/de/staff/pay'].map((path) => ask(app, path)));
    expect([...answers, app.router.generate('de.home')]).toEqual(['home', 404, 'denied', '/de']);
  });

  test('a mount serves a class that it re-exports from another', async () => {
    const { app } = await open(
      { 'v2/index.ts': `export { Users } from '../api/users';` },
      {
        controllers: [
          { from: 'api', path: '/v1', name: 'v1' },
          { from: 'v2', path: '/v2', name: 'v2', middleware: deny },
        ],
      },
    );
    expect([await ask(app, '/v2/users'), await ask(app, '/v1/users'), await ask(app, '/v2/audit')]).toEqual([
      'denied',
      'Users',
      404,
    ]);
  });

  test('a plain entry may not reach a mounted class', async () => {
    const opening = open(
      {},
      { controllers: ['api', { from: 'api/admin', middleware: deny }] },
      { controllers: { from: 'api' } },
    );
    await expect(opening).rejects.toThrow(/Audit is reached both by a mount and by a plain entry[^]*exclude/);
  });

  test('nor through a re-export', async () => {
    const opening = open(
      { 'all.ts': `export * from './api/users';` },
      { controllers: ['all.ts', { from: 'api', middleware: deny }] },
      { controllers: { from: ['all.ts', 'api'] } },
    );
    await expect(opening).rejects.toThrow(/Users is reached both[^]*through the export in .*all\.ts[^]*exclude/);
  });

  test('nor a mounted page', async () => {
    const inner = { from: 'pages/staff', path: '/s' };
    const opening = open({}, { pages: ['pages', inner] }, { pages: [{ from: 'pages' }, inner] });
    await expect(opening).rejects.toThrow(/pay\.ts is reached both/);
  });

  test('a class without routes may be exported anywhere', async () => {
    const files = { 'api/row.ts': 'export class Row {}', 'all.ts': `export * from './api/row';` };
    expect((await open(files, { controllers: ['all.ts', { from: 'api' }] })).paths).toEqual(['/audit', '/users']);
  });

  describe('nested mounts', () => {
    const inner = { from: 'api/admin', path: '/admin', middleware: deny };
    const outer = { from: 'api', path: '/api', middleware: pass };
    const unguarded = (mounts: { from: string; exclude?: string; path: string }[]) => ({
      controllers: mounts.map((mount) => ({ ...mount, middleware: [] })),
    });

    test("the outer may not go around the inner's guard", async () => {
      await expect(open({}, { controllers: [outer, inner] }, unguarded([outer, inner]))).rejects.toThrow(
        /Audit is also reached by a wider mount[^]*exclude/,
      );
    });

    test('nor through an index file', async () => {
      const controllers = [{ ...outer, exclude: 'api/admin' }, inner];
      const opening = open(
        { 'api/index.ts': `export * from './admin/audit';` },
        { controllers },
        unguarded(controllers),
      );
      await expect(opening).rejects.toThrow(/wider mount[^]*index\.ts/);
    });

    test('it excludes the inner, or has the same guard', async () => {
      const excluding = await open({}, { controllers: [{ ...outer, exclude: 'api/admin' }, inner] });
      expect([excluding.paths, excluding.logs]).toEqual([['/admin/audit', '/api/users'], []]);
      const { app } = await open({}, { controllers: [{ ...outer, middleware: [pass, deny] }, inner] });
      expect(await ask(app, '/api/audit')).toBe('denied');
    });
  });

  test('an exclude that matches nothing is warned of', async () => {
    const { logs } = await open({}, { controllers: { from: 'api', exclude: 'admin' } });
    expect(logs).toEqual([expect.stringContaining('matches nothing')]);
  });
});

test("from is a class, and the mount goes outside the class's own group", async () => {
  const order: string[] = [];
  const note =
    (name: string): Middleware =>
    (_, next) => (order.push(name), next());
  @RouteGroup('/class', { group: 'site.own', middleware: note('class') })
  class Notes {
    @Use(note('method')) @Get('/', { name: 'list' }) list() {
      return order.join();
    }
  }
  const app = await discoverControllers(
    { from: Notes, path: '/mount', name: 'v1', group: 'site', middleware: note('mount') },
    {
      locators: [
        { locate: (router) => router.group('site', '/site').use(note('site')).group('own', '/own').use(note('own')) },
      ],
    },
  );
  expect(app.router.generate('site.v1.own.list')).toBe('/site/mount/own/class');
  expect(await ask(app, '/site/mount/own/class')).toBe('site,mount,own,class,method');
});

test('a class that is passed in may not also be in a mounted folder', async () => {
  const cwd = project(FILES);
  const controllers = [require(join(cwd, 'api/users.ts')).Users, { from: 'api' }];
  await expect(start(cwd, { controllers })).rejects.toThrow('Users is reached both');
});

test('a link to a mounted folder is no way around its guard', async () => {
  const cwd = project(FILES);
  symlinkSync(join(cwd, 'pages/staff'), join(cwd, 'link'), 'junction');
  await expect(start(cwd, { pages: ['link', { from: 'pages', middleware: deny }] })).rejects.toThrow('is reached both');
});

test('from the cache, a guard that is unknown lets no request through', async () => {
  const cwd = project(FILES);
  await start(cwd, { controllers: { from: 'api' }, cache: 'cache.json' });
  const { app } = await start(cwd, { controllers: { from: 'api', middleware: 'nobody' }, cache: 'cache.json' });
  expect(await ask(app, '/users')).toBe(500);
});

test('the cache holds nothing of a mount, and one written without mounts is rebuilt', async () => {
  const cwd = project(FILES);
  await start(cwd, { controllers: 'api', cache: 'cache.json' });
  const { logs } = await start(cwd, { controllers: { from: 'api', path: '/hidden' }, cache: 'cache.json' });
  expect(logs).toEqual([expect.stringContaining('rebuilt')]);
  expect(readFileSync(join(cwd, 'cache.json'), 'utf8')).not.toContain('hidden');
});

test('a controller that a mount excludes but re-exports is warned of', async () => {
  const cwd = write(project(FILES), { 'api/index.ts': `export * from './admin/audit';` });
  const { logs } = await start(cwd, { controllers: { from: 'api', exclude: 'api/admin' } });
  expect(logs).toEqual([expect.stringContaining('A controller of an excluded file is served')]);
});

test('a wrong mount is a compile error where types can tell, and an error at start', async () => {
  const cwd = project({ ...FILES, 'empty/row.ts': 'export class Row {}' });
  const refuses = (options: AppOptions, message: string | RegExp) =>
    expect(start(cwd, options)).rejects.toThrow(message);
  // @ts-expect-error an unknown key
  await refuses({ controllers: [{ from: 'api', midleware: deny }] }, /Unknown mount field "midleware"[^]*"middleware"/);
  // @ts-expect-error no from
  await refuses({ controllers: { path: '/api' } }, 'A mount has no "from"');
  // @ts-expect-error a class is no page
  await refuses({ pages: { from: class {} } }, 'The mount field "from" cannot be');
  // @ts-expect-error mounts do not nest
  await refuses({ controllers: { from: [{ from: 'api' }] } }, 'The mount field "from" cannot be');
  // @ts-expect-error a group has no reply type
  await refuses({ controllers: { from: 'api', returns: String } }, 'Unknown mount field "returns"');
  await refuses({ controllers: { from: 'apy' } }, 'Cannot find "apy"');
  await refuses({ controllers: { from: 'api', group: 'none' } }, 'Unknown group "none"');
  await refuses({ controllers: { from: 'api', middleware: 'nobody' } }, 'nobody');
  await refuses({ controllers: ['api', { from: 'empty' }] }, 'A mount has no route');
  await refuses(
    {
      controllers: [
        { from: 'api', path: '/a' },
        { from: 'api', path: '/b' },
      ],
    },
    'give each mount its own name',
  );
});

test("a page that re-exports a mounted page's handler is warned of", async () => {
  const cwd = project({
    'admin/report.ts': `export default () => 'secret';`,
    'admin/alias.ts': `export { default } from './report';`,
    'open/report.ts': `export { default } from '../admin/report';`,
    'open/about.ts': `export default () => 'about';`,
  });
  const { logs } = await start(cwd, { pages: ['open', { from: 'admin', path: '/admin', middleware: deny }] });
  expect(logs).toEqual([
    expect.stringMatching(/\/report serves the handler of the page \S*admin.report.ts[^]*IGNORED_GUARD/),
  ]);
});
