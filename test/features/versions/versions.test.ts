import { once } from 'node:events';
import {
  fromConnect,
  Get,
  HttpError,
  RouteGroup,
  Router,
  Upgrade,
  type AppOptions,
  type Context,
  type RouteFields,
} from 'routemark';
import { WebSocket } from 'ws';
import { getHost } from '../../../src/core/app/plugin';
import { project } from '../../support/project';
import { faultOf, recordedApp, serve, thrownBy } from '../../support/serve';
import { open, TRANSPORTS } from '../../support/transports';

const versions = { header: 'Api-Version', default: '1' };

type Version = RouteFields['version'];

function get(path: string, version: Version, fields: Partial<RouteFields> = {}): RouteFields {
  return { method: 'GET', path, version, handler: () => `${path} for ${version ?? 'all'}`, ...fields };
}

function withRoutes(routes: RouteFields[], options: AppOptions = {}): AppOptions {
  return { versions, locators: [{ locate: (router) => void router.add(routes) }], ...options };
}

function as(version: string, method = 'GET') {
  return { method, headers: { 'api-version': version } };
}

function fail(error: Error) {
  return () => {
    throw error;
  };
}

describe.each(TRANSPORTS)('through $name', (transport) => {
  const routes = [
    get('/users', undefined),
    get('/users', '2'),
    get('/users', '10', { method: 'POST' }),
    get('/new', ['2', '10']),
    get('/broken', '2', { handler: fail(new Error('broken')) }),
    get('/refused', '2', { handler: fail(new HttpError(403)) }),
    get('/slow', '2', { timeout: 1, handler: ({ signal }: Context) => once(signal, 'abort') }),
    get('/connect', '2', { middleware: fromConnect((_req, res) => void res.end()) }),
    get('/version', undefined, { handler: (ctx: Context) => ({ version: ctx.version }) }),
  ];
  const start = () => open(transport, withRoutes(routes, { trailingSlash: 'redirect' }));

  test('the header chooses the route, and the default stands for a missing or empty one', async () => {
    const { ask } = await start();
    const replies = await Promise.all(
      [undefined, as(''), as('1'), as('2'), as('10')].map((init) => ask('/users', init)),
    );
    expect(replies.map(({ text }) => text.split(' ').at(-1))).toEqual(['all', 'all', 'all', '2', 'all']);
  });

  test('every reply of a path with versioned routes has Vary', async () => {
    const { ask } = await start();
    const cases = [
      ['/users', as('1'), 200],
      ['/users', as('2', 'HEAD'), 200],
      ['/connect', as('2'), 200],
      ['/users', as('2', 'OPTIONS'), 204],
      ['/users/', as('2'), 308],
      ['/users', as('3'), 400],
      ['/users', as('3', 'DELETE'), 400],
      ['/refused', as('2'), 403],
      ['/users', as('2', 'POST'), 405],
      ['/broken', as('2'), 500],
      ['/slow', as('2'), 503],
    ] as const;
    for (const [path, init, status] of cases) {
      const reply = await ask(path, init);
      expect([path, reply.status, reply.headers.vary]).toEqual([path, status, 'Api-Version']);
    }
  });

  test("a handler's own Vary is joined to it, however it is set", async () => {
    const handlers = [
      (ctx: Context) => ctx.setHeader('vary', 'Cookie'),
      () => new Response('', { headers: { vary: 'Cookie' } }),
      (ctx: Context) => ctx.setHeader('vary', 'Cookie, Api-Version'),
    ];
    const { ask } = await open(
      transport,
      withRoutes(handlers.map((handler, index) => get(`/${index}`, '1', { handler }))),
    );
    for (const index of handlers.keys()) expect((await ask(`/${index}`)).headers.vary).toBe('Cookie, Api-Version');
  });

  test('a known version that the path lacks is a 404', async () => {
    const { status, headers } = await (await start()).ask('/new');
    expect(status).toBe(404);
    expect(headers.vary).toBe('Api-Version');
  });

  test('Allow lists the methods of the version', async () => {
    const { ask } = await start();
    expect((await ask('/users', as('2', 'OPTIONS'))).headers.allow).toBe('GET, HEAD, OPTIONS');
    expect((await ask('/users', as('10', 'PUT'))).headers.allow).toContain('POST');
  });

  test.each(['3', '__proto__', '1, 2', '<b>"x"</b>'])('the unknown version %s is a 400 in JSON', async (version) => {
    const { status, headers, json } = await (await start()).ask('/users', as(version));
    expect([status, headers['content-type']]).toEqual([400, expect.stringContaining('application/json')]);
    expect(json.message).toBe(`Api-Version cannot be ${JSON.stringify(version)}. Known versions: 1, 2, 10.`);
  });

  test('a path without versioned routes takes any version, and has no Vary', async () => {
    const { ask, json } = await start();
    const reply = await ask('/version', as('3'));
    expect([reply.json, reply.headers.vary]).toEqual([{ version: '3' }, undefined]);
    expect(await json('/version')).toEqual({ version: '1' });
    expect((await ask('/nowhere', as('3'))).status).toBe(404);
  });
});

test('without the option, ctx.version is undefined', async () => {
  const { ask } = await serve({}, ({ router }) => router.get('/', (ctx) => String(ctx.version)));
  expect((await ask('/', as('2'))).text).toBe('undefined');
});

test('without a default, a request without the header gets a route without a version, or a 400', async () => {
  const routes = [
    get('/users', undefined),
    get('/users', '2'),
    get('/users', '2', { method: 'POST' }),
    get('/new', '2'),
  ];
  const { ask } = await serve(withRoutes(routes, { versions: { header: 'Api-Version' } }));
  expect((await ask('/users')).text).toBe('/users for all');
  expect((await ask('/users', { method: 'OPTIONS' })).status).toBe(204);
  expect((await ask('/users', { method: 'POST' })).status).toBe(400);
  expect((await ask('/new')).json.message).toBe('The header Api-Version is missing. Known versions: 2.');
});

test('a more specific or higher route without a version still wins', async () => {
  const routes = [
    get('/users/{id}', '2'),
    get('/users/me', undefined),
    get('/a', '2'),
    get('/a', undefined, { priority: 1 }),
  ];
  const { ask } = await serve(withRoutes(routes));
  expect((await ask('/users/me', as('2'))).text).toBe('/users/me for all');
  expect((await ask('/a', as('2'))).text).toBe('/a for all');
});

test('a route that is added later brings its version', async () => {
  const { app, ask } = await serve(withRoutes([get('/users', '1')]));
  expect((await ask('/users', as('2'))).status).toBe(400);
  app.router.group('/', { version: '2' }).get('/users', () => 'later');
  expect((await ask('/users', as('2'))).text).toBe('later');
});

test('a host has only its own versioned paths', async () => {
  const { ask } = await serve(withRoutes([get('/', '2', { host: 'api.test' }), get('/', undefined)]));
  const askHost = async (host: string) => (await ask('/', { headers: { host, 'api-version': '3' } })).status;
  expect([await askHost('api.test'), await askHost('www.test')]).toEqual([400, 200]);
});

describe('a CORS preflight', () => {
  const mark = (version: Version): Partial<RouteFields> => ({
    middleware: (ctx, next) => {
      ctx.setHeader('x-route', String(version));
      return next();
    },
  });
  const routes = (
    [
      ['/both', '2'],
      ['/both', '1'],
      ['/new', '2'],
      ['/changed', undefined],
      ['/changed', '2'],
    ] as const
  ).map(([path, version]) => get(path, version, mark(version)));

  test.each([
    ['/both', versions, 'api-version', '1'],
    ['/new', versions, 'content-type, API-Version', '2'],
    ['/changed', versions, 'api-version', '2'],
    ['/changed', versions, 'authorization', 'undefined'],
    ['/new', { header: 'Api-Version' }, 'api-version', '2'],
  ])('for %s under %j, announcing %s, runs the middleware of version %s', async (path, option, announced, expected) => {
    const { ask } = await serve(withRoutes(routes, { versions: option }));
    const headers = { 'access-control-request-method': 'GET', 'access-control-request-headers': announced };
    const reply = await ask(path, { method: 'OPTIONS', headers });
    expect([reply.status, reply.headers['x-route'], reply.headers.vary]).toEqual([204, expected, 'Api-Version']);
  });
});

test('a WebSocket handshake chooses its version', async () => {
  class Chat {
    @Upgrade('/chat', { version: '1' }) first(socket: WebSocket) {
      socket.send('first');
    }
    @Upgrade('/chat', { version: '2' }) second(socket: WebSocket) {
      socket.send('second');
    }
    @Get('/other', { version: '3' }) other() {}
  }
  const { server, ask } = await serve({ versions, controllers: [Chat] });
  const connect = async (headers: Record<string, string>): Promise<string> => {
    const socket = new WebSocket(`ws://127.0.0.1:${server.port}/chat`, { headers });
    const [first] = await once(socket, 'message').catch((error: Error) => [error.message]);
    socket.terminate();
    return String(first);
  };
  expect([await connect({}), await connect(as('2').headers)]).toEqual(['first', 'second']);
  expect(await connect(as('3').headers)).toContain('404');
  expect(await connect(as('4').headers)).toContain('400');
  expect(await ask('/chat', as('2'))).toMatchObject({ status: 426, headers: { vary: 'Api-Version' } });
});

describe('sources', () => {
  test('one controller may be mounted for two versions under one name', async () => {
    class Status {
      @Get('/status', { name: 'status' }) show(ctx: Context) {
        return `${ctx.route!.version} ${ctx.url('status')}`;
      }
    }
    const { ask, logs } = await serve({
      versions,
      controllers: ['1', '2'].map((version) => ({ from: Status, version })),
    });
    expect([(await ask('/status')).text, (await ask('/status', as('2'))).text]).toEqual(['1 /status', '2 /status']);
    expect(logs.warn).toEqual([]);
  });

  test('a subclass serves the inherited routes in its own version', async () => {
    @RouteGroup('/users', { version: '1' })
    class First {
      @Get('/', { name: 'users' }) list() {
        return this.constructor.name;
      }
    }
    @RouteGroup('/users', { version: '2' })
    class Second extends First {}
    const { ask } = await serve({ versions, controllers: [First, Second] });
    expect([(await ask('/users')).text, (await ask('/users', as('2'))).text]).toEqual(['First', 'Second']);
  });

  test('pages and route files have versions', async () => {
    const cwd = project({
      'old/about.js': `exports.GET = () => 'old';`,
      'new/about.js': `exports.GET = () => 'new';`,
      'routes.json': JSON.stringify({
        routes: [{ path: '/about', method: 'GET', version: '3', handler: 'About::show' }],
      }),
    });
    class About {
      @Get('/elsewhere') show() {
        return 'from the file';
      }
    }
    const pages = [
      { from: 'old', version: '1' },
      { from: 'new', version: '2' },
    ];
    const { ask } = await serve({ cwd, versions, pages, routes: 'routes.json', controllers: [About] });
    const replies = await Promise.all(['1', '2', '3'].map((version) => ask('/about', as(version))));
    expect(replies.map(({ text }) => text)).toEqual(['old', 'new', 'from the file']);
  });

  test('a saved table keeps versions, and a bare router matches among all of them', () => {
    const router = new Router().add(
      [undefined, '1', ['2', '3']].map((version) => get('/a', version, { handler: 'A::b' })),
    );
    const restored = new Router().add(JSON.parse(JSON.stringify(router.toArray())));
    expect(restored.routes.map(({ version }) => version)).toEqual([['1'], ['2', '3'], undefined]);
    expect(restored.match('GET', '/a')?.route.version).toEqual(['1']);
  });

  test('a tool sees the table of one version', async () => {
    const { app } = await recordedApp(withRoutes([get('/a', '1'), get('/b', '2'), get('/c', undefined)]));
    const list = (version?: string) =>
      getHost(app)
        .getTable(version)
        .records.map(({ path }) => path);
    expect([list(), list('2'), list('3')]).toEqual([['/a', '/b', '/c'], ['/b', '/c'], ['/c']]);
  });
});

describe('faults at start', () => {
  test.each([
    ['Api-Version', 'It must be an object'],
    [{}, "Write: { header: 'Api-Version' }"],
    [{ header: 'Api Version' }, "a header's name"],
    [{ header: 'V', default: 1 }, "a name such as '1'"],
    [{ header: 'V', default: '' }, "a name such as '1'"],
    [{ header: 'V', defualt: '1' }, 'default'],
  ])('the option %j', async (option, fix) => {
    expect(await faultOf({ versions: option as never })).toMatchObject({
      code: 'ERR_OPTION',
      message: expect.stringContaining(fix),
    });
  });

  test.each([[2], [''], [[]], ['1,2']])('the field %j', (version) => {
    expect(thrownBy(() => new Router().add(get('/', version as never))).message).toContain("a name such as '2'");
  });

  test('the field without the option, also on a route that is added later', async () => {
    const fix = 'Add the app option versions';
    expect((await faultOf(withRoutes([get('/', '2')], { versions: undefined }))).message).toContain(fix);
    const { app } = await recordedApp({}, ({ router }) => router.add(get('/', '2')));
    await expect(app.start()).rejects.toThrow(fix);
  });

  test('lists that overlap conflict, and a list that repeats itself does not', () => {
    const router = new Router().add(get('/', ['1', '2']), get('/', ['2']));
    expect(thrownBy(() => router.compile()).message).toContain('Both serve version 2');
    expect(new Router().add(get('/', ['2', '2'])).routes).toHaveLength(1);
  });

  test.each([{ path: '/b' }, { host: 'a.test' }, { signed: true }, { defaults: { page: '1' } }])(
    'versions that differ in %j cannot share a name',
    (fields) => {
      const router = new Router().add(get('/a', '1', { name: 'a' }), get('/a', '2', { name: 'a', ...fields }));
      expect(thrownBy(() => router.compile()).message).toContain('Versions share a name only if');
    },
  );
});

describe('warnings', () => {
  const wide = (version: Version) => get('/{any}', version, { priority: 1 });

  test.each<[Version[], Version, boolean]>([
    [['1'], '2', false],
    [['1'], ['1', '2'], false],
    [['2'], undefined, false],
    [['2'], '2', true],
    [[undefined], '2', true],
    [['1', '2'], ['1', '2'], true],
  ])('wide routes for %j hide one for %j: %s', async (hiding, version, isHidden) => {
    const { app } = await recordedApp(withRoutes([...hiding.map(wide), get('/a', version)]));
    expect(
      getHost(app)
        .listWarnings()
        .map(({ code }) => code),
    ).toEqual(isHidden ? ['WARN_UNREACHABLE'] : []);
  });

  test.each<[Version, Version, boolean]>([
    ['1', '2', false],
    ['2', ['1', '2'], true],
    [undefined, '2', true],
  ])('/users/me for %j wins a link to /users/{id} for %j: %s', async (winning, version, isWon) => {
    const { app } = await recordedApp(
      withRoutes([get('/users/me', winning), get('/users/{id}', version, { name: 'user' })]),
    );
    app.router.generate('user', { id: 'me' });
    expect(
      getHost(app)
        .listWarnings()
        .map(({ code }) => code),
    ).toEqual(isWon ? ['WARN_URL_ELSEWHERE'] : []);
  });
});
