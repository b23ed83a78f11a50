import { once } from 'node:events';
import {
  createApp,
  createRouteDecorator,
  Get,
  HttpError,
  Put,
  RouteGroup,
  Router,
  Upgrade,
  Use,
  type App,
  type AppOptions,
  type Context,
  type Middleware,
  type Next,
} from 'routemark';
import { openApi } from 'routemark/openapi';
import { WebSocket } from 'ws';
import { faultOf, serve, thrownBy } from '../../support/serve';

const trail = (ctx: Context) => (ctx.state.trail ??= []) as string[];
const step = (name: string) => (ctx: Context, next: Next) => (trail(ctx).push(name), next());
const Public = createRouteDecorator('public', { openapi: { security: [] } });
const Roles = createRouteDecorator<string[]>('roles', { middleware: step('roles') });
const report = (ctx: Context) => ({ nearest: Roles.get(ctx), all: Roles.getAll(ctx), trail: trail(ctx) });
const routeWith = (middleware: Middleware | Middleware[]): AppOptions['locators'] => [
  { locate: (router) => void router.add({ path: '/', method: 'GET', middleware, handler: report }) },
];
const aliases = { admin: Roles('admin'), staff: [step('alias'), Roles('staff')] };

async function read(options: AppOptions, path = '/', setUp?: (app: App) => unknown) {
  return (await serve({ middleware: aliases, ...options }, setUp)).json(path);
}

@Use(step('before'))
@Roles('staff')
@Use(step('after'))
@RouteGroup('/users')
class Users {
  @Get() list(ctx: Context) {
    return report(ctx);
  }
  @Use(step('method')) @Roles('admin', 'owner') @Get('/one') show(ctx: Context) {
    return report(ctx);
  }
}

describe('reading', () => {
  test('get gives the nearest arguments, getAll all, and the middleware runs once at the outermost use', async () => {
    const { json } = await serve({ controllers: [Users] });
    expect(await json('/users')).toEqual({ nearest: ['staff'], all: [['staff']], trail: ['before', 'roles', 'after'] });
    expect(await json('/users/one')).toEqual({
      nearest: ['admin', 'owner'],
      all: [['staff'], ['admin', 'owner']],
      trail: ['before', 'roles', 'after', 'method'],
    });
  });

  test('app.use reads [] for a use without arguments, and undefined for none, a miss or a namesake', async () => {
    const Namesake = createRouteDecorator('public');
    const seen: unknown[] = [];
    const { ask } = await serve({ controllers: [Users], locators: routeWith(Public()) }, (app) =>
      app.use((ctx, next) => (seen.push([Public.get(ctx), Public.getAll(ctx), Namesake.get(ctx)]), next())),
    );
    for (const path of ['/', '/users', '/nowhere']) await ask(path);
    await ask('/', { method: 'POST' });
    const none = [undefined, [], undefined];
    expect(seen).toEqual([[[], [[]], undefined], none, none, none]);
  });

  test('requests share the lists, and cannot change them', async () => {
    const seen: (readonly unknown[])[] = [];
    const app = await createApp({ controllers: [Users] });
    app.use((ctx, next) => (seen.push(Roles.get(ctx)!, Roles.getAll(ctx)), next()));
    await app.fetch(new Request('http://localhost/users'));
    await app.fetch(new Request('http://localhost/users'));
    expect([seen[0] === seen[2], seen[1] === seen[3], seen.every(Object.isFrozen)]).toEqual([true, true, true]);
  });
});

describe('as middleware', () => {
  test('on groups and function routes', async () => {
    const body = await read({}, '/a/b', ({ router }) => {
      router.group('outer', '/a').use(Roles('staff'));
      router.add({ path: '/b', group: 'outer', middleware: Roles('admin'), handler: report });
    });
    expect(body).toEqual({ nearest: ['admin'], all: [['staff'], ['admin']], trail: ['roles'] });
  });

  test('behind aliases, which each app has for itself', async () => {
    const locators = routeWith(['staff', 'admin']);
    expect(await read({ locators })).toEqual({
      nearest: ['admin'],
      all: [['staff'], ['admin']],
      trail: ['alias', 'roles'],
    });
    expect((await read({ locators, middleware: { ...aliases, admin: Roles('root') } })).nearest).toEqual(['root']);
  });

  test('one value in two places runs once', async () => {
    const { all, trail } = await read({ locators: routeWith(['admin', 'admin']) });
    expect([all, trail]).toEqual([[['admin'], ['admin']], ['roles']]);
  });

  test('in app.use it is the outermost use, even if added after a request', async () => {
    const { app, json } = await serve({ controllers: [Users] });
    await json('/users');
    app.use(Roles('member')).use(step('app'), Roles('guest'));
    expect(await json('/users')).toEqual({
      nearest: ['staff'],
      all: [['member'], ['guest'], ['staff']],
      trail: ['roles', 'app', 'before', 'after'],
    });
  });

  test('in the middleware of another route decorator', async () => {
    const Admin = createRouteDecorator('admin', { middleware: [step('admin'), Roles('admin')] });
    expect(await read({ locators: routeWith([Admin(), Roles('staff'), Admin()]) })).toEqual({
      nearest: ['admin'],
      all: [['admin'], ['staff'], ['admin']],
      trail: ['admin', 'roles'],
    });
  });
});

describe('inheritance', () => {
  test('an override keeps it', async () => {
    @RouteGroup('/sub')
    class Sub extends Users {
      @Get('/other') override show(ctx: Context) {
        return report(ctx);
      }
    }
    expect((await read({ controllers: [Sub] }, '/sub/other')).all).toEqual([['staff'], ['admin', 'owner']]);
  });

  test('a subclass that repeats the arguments adds nothing, and one that changes them is nearer', async () => {
    @Roles('staff')
    class Same extends Users {}
    @Roles('admin')
    class Changed extends Users {}
    expect((await read({ controllers: [Same] }, '/users')).all).toEqual([['staff']]);
    expect(await read({ controllers: [Changed] }, '/users')).toEqual({
      nearest: ['admin'],
      all: [['staff'], ['admin']],
      trail: ['before', 'roles', 'after'],
    });
  });

  test.each<[string, Middleware]>([
    ['one value', Roles('admin')],
    ['an alias', 'admin'],
  ])('going back to the arguments of a further base counts, with %s', async (_, admin) => {
    @Use(admin)
    class Base {
      @Get('/') show(ctx: Context) {
        return report(ctx);
      }
    }
    @Roles('staff')
    class Middle extends Base {}
    @Use(admin)
    class Sub extends Middle {}
    const all = [['admin'], ['staff'], ['admin']];
    expect(await read({ controllers: [Sub] })).toEqual({ nearest: ['admin'], all, trail: ['roles'] });
    const fromCode = await read({}, '/', ({ router }) =>
      router.add({ path: '/', middleware: [], handler: [Sub, 'show'] }),
    );
    expect(fromCode.all).toEqual(all);
  });

  test("an override is nearer than the fields of its base's route", async () => {
    class Base {
      @Get('/', { middleware: Roles('staff') }) show(ctx: Context) {
        return report(ctx);
      }
    }
    class Sub extends Base {
      @Roles('admin') override show(ctx: Context) {
        return report(ctx);
      }
    }
    expect((await read({ controllers: [Sub] })).all).toEqual([['staff'], ['admin']]);
  });

  test('a method stays nearest when a group has the same alias', async () => {
    @Roles('staff')
    class Plain {
      @Use('admin') show(ctx: Context) {
        return report(ctx);
      }
    }
    const body = await read({}, '/a', ({ router }) => {
      router.group('outer', '/a').use('admin');
      router.add({ path: '', group: 'outer', handler: [Plain, 'show'] });
    });
    expect(body.nearest).toEqual(['admin']);
  });
});

describe('as a guard', () => {
  class Guard {
    handle(ctx: Context, next: Next) {
      if (Needs.get(ctx)![0] !== ctx.header('x-role')) throw new HttpError(403);
      return next();
    }
  }
  const Needs = createRouteDecorator<[string]>('needs', { middleware: Guard });
  class Guarded {
    @Needs('editor') @Put('/note') replace() {}
    @Needs('listener') @Upgrade('/live') join(socket: WebSocket, ctx: Context) {
      socket.send(String(Needs.get(ctx)));
    }
  }

  test('a preflight passes the route that it asks about', async () => {
    const { ask } = await serve({ controllers: [Guarded] });
    const preflight = async (role: string) =>
      (await ask('/note', { method: 'OPTIONS', headers: { 'access-control-request-method': 'PUT', 'x-role': role } }))
        .status;
    expect([await preflight('editor'), await preflight('guest')]).toEqual([204, 403]);
  });

  test('a WebSocket handshake passes it, and the handler reads it', async () => {
    const { server } = await serve({ controllers: [Guarded] });
    const join = (role: string) => new WebSocket(`ws://127.0.0.1:${server.port}/live`, { headers: { 'x-role': role } });
    const socket = join('listener');
    expect(String((await once(socket, 'message'))[0])).toBe('listener');
    socket.close();
    expect((await once(join('guest'), 'error'))[0].message).toContain('403');
  });

  test('in app.use it guards every route, and leaves a miss alone', async () => {
    const { ask } = await serve({ controllers: [Users] }, (app) => app.use(Needs('member')));
    expect([(await ask('/users')).status, (await ask('/nowhere')).status]).toEqual([403, 404]);
  });
});

describe('OpenAPI', () => {
  const refusal = (status: number, description: string) => ({ responses: { [status]: { description } } });
  const signedIn = Object.assign(step('signed in'), {
    openapi: { security: [{ bearer: [] }], summary: 'middleware', ...refusal(401, 'Sign in') },
  });
  const Key = createRouteDecorator('key', {
    openapi: { security: [{ key: [] }], summary: 'decorator', ...refusal(403, 'Wrong key') },
  });
  const Signed = createRouteDecorator('signed', { openapi: { security: [{ signature: [] }] } });
  async function describeWith(...middleware: Middleware[]): Promise<any> {
    const { paths } = openApi(await createApp({ locators: routeWith(middleware) }), { title: 'A', version: '1' });
    return (paths as any)['/'].get;
  }

  test('its fields beat those of middleware, further out or further in', async () => {
    expect((await describeWith(signedIn, Public())).security).toEqual([]);
    expect((await describeWith(Public(), signedIn)).security).toEqual([]);
    expect(await describeWith(Key(), signedIn)).toMatchObject({
      summary: 'decorator',
      security: [{ key: [] }],
      responses: { 401: { description: 'Sign in' }, 403: { description: 'Wrong key' } },
    });
  });

  test('a route needs the security of all its decorators, inside the nearest that has none', async () => {
    expect((await describeWith(Key(), Signed(), Key())).security).toEqual([{ key: [], signature: [] }]);
    expect((await describeWith(Key(), Public())).security).toEqual([]);
    expect((await describeWith(Key(), Public(), Signed())).security).toEqual([{ signature: [] }]);
  });
});

describe('mistakes', () => {
  const untyped: any = Roles;
  const method = [Users.prototype, 'list', Object.getOwnPropertyDescriptor(Users.prototype, 'list')] as const;

  test.each<[string, () => unknown]>([
    ['@roles stands without parentheses', () => Reflect.decorate([untyped], class {})],
    ['@roles stands without parentheses', () => untyped(...method)],
    ['@roles stands without parentheses', () => untyped(class {}, { kind: 'class', addInitializer() {} })],
    ['@roles cannot stand on a property', () => untyped('admin')(Users.prototype, 'name')],
    ['@roles is read from the Context', () => untyped.get({ headers: {} })],
    ['takes a name', () => createRouteDecorator({} as any)],
    ['"middleware"', () => createRouteDecorator('a', { midleware: report } as any)],
    ['middleware', () => createRouteDecorator('a', { middleware: [undefined as any] })],
    ['@a would guard nothing', () => createRouteDecorator('a', { middleware: undefined })],
  ])('%s (%#)', (message, work) => expect(thrownBy(work).message).toContain(message));

  test('a class is an argument like any other', () => {
    expect(createRouteDecorator<[unknown]>('policy')(Users)).toHaveProperty('name', '@policy(Users)');
  });

  test.each<[string, AppOptions]>([
    ['@public stands among middleware without parentheses', { locators: routeWith(Public) }],
    ['@public() is no handler', { locators: [{ locate: (r) => void r.add({ path: '/', handler: Public() as any }) }] }],
    [
      '"loop" stands for itself',
      { locators: routeWith('loop'), middleware: { loop: createRouteDecorator('a', { middleware: 'loop' })() } },
    ],
  ])('%s', async (message, options) => expect((await faultOf(options)).message).toContain(message));

  test('app.before has no route to speak of', async () => {
    const app = await createApp({ middleware: aliases });
    expect(() => app.before('admin')).toThrow(/@roles\('admin'\) is about routes[^]*app\.use/);
  });

  test('calling it inside other middleware lets no request through', async () => {
    const { ask, logs } = await serve({ locators: routeWith((ctx, next) => untyped('admin')(ctx, next)) });
    expect((await ask('/')).status).toBe(500);
    expect(logs.error[0]!.message).toContain('cannot be called with a request');
  });

  test('toArray names it, and suggests an alias', () => {
    const router = new Router();
    router.add({ path: '/', handler: 'Users::list', middleware: Roles('admin') });
    expect(() => router.toArray()).toThrow(/"middleware\.0", which is @roles\('admin'\),[^]*an alias for middleware/);
  });
});
