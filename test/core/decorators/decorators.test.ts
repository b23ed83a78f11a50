import { Context, createApp, Get, Route, RouteGroup, Use, type Next } from 'routemark';
import { project } from '../../support/project';
import { serve } from '../../support/serve';

const mark = (name: string) => (ctx: Context, next: Next) => (ctx.appendHeader('x-ran', name), next());

describe("Berlioz's examples", () => {
  class MyController {
    @Route('/my-route') plain() {
      return 'plain';
    }
    @Route('/my-route/{attr}', { name: 'myRoute', defaults: { attr: 'foo' }, priority: 0 }) attribute(ctx: Context) {
      return ctx.params;
    }
    @Route('/my-route/new', { priority: 1 }) fresh() {
      return 'new';
    }
    @Route('/digits/{attr}', { requirements: { attr: '\\d+' }, options: { cache: 60 } }) digits(ctx: Context) {
      return ctx.route!.options;
    }
    @Route('/hosted', { method: ['post', 'PUT'], host: ['a.test', 'b.test'] }) hosted() {}
  }
  @RouteGroup('/root-path', { requirements: { id: '\\d+' } })
  class Grouped {
    @Route('/{id}') show(ctx: Context) {
      return ctx.params;
    }
  }

  test('paths, attributes, priorities, requirements, hosts and groups', async () => {
    const { app, ask, json } = await serve({ controllers: [MyController, Grouped] });
    expect((await ask('/my-route', { method: 'DELETE' })).text).toBe('plain');
    expect(await json('/my-route/x')).toEqual({ attr: 'x' });
    expect((await ask('/my-route/new')).text).toBe('new');
    expect(app.router.generate('myRoute')).toBe('/my-route/foo');
    expect(await json('/digits/12')).toEqual({ cache: 60 });
    expect((await ask('/digits/x')).status).toBe(404);
    expect((await ask('/hosted', { method: 'PUT', headers: { host: 'b.test' } })).status).toBe(204);
    expect((await ask('/hosted', { method: 'PUT' })).status).toBe(404);
    expect(await json('/root-path/5')).toEqual({ id: '5' });
    expect((await ask('/root-path/x')).status).toBe(404);
  });
});

test("Bermuda's priority examples", async () => {
  class Priorities {
    @Route('catch.all', '/[path:.*]', 'GET', { priority: -10 })
    @Route('users.list', '/users', 'GET', { priority: 0 })
    @Route('user.show', '/users/[id]', 'GET', { priority: 10 })
    @Route('user.profile', '/users/profile', 'GET', { priority: 50 })
    @Route('admin.special', '/admin/special/action', 'POST', { priority: 100 })
    @Route('api.v2.users', '/api/v2/users/[id]', 'GET', { priority: 20 })
    @Route('api.v1.users', '/api/v1/users/{id}', 'GET', { priority: 10 })
    @Route('api.users.fallback', '/api/users/[id]', 'GET', { priority: 0 })
    @Route('users.update', '/users/[id]', 'PUT|PATCH')
    name(ctx: Context) {
      return ctx.route!.name;
    }
  }
  const { app, ask } = await serve({ controllers: [Priorities] });
  const expected = {
    'POST /admin/special/action': 'admin.special',
    'GET /admin/special/action': 'catch.all',
    'GET /users/profile': 'user.profile',
    'GET /users/7': 'user.show',
    'PATCH /users/7': 'users.update',
    'GET /users/abc': 'catch.all',
    'GET /users': 'users.list',
    'GET /': 'catch.all',
    'GET /api/v2/users/1': 'api.v2.users',
    'GET /api/v1/users/1': 'api.v1.users',
    'GET /api/users/1': 'api.users.fallback',
  };
  for (const [request, name] of Object.entries(expected)) {
    const [method, path] = request.split(' ');
    expect([request, (await ask(path, { method })).text]).toEqual([request, name]);
  }
  expect(app.router.routes.map(({ priority }) => priority)).toEqual([100, 50, 20, 10, 10, 0, 0, 0, -10]);
});

test('a wrapping decorator keeps the route, and two classes may share a name', async () => {
  const wrap: MethodDecorator = (_target, _key, descriptor: any) => {
    const inner = descriptor.value;
    descriptor.value = function (...args: unknown[]) {
      return `(${inner.apply(this, args)})`;
    };
  };
  const make = (path: string) => {
    class Same {
      @wrap @Get(path) show(ctx: Context) {
        return ctx.path;
      }
    }
    return Same;
  };
  const { ask } = await serve({ controllers: [make('/a'), make('/b')] });
  expect([(await ask('/a')).text, (await ask('/b')).text]).toEqual(['(/a)', '(/b)']);
  expect((await createApp()).router.routes).toEqual([]);
});

describe('inheritance', () => {
  @Use(mark('base'))
  class Base {
    @Get('/list') list() {
      return 'list';
    }
    @Get('/old', { middleware: mark('field') }) @Use(mark('method')) item() {
      return 'base';
    }
  }
  @RouteGroup('/child', { middleware: mark('group') })
  class Child extends Base {
    @Get('/new') override item() {
      return 'child';
    }
  }

  test('routes and guards pass to the subclass, and the base is not mounted', async () => {
    const { app, ask } = await serve({ controllers: [Base, Child] });
    expect(app.router.routes.map(({ path }) => path)).toEqual(['/child/list', '/child/new']);
    expect((await ask('/child/list')).headers['x-ran']).toBe('base, group');
    expect(await ask('/child/new')).toMatchObject({
      text: 'child',
      headers: { 'x-ran': 'base, group, method, field' },
    });
  });

  test('guards follow the handler into routes made in code', async () => {
    const { ask } = await serve({ controllers: [Child] }, ({ router }) =>
      router.get('/by-class', [Child, 'item']).get('/by-name', 'Child::item'),
    );
    for (const path of ['/by-class', '/by-name'])
      expect((await ask(path)).headers['x-ran']).toBe('base, group, method');
  });
});

test('a source names the line of its decorator, though swc maps none', async () => {
  const cwd = project({
    'c/two.ts': `import { Get, QueryParam, RouteGroup } from 'routemark';
      export class One {
        @Get('/a', { options: { text: ') @Get(' } })
        show() {}
        @Get('/b') async list(@QueryParam('q') q: string) {}
      }
      @RouteGroup('/two')
      export class Two {
        /** @Get('/comment') */
        @Get('/a')
        public show() {}
      }`,
  });
  const { router } = await createApp({ cwd, controllers: 'c' });
  expect(Object.fromEntries(router.routes.map(({ path, source }) => [path, source?.line]))).toEqual({
    '/a': 3,
    '/b': 5,
    '/two/a': 10,
  });
});
