import * as nest from '@nestjs/common';
import { Delete, Get, HttpError, Post, RouteGroup, RouteRecord, Router, type App, type AppOptions } from 'routemark';
import { singleton } from 'tsyringe';
import { project } from '../../support/project';
import { faultOf, recordedApp } from '../../support/serve';

const warningsOf = async (options: AppOptions) => (await recordedApp(options)).logs.warn;
const statusOf = async (app: App, path: string) => (await app.fetch(new Request(`http://localhost${path}`))).status;
const warning = (text: string, code: string) => expect.stringMatching(new RegExp(`${text}[^]*\\[${code}\\]$`));
const auth = () => {
  throw new HttpError(403);
};

describe('a subclass that declares anew', () => {
  @RouteGroup('/v1', { host: 'admin.test', options: { roles: ['admin'] } })
  class Base {
    @Get('/a') a() {}
    @Get('/b') b() {}
  }
  class Verbs {
    @Get('/x', { options: { cache: 1 } }) @Delete('/x', { options: { roles: ['admin'] } }) x() {}
  }

  test('is told once what its group drops', async () => {
    @RouteGroup('/v2')
    class Sub extends Base {}
    const warnings = await warningsOf({ controllers: Sub });
    expect(warnings).toEqual([warning('Sub drops host and options.roles', 'WARN_DROPPED_FIELD')]);
    expect(warnings[0]).toContain("{ host: 'admin.test', options: { roles: [ 'admin' ] } }");
  });

  test('is told what an override drops of the like route', async () => {
    class Sub extends Verbs {
      @Get('/x', { options: { cache: 2 } }) @Delete('/x') override x() {}
    }
    expect(await warningsOf({ controllers: Sub })).toEqual([
      warning('Sub.x drops options.roles of', 'WARN_DROPPED_FIELD'),
    ]);
  });

  test('is silent if it changes them, drops them on purpose or has them from its group', async () => {
    @RouteGroup('/v2', { host: 'other.test', options: { roles: [] } })
    class Changes extends Base {}
    @RouteGroup('/v3', { host: [], options: { roles: undefined } })
    class Drops extends Base {}
    @RouteGroup('/v4', { options: { roles: ['admin'] } })
    class Moves extends Verbs {
      @Delete('/x') override x() {}
    }
    expect(await warningsOf({ controllers: [Changes, Drops, Moves] })).toEqual([]);
  });
});

describe('an alias in the place of fields', () => {
  beforeAll(() => void jest.spyOn(process, 'emitWarning').mockImplementation(() => {}));
  afterAll(() => void jest.restoreAllMocks());
  const open = () => 'open';
  const ways: [string, (router: any) => unknown][] = [
    ['a group', (router) => router.group('g', '/g', 'auth').get('/x', open)],
    ['a list', (router) => router.group('/g', ['auth']).get('/x', open)],
    ['a record', (router) => router.add(RouteRecord.get('n', '/g/x', open, 'auth' as never))],
  ];

  test.each(ways)('of %s guards if the app knows it', async (_name, add) => {
    const { app } = await recordedApp({ middleware: { auth } }, ({ router }) => add(router));
    expect(await statusOf(app, '/g/x')).toBe(403);
  });

  test.each(ways)('of %s is otherwise warned of', async (_name, add) => {
    const { app, logs } = await recordedApp({}, ({ router }) => add(router));
    expect(await statusOf(app, '/g/x')).toBe(200);
    expect(logs.warn).toContainEqual(warning('"auth".*unguarded', 'WARN_IGNORED_GUARD'));
  });

  test('still guards in a saved table', async () => {
    @RouteGroup('/own', 'auth' as never)
    class Named {
      @Get() show() {}
    }
    const saved = new Router();
    saved.group('g', '/g', 'auth' as never).get('/x', 'Named::show');
    const options = { controllers: Named, middleware: { auth } };
    const { app } = await recordedApp(options, ({ router }) => router.add(saved.toArray()));
    expect([await statusOf(app, '/own'), await statusOf(app, '/g/x')]).toEqual([403, 403]);
  });
});

describe("Nest's decorators", () => {
  const guard = { canActivate: () => false };

  test('@UseGuards is found on methods, classes and bases', async () => {
    @nest.UseGuards(guard)
    class Base {
      @nest.UseGuards(guard) @Get() open() {}
    }
    @RouteGroup('/vault')
    class Vault extends Base {
      override open() {}
    }
    expect(await warningsOf({ controllers: Vault })).toEqual([
      warning('on Vault, so its routes are unguarded', 'WARN_IGNORED_GUARD'),
      warning('on Vault.open, so its route is unguarded', 'WARN_IGNORED_GUARD'),
    ]);
  });

  test.each<[string, MethodDecorator]>([
    ['@UseInterceptors', nest.UseInterceptors({ intercept: (_context, next) => next.handle() })],
    ['@UsePipes', nest.UsePipes({ transform: (value) => value })],
    ['@UseFilters', nest.UseFilters({ catch() {} })],
    ['@HttpCode', nest.HttpCode(201)],
    ['@Header', nest.Header('a', 'b')],
    ['@Redirect', nest.Redirect('/')],
    ['@Render', nest.Render('page')],
    ['@Version', nest.Version('1')],
    ['route decorator', nest.Put()],
    ['parameter decorator', (target, key) => nest.Param('id')(target, key, 0)],
  ])('%s is named', async (name, decorate) => {
    class Cats {
      @decorate @Post('/cats') add() {}
    }
    expect(await warningsOf({ controllers: Cats })).toEqual([
      warning(`${name} is ignored on Cats.add`, 'WARN_NEST_DECORATOR'),
    ]);
  });

  test('@Injectable() is named only where it would have shared the service', async () => {
    @nest.Injectable()
    class Split {}
    @singleton()
    @nest.Injectable()
    class Shared {}
    @nest.Injectable({ scope: nest.Scope.TRANSIENT })
    class Transient {}
    @nest.Controller('cats')
    class Cats {
      static inject = [Split, Shared, Transient];
      constructor(_split: Split, _shared: Shared, _transient: Transient) {}
      @Get('/') list() {}
    }
    expect(await warningsOf({ controllers: Cats })).toEqual([
      warning('@Controller is ignored', 'WARN_NEST_DECORATOR'),
      warning('takes Split gets one of its own', 'WARN_NEST_DECORATOR'),
    ]);
  });
});

describe("a page's exports", () => {
  const withPage = (code: string) => ({
    cwd: project({ 'pages/a.js': `exports.GET = () => 'a'; const run = (ctx, next) => next(); ${code}` }),
    pages: 'pages',
  });

  test.each([
    ['exports.middleware = [run];', '"middleware".*unguarded', 'WARN_IGNORED_GUARD'],
    ['exports.post = run;', 'Name it POST', 'WARN_PAGE_EXPORT'],
    ['exports.del = run;', 'Name it DELETE', 'WARN_PAGE_EXPORT'],
    ['exports.ALL = run;', '"ALL"', 'WARN_PAGE_EXPORT'],
  ])('%s is warned of, under the route cache too', async (code, text, warningCode) => {
    const options = { ...withPage(code), cache: 'cache.json' };
    expect(await warningsOf(options)).toEqual([warning(text, warningCode)]);
    const { app, logs } = await recordedApp(options);
    expect(await statusOf(app, '/a')).toBe(200);
    expect(logs.warn).toEqual([warning(text, warningCode)]);
  });

  test.each([
    'exports.middleware = [run]; exports.route = { middleware: exports.middleware };',
    'exports.post = { title: 1 }; exports.Post = class {}; exports.get = run;',
  ])('%s is not', async (code) => expect(await warningsOf(withPage(code))).toEqual([]));
});

describe('a named group of a JSON route file', () => {
  @RouteGroup('/books', { group: 'api.v1' })
  class Books {
    @Get('/', { name: 'list' }) list() {}
  }
  const inner = { name: 'v1', path: '/v1', routes: [] };
  const api = { name: 'api', path: '/api', routes: [{ path: '/in', middleware: 'auth', routes: [inner] }] };
  const withGroups = (...routes: object[]) => ({
    cwd: project({ 'routes.json': JSON.stringify({ routes }) }),
    routes: 'routes.json',
    controllers: Books,
    middleware: { auth },
  });

  test('gives a controller the paths, names and guards of all the groups around it', async () => {
    const { app } = await recordedApp(withGroups(api));
    expect(app.router.generate('api.v1.list')).toBe('/api/in/v1/books');
    expect(await statusOf(app, '/api/in/v1/books')).toBe(403);
  });

  test('leaves its name free for code, whose group comes first', async () => {
    const { app } = await recordedApp(withGroups(api), ({ router }) => router.group('api', '/code').group('v1', '/1'));
    expect(app.router.generate('api.v1.list')).toBe('/code/1/books');
  });

  test('cannot be joined if two have the name', async () => {
    expect((await faultOf(withGroups(api, api))).message).toContain('Several groups of route files are named "api.v1"');
  });
});

describe('a guard that is lost on its way', () => {
  const routes = JSON.stringify({ routes: [{ name: 'back', path: '/back', middleware: 'auth', routes: [] }] });
  const withGroup = (files = {}) => ({
    cwd: project({ 'routes.json': routes, ...files }),
    routes: 'routes.json',
    middleware: { auth },
  });

  test.each(['middleware', 'host'])('%s: undefined is named once', async (key) => {
    @RouteGroup('/b', { [key]: undefined })
    class Group {
      @Get('/x') x() {}
      @Get('/y') y() {}
    }
    expect(await warningsOf({ controllers: Group })).toEqual([warning(`${key}: undefined`, 'WARN_IGNORED_GUARD')]);
  });

  test("an override drops its base's group", async () => {
    class Base {
      @Get('/x', { group: 'back' }) list() {}
    }
    class Sub extends Base {
      @Get('/y') override list() {}
    }
    const warnings = await warningsOf({ ...withGroup(), controllers: Sub });
    expect(warnings).toEqual([warning("drops group[^]*group: 'back'", 'WARN_DROPPED_FIELD')]);
  });

  test("a route from code lacks the group and host of its handler's class", async () => {
    @RouteGroup({ group: 'back', host: 'a.test' })
    class Orders {
      list() {}
    }
    const locate = (router: Router) => {
      router.get('/alias', [Orders, 'list']).get('/whole', [Orders, 'list'], { group: 'back', host: 'a.test' });
    };
    const warnings = await warningsOf({ ...withGroup(), locators: [{ locate }] });
    expect(warnings).toEqual([warning('GET /alias does not get group and host', 'WARN_DROPPED_FIELD')]);
  });

  test("a route of a JSON file lacks the group of its handler's class, unless it is nested in that group", async () => {
    @RouteGroup({ group: 'api.books' })
    class Books {
      @Get('/own') list() {}
    }
    const route = (path: string) => ({ path, method: 'GET', handler: 'Books::list' });
    const books = { name: 'books', routes: [route('/in'), { name: 'old', routes: [route('/deeper')] }] };
    const routes = [{ name: 'api', path: '/api', routes: [books, route('/beside')] }];
    const cwd = project({ 'routes.json': JSON.stringify({ routes }) });
    expect(await warningsOf({ cwd, routes: 'routes.json', controllers: Books })).toEqual([
      warning('GET /api/beside does not get group', 'WARN_DROPPED_FIELD'),
    ]);
  });

  test("the middleware of a JSON file's groups runs before that of the handler's class, also when saved", async () => {
    const ran: string[] = [];
    const mark = (name: string) => (_: unknown, next: () => unknown) => (ran.push(name), next());
    @RouteGroup({ middleware: mark('class') })
    class Stats {
      @Get('/own') show() {}
    }
    const route = { path: '/stats', middleware: 'route', handler: 'Stats::show' };
    const routes = [{ middleware: 'outer', routes: [{ middleware: ['inner'], routes: [route] }] }];
    const cwd = project({ 'routes.json': JSON.stringify({ routes }) });
    const middleware = Object.fromEntries(['outer', 'inner', 'route'].map((name) => [name, mark(name)]));
    const { app } = await recordedApp({ cwd, routes: 'routes.json', controllers: Stats, middleware });
    const saved = new Router().add(app.router.routes.filter(({ path }) => path === '/stats')).toArray();
    const restored = await recordedApp({ controllers: Stats, middleware }, ({ router }) => router.add(saved));
    for (const each of [app, restored.app]) {
      await statusOf(each, '/stats');
      expect(ran.splice(0)).toEqual(['outer', 'inner', 'class', 'route']);
    }
  });

  test("a route from code lacks the limits and options of its handler's class", async () => {
    @RouteGroup({ timeout: 30, bodyLimit: 5, options: { roles: ['admin'] } })
    class Reports {
      show() {}
    }
    const locate = (router: Router) => {
      router.get('/bare', [Reports, 'show']);
      router.get('/own', [Reports, 'show'], { timeout: 0, bodyLimit: 9, options: { roles: [] } });
    };
    expect(await warningsOf({ locators: [{ locate }] })).toEqual([
      warning('GET /bare does not get bodyLimit and timeout and options', 'WARN_DROPPED_FIELD'),
    ]);
  });

  test('a page is named middleware', async () => {
    const cwd = project({ 'pages/admin/middleware.js': 'exports.default = () => 1;' });
    expect(await warningsOf({ cwd, pages: 'pages' })).toEqual([warning('guards nothing', 'WARN_IGNORED_GUARD')]);
  });
});
