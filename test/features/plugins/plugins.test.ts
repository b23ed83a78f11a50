import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import {
  createApp,
  createRouteDecorator,
  Get,
  HttpError,
  QueryParam,
  Returns,
  RouteGroup,
  RouteParam,
  Upgrade,
  Use,
  type Context,
  type Host,
  type Next,
  type Plugin,
  type RouteInfo,
} from 'routemark';
import { injectable } from 'tsyringe';
import { WebSocket } from 'ws';
import { installed, startNode } from '../../support/child';
import { routemark } from '../../support/cli';
import { compileFile } from '../../support/compile';
import { faultOf, recordedApp, serve } from '../../support/serve';

const plugin = (setup: Plugin['setup'], name = 'mine'): Plugin => ({ name, setup });
const note = (name: string) => (ctx: Context, next: Next) => {
  ctx.state.passed = [...((ctx.state.passed as string[]) ?? []), name];
  return next();
};
const deny = () => {
  throw new HttpError(403);
};
const boom = () => {
  throw new Error('boom');
};
const Audited = createRouteDecorator<[string]>('audited');

class Store {}

@injectable()
@RouteGroup('/users', { middleware: note('group') })
class Users {
  constructor(readonly store: Store) {}

  @Use(note('method'))
  @Returns(String, { status: 404, description: 'No such user' })
  @Get('/{id::int}[/{tab}]', { name: 'show' })
  show(@RouteParam('id') id: number, @QueryParam('q', { optional: true }) _q: string, ctx: Context) {
    return { id, passed: ctx.state.passed, audited: Audited.get(ctx) };
  }
}

describe('middleware', () => {
  test("plugins run in their order, and onRoute's middleware between the app's and the route's", async () => {
    const make = (name: string) =>
      plugin(async (host) => {
        await Promise.resolve();
        host.addOutermost('use', name, note(`${name} use`));
        host.addOutermost('before', name, note(`${name} before`));
        host.onRoute((route) => (route.name === 'show' ? [note(name), Audited(name)] : undefined));
      });
    const { app, json } = await serve({ controllers: Users, plugins: [make('a'), make('b')] });
    await app.use(note('app')).register(plugin((host) => host.addOutermost('use', 'late', note('late'))));
    expect(await json('/users/7')).toEqual({
      id: 7,
      passed: ['a before', 'b before', 'late', 'a use', 'b use', 'app', 'a', 'b', 'group', 'method'],
      audited: ['b'],
    });
  });

  test.each(['plugins', 'register'])('a guard from %s holds for later routes, preflights and sockets', async (way) => {
    class Live {
      @Upgrade('/live') join() {}
    }
    const guard = plugin((host) => host.onRoute(() => deny));
    const { app, ask, server } = await serve({ controllers: [Users, Live], plugins: way === 'plugins' ? [guard] : [] });
    if (way === 'register') {
      expect((await ask('/users/7')).status).toBe(200);
      await app.register(guard);
    }
    expect((await ask('/users/7')).status).toBe(403);
    app.router.get('/late', () => 'open');
    expect((await app.request('/late')).status).toBe(403);
    const preflight = { method: 'OPTIONS', headers: { 'access-control-request-method': 'GET' } };
    expect((await ask('/late', preflight)).status).toBe(403);
    const [error] = await once(new WebSocket(`ws://127.0.0.1:${server.port}/live`), 'error');
    expect(error.message).toContain('403');
  });

  test('onResponse sees the store that outermost middleware has set', async () => {
    const storage = new AsyncLocalStorage<string>();
    const seen: unknown[] = [];
    const metrics = plugin((host) => {
      host.addOutermost('before', 'id', (_, next) => storage.run('id', next));
      host.onResponse((ctx, { status }) => seen.push([storage.getStore(), ctx.route?.template, status]));
    });
    const { app, ask } = await serve({ controllers: Users, plugins: [metrics] });
    await ask('/users/7');
    await app.idle();
    expect(seen).toEqual([['id', '/users/{id}/{tab}', 200]]);
  });

  test('onError gets unexpected errors only, and its own failure is logged', async () => {
    const seen: unknown[] = [];
    const watch = plugin((host) => {
      host.onError(boom);
      host.onError(async () => boom());
      host.onError((error, ctx) => seen.push([ctx.path, (error as Error).message]));
      host.router.get('/denied', deny).get('/broken', boom);
    });
    const { app, ask, logs } = await serve({ plugins: [watch] });
    expect([(await ask('/denied')).status, (await ask('/broken')).status]).toEqual([403, 500]);
    await app.idle();
    expect(seen).toEqual([['/broken', 'boom']]);
    const failure = 'The plugin "mine" failed in onError: boom';
    expect(logs.error.map(({ message }) => message).sort()).toEqual([failure, failure, 'boom']);
  });
});

describe('what a plugin sees', () => {
  test('the hooks of the start run in order', async () => {
    const calls: unknown[] = [];
    const watch = plugin((host) => {
      host.onReady(async () => {
        await new Promise(setImmediate);
        calls.push(['ready', host.describe().length]);
      });
      host.onPlanned((routes) => void calls.push(['planned', routes.map(({ middleware }) => middleware[0]?.label)]));
      host.onRoute(({ path }) => (calls.push(['route', path]), deny));
      host.onService((type) => void (type === Store && calls.push('store')));
      host.onTable((table) => void calls.push(['table', Object.keys(table), table.records.length]));
      host.addLocator({ locate: (router) => router.get('/health', () => 'ok', { priority: 9 }) });
    });
    await createApp({ controllers: Users, plugins: [watch] });
    expect(calls).toEqual([
      ['table', ['records'], 2],
      ['route', '/health'],
      'store',
      ['route', '/users/{id::int}[/{tab}]'],
      ['planned', ['deny', 'deny']],
      ['ready', 2],
    ]);
  });

  test('a route is frozen plain data, with the record of its requests', async () => {
    let seen: unknown;
    const app = await createApp({
      controllers: Users,
      middleware: { auth: (ctx, next) => ((seen = ctx.route), next()) },
    });
    await app.use('auth').request('/users/7');
    const [route] = app.describe() as [RouteInfo];
    const anonymous = { label: '(anonymous)', type: undefined };
    expect({ ...route }).toEqual({
      method: ['GET'],
      path: '/users/{id::int}[/{tab}]',
      template: '/users/{id}/{tab}',
      templates: ['/users/{id}/{tab}', '/users/{id}'],
      templateOf: expect.any(Function),
      name: 'show',
      label: 'Users.show',
      loaded: true,
      controller: Users,
      handler: 'show',
      middleware: [{ label: 'auth', type: undefined }, anonymous, anonymous],
      values: [
        { decorator: 'RouteParam', name: 'id' },
        { decorator: 'QueryParam', name: 'q' },
      ],
      replies: [{ status: 404, description: 'No such user' }],
      source: expect.objectContaining({ file: __filename }),
      record: expect.anything(),
    });
    expect(route.record).toBe(seen);
    expect(route.templateOf('/users/7')).toBe('/users/{id}');
    const parts = [route, route.method, route.middleware, route.middleware[0], route.values[0], route.replies];
    expect(parts.filter((part) => !Object.isFrozen(part))).toEqual([]);
  });

  test('the route cache hides no route from describe, a guard or a refusal', async () => {
    const page = (name: string) => `module.exports = () => '${name}';`;
    const cwd = installed({
      'pages/open.get.js': page('open'),
      'pages/guarded.get.js': page('guarded'),
      'pages/refused.get.js': page('refused'),
      'main.js': `const { createApp, HttpError } = require('routemark');
        const setup = (host) => {
          host.onRoute(({ path }) => path === '/guarded' ? () => { throw new HttpError(403); } : undefined);
          host.onPlanned(([{ path } = {}]) => { if (process.argv[2] && path === '/refused') throw new Error('no'); });
        };
        createApp({ pages: 'pages', cache: 'cache.json', logger: { error() {} }, plugins: [{ name: 'p', setup }] }).then(async (app) => {
          const list = () => app.describe().map(({ template, loaded }) => template + ' ' + loaded).sort();
          const seen = [list()];
          for (const path of ['/open', '/guarded', '/refused', '/refused']) seen.push((await app.request(path)).status);
          console.log(JSON.stringify([...seen, list()]));
        });`,
    });
    const start = async (...args: string[]) => JSON.parse((await startNode(['main.js', ...args], cwd).exited).stdout);
    const all = ['/guarded true', '/open true', '/refused true'];
    expect(await start()).toEqual([all, 200, 403, 200, 200, all]);
    expect(await start('refuse')).toEqual([
      ['/guarded false', '/open false', '/refused false'],
      ...[200, 403, 500, 500],
      ['/guarded true', '/open true', '/refused false'],
    ]);
  });
});

describe('faults', () => {
  test.each([null, false, 'name', { name: 'x' }, { setup() {} }, () => ({})])('%p is no plugin', async (given) => {
    expect(await faultOf({ plugins: [plugin(() => {}), given as never] })).toMatchObject({
      code: 'ERR_OPTION',
      message: expect.stringContaining('plugins[1] is no plugin'),
    });
    await expect((await createApp()).register(given as never)).rejects.toMatchObject({ code: 'ERR_OPTION' });
  });

  test.each<[string, (host: Host) => unknown]>([
    ['setup: boom', boom],
    ['setup: boom', async () => boom()],
    ['its locator: boom', (host) => host.addLocator({ locate: async () => boom() })],
    ['onTable: boom', (host) => host.onTable(boom)],
    ['onService: boom', (host) => host.onService(boom)],
    ['onRoute: boom', (host) => host.onRoute(boom)],
    ['onPlanned: boom', (host) => host.onPlanned(boom)],
    ['onReady: boom', (host) => host.onReady(async () => boom())],
    ['onRoute: It gave a promise', (host) => host.onRoute((async () => deny) as never)],
    ['onPlanned: It gave a promise', (host) => host.onPlanned(async () => boom())],
    ['onRoute: It must return middleware or nothing', (host) => host.onRoute((() => true) as never)],
    ['onTable: It added routes', (host) => host.onTable(() => void host.router.get('/more', deny))],
    ['setup: describe() was called before', (host) => host.describe()],
    ['onPlanned: describe() was called before', (host) => host.onPlanned(() => void host.describe())],
    ['setup: onRoute takes a function', (host) => host.onRoute('auth' as never)],
    ['setup: addOutermost takes', (host) => host.addOutermost('after' as never, 'x', deny)],
    ['setup: warn takes', (host) => host.warn({ code: 'X' } as never)],
    ['setup: warn takes', (host) => host.warn(undefined as never)],
    ['setup: Unknown field of a warning "fixx"', (host) => host.warn({ code: 'X', problem: 'p', fixx: '' } as never)],
  ])('the start stops, and names the plugin: %s', async (text, setup) => {
    expect(await faultOf({ controllers: Users, plugins: [plugin(setup as never)] })).toMatchObject({
      code: 'ERR_PLUGIN',
      message: expect.stringContaining(`The plugin "mine" failed in ${text}`),
    });
  });

  test('an async onRoute that is registered later lets no request through', async () => {
    const { app, ask } = await serve({ controllers: Users });
    await app.register(plugin((host) => host.onRoute((async () => deny) as never)));
    expect([(await ask('/users/7')).status, (await ask('/users/7')).status]).toEqual([500, 500]);
  });

  test.each(['addLocator', 'onService', 'onReady'] as const)('app.register comes too late for %s', async (name) => {
    const hook = name === 'addLocator' ? { locate() {} } : () => {};
    const registering = (await createApp()).register(plugin((host) => host[name](hook as never)));
    await expect(registering).rejects.toThrow(`It is too late for ${name}`);
  });
});

describe('warnings', () => {
  const odd = plugin((host) => {
    host.onRoute((route) => {
      if (route.name) host.warn({ code: 'ODD', problem: 'It is odd', fix: 'Mend it.', route });
    });
    host.warn('Bare' as never);
  });

  test.each([
    [
      [],
      [
        'Bare [WARN_PLUGIN]',
        expect.stringMatching(/^It is odd\n {2}GET \/users\S+ +\S+plugins.test.ts.*\nMend it. \[ODD\]$/),
      ],
    ],
    [['ODD', 'WARN_PLUGIN'], []],
  ])('each is said once, with ignoreWarnings: %j', async (ignoreWarnings, said) => {
    const { app, logs } = await recordedApp({ controllers: Users, plugins: [odd], ignoreWarnings });
    app.router.get('/late', () => ({}));
    await app.request('/late');
    expect(logs.warn).toEqual(said);
  });

  test('check shows them', async () => {
    const cwd = installed({
      'app.js': `module.exports = { plugins: [{ name: 'p', setup(host) {
        host.router.get('/', () => 'home');
        host.onRoute((route) => host.warn({ code: 'NO_NAME', problem: 'It has no name', route }));
      } }] };`,
    });
    expect(await routemark(cwd, 'check', 'app.js')).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('1 route, 1 finding'),
      stderr: expect.stringContaining('NO_NAME'),
    });
  });
});

test('a plugin compiles against the published types, which hide the rest', () => {
  const cwd = installed({
    'plugin.ts': `import { createApp, type Host, type Plugin, type RouteInfo } from 'routemark';
      const labels = (route: RouteInfo): string[] => route.middleware.map(({ label }) => label);
      const plugin: Plugin = {
        name: 'typed',
        async setup(host: Host) {
          host.onRoute((route) => {
            if (labels(route).includes('auth')) return (ctx, next) => (ctx.prefix ? next() : null);
            host.warn({ code: 'OPEN', problem: route.template, route });
          });
          host.onResponse((ctx, { status, ms }) => [ctx.route?.template, status + ms]);
          host.addOutermost('use', 'mine', (ctx, next) => (ctx.route ? next() : null));
          // @ts-expect-error
          host.onRoute(async () => 'auth');
          // @ts-expect-error
          host.onTable((table) => table.routes);
          // @ts-expect-error
          host.describe()[0]!.middleware[0]!.run;
          // @ts-expect-error
          host.discovery;
        },
      };
      createApp({ plugins: [plugin] }).then((app) => app.register(plugin).then(() => app.describe().map(labels)));`,
  });
  const options = { strict: true, noEmit: true, module: 'node16', target: 'es2022', types: [], skipLibCheck: true };
  expect(compileFile(cwd, 'plugin.ts', options)).toEqual({ status: 0, stdout: '' });
});
