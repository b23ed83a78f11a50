import * as routemark from 'routemark';
import { container, Lifecycle } from 'tsyringe';

// As a JavaScript caller sees them.
const {
  ConstructorParam,
  createApp,
  Get,
  json,
  redirect,
  Route,
  RouteBuilder,
  RouteGroup,
  Router,
  RouteRecord,
  text,
  Use,
} = routemark as any;
const handler = () => 'ok';
const guard = (_: unknown, next: any) => next();
const get = (app: any, path: string) => app.fetch(new Request(`http://localhost${path}`));
const restore = (router: any) => new Router().add(JSON.parse(JSON.stringify(router.toArray())));

describe('arguments', () => {
  test('requirements and defaults take a name and a value', () => {
    const router = new Router().add(
      RouteRecord.get('a', '/a/[sku]', handler).withRequirements('sku', '[A-Z]{3}').withDefaults('page', '1'),
      RouteBuilder.create('b', '/b/[sku]')
        .requirements('sku', /[A-Z]{3}/)
        .defaults('page', 1)
        .build(),
    );
    router
      .group('c', '/c', { defaults: { page: 1 } })
      .setRequirements('sku', '[A-Z]{3}')
      .get('/[sku]', handler);
    for (const path of ['/a', '/b', '/c']) {
      expect(router.match('GET', `${path}/ABC`).params).toEqual({ sku: 'ABC', page: '1' });
      expect(router.isValid(`${path}/junk`)).toBe(false);
    }
  });

  test('no guard is dropped', () => {
    const router = new Router();
    router.group('g', '/g').setMiddleware('a', 'b').get('/x', handler);
    expect(router.routes[0].middleware).toEqual(['a', 'b']);
    expect(RouteBuilder.create('n', '/').middleware('a', 'b').build().middleware).toEqual(['a', 'b']);
    expect(RouteRecord.get('n', '/', handler, { middleware: 'a' }).middleware).toEqual(['a']);
  });

  test('middleware in the place of fields still guards', () => {
    expect(RouteRecord.get('n', '/', handler, [guard]).middleware).toEqual([guard]);
  });

  test('Express middleware in the place of fields does not keep an app from starting', async () => {
    const record = RouteRecord.get('n', '/', handler, [(_req: any, _res: any, next: any) => next()]);
    const app = await createApp({ locators: [{ locate: (router: any) => router.add(record) }] });
    expect((await get(app, '/')).status).toBe(200);
  });

  test('a string or a URL is a request', () => {
    const router = new Router().get('/', handler).get('/x', handler);
    expect([router.handle('/x').route.path, router.handle(new URL('http://a.test/x')).route.path]).toEqual([
      '/x',
      '/x',
    ]);
  });

  test.each([
    [() => new Router().add('/a', handler), 'must be an object'],
    [() => new Router().match('/a'), 'a method and a target'],
    [() => new Router().isValid(undefined), 'A request is { method, url }, a string or a URL'],
    [() => new Router().get('/a'), 'Cannot add the route "/a". Pass (path, handler, fields?)'],
    [() => new Router().get('/a', handler, 'POST'), 'Cannot add the route "/a"'],
    [() => new Router('strict'), 'belongs in an object'],
    [() => (routemark as any).constructorParams({}), 'takes a class'],
    [() => redirect(301, '/a'), 'a URL and then a status'],
  ])('%s is refused', (call, message) => expect(call).toThrow(message));

  test.each([
    [() => RouteRecord.get('a', '/[id]', handler).withRequirements(/\d+/), 'a name and a pattern'],
    [() => RouteRecord.get('a', '/a', handler).withDefaults('page'), 'a name and a value'],
    [() => RouteRecord.get('/a', '/b'), '"/a" is its name'],
    [() => new Router().get('a', '/a', handler).generate('a', {}, { hash: 'b' }), 'Any other is ignored'],
    [() => new Router().group('a', '/a', guard), 'fields as an object'],
    [() => RouteGroup('/a', guard)(class {}), 'fields as an object'],
    [() => json({}, 200, { a: 'b' }), 'third argument'],
    [() => new (routemark as any).HttpError(400, { a: 1 }), 'Other data'],
    [() => (routemark as any).fromConnect(guard, guard), 'second one'],
    [() => text({}), 'use json'],
    [() => new Router(true), 'belongs in an object'],
    [() => new Router().get('/[id]', handler, { requirements: /\d+/ }), '"requirements" is ignored'],
    [() => new Router().get('a', '/a', handler).generate('a', new Map()), 'plain object'],
    [() => new Router().isValid('GET', '/a'), 'one argument'],
    [() => RouteBuilder.create('a', '/a').options({ cache: 1 }), 'only adds the method'],
    [() => Get('/a', {}, 'more'), 'further argument'],
  ])('%s warns once', (call, message) => {
    const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
    call();
    call();
    const messages = warn.mock.calls.map(([each]) => each);
    warn.mockRestore();
    expect(messages).toEqual([expect.stringContaining(message)]);
  });
});

test('null means "not given", and @RouteGroup needs no path', async () => {
  @RouteGroup({ name: null, requirements: { id: '\\d+' } })
  class Items {
    @ConstructorParam(null, 1) id!: string;
    @Route('/items/{id}', { name: null, method: null, host: null }) show() {
      return this.id;
    }
  }
  class Home {
    @Route(null) home() {
      return 'home';
    }
  }
  const app = await createApp({ controllers: [Items, Home] });
  app.router.get(null, '/code', handler, { host: null, method: null });
  const replies = await Promise.all(['/items/7', '/', '/code'].map(async (path) => (await get(app, path)).text()));
  expect(replies).toEqual(['7', 'home', 'ok']);
  expect((await get(app, '/items/x')).status).toBe(404);
});

test('a group without a name leaves names alone, at any depth', () => {
  const router = new Router();
  router.group('/a', { middleware: 'auth' }).get('one', '/1', handler).group('b', '/b').get('two', '/2', handler);
  router.group('c', '/c').group(null, '/d').get('three', '/3', handler).group('e', '/e').get('four', '/4', handler);
  const describeRoute = (name: string) => [
    router.generate(name),
    router.route(name).group,
    router.route(name).middleware,
  ];
  expect(['one', 'b.two', 'c.three', 'c.e.four'].map(describeRoute)).toEqual([
    ['/a/1', undefined, ['auth']],
    ['/a/b/2', 'b', ['auth']],
    ['/c/d/3', 'c', []],
    ['/c/d/e/4', 'c.e', []],
  ]);
});

test('a name may be that of a function in the container, with its lifetime', async () => {
  let made = 0;
  class Visit {
    id = ++made;
  }
  const child = container.createChildContainer();
  child.register(Visit, { useClass: Visit }, { lifecycle: Lifecycle.ContainerScoped });
  child.registerInstance('show', async (ctx: any) => ctx.params.id).registerInstance('class', Visit);
  child.register('visit', {
    useFactory: (scope) => {
      const visit = scope.resolve(Visit);
      return () => String(visit.id);
    },
  });
  const logger = { error: jest.fn(), warn: jest.fn() };
  const app = await createApp({ container: child, logger });
  app.router.get('/show/{id}', 'show').get('/visit', 'visit');
  const read = async (path: string) => (await get(app, path)).text();
  expect(await read('/show/7')).toBe('7');
  expect(Number(await read('/visit')) + 1).toBe(Number(await read('/visit')));
  app.router.get('/class', 'class');
  await expect(app.start()).rejects.toThrow('neither a function nor an instance');
});

describe('toArray', () => {
  test('survives JSON with groups, RegExps and ties', () => {
    const router = new Router().get('first', '/t/{a:\\d+}', 'A').get('second', '/t/{b:\\w+}', ['B', 'show']);
    router.group('g', '/g/[id]', { middleware: 'auth' }).get('x', '/{sku}', 'C::x', { requirements: { sku: /ab/i } });
    const copy = restore(router);
    expect(copy.toArray()).toStrictEqual(router.toArray());
    expect(copy.match('GET', '/t/1').route.name).toBe('first');
    expect(copy.match('GET', '/g/1/AB')).toMatchObject({ route: { name: 'g.x' }, params: { id: '1', sku: 'AB' } });
    expect(copy.isValid('/g/1/c')).toBe(false);
  });

  test("a group's middleware still runs before the class's", async () => {
    const mark = (name: string) => (ctx: any, next: any) => {
      ctx.appendHeader('x-ran', name);
      return next();
    };
    @Use(mark('class'))
    class Page {
      handle() {}
    }
    const router = new Router();
    router.group('/g', { middleware: 'group' }).get('/x', 'Page', { middleware: 'own' });
    const app = await createApp({
      container: container.createChildContainer().register('Page', { useClass: Page }),
      middleware: { group: mark('group'), own: mark('own') },
    });
    app.router.add(...restore(router).toArray());
    expect((await get(app, '/g/x')).headers.get('x-ran')).toBe('group, class, own');
  });

  test.each([
    [{ handler }, 'handler'],
    [{ middleware: ['a', guard] }, 'middleware.1'],
    [{ options: { at: new Date() } }, 'options.at'],
    [{ bodyLimit: Infinity }, 'bodyLimit'],
  ])('refuses %p', (fields, path) => {
    const router = new Router().add({ name: 'n', path: '/p', ...fields });
    expect(() => router.toArray()).toThrow(`JSON cannot hold "${path}" of the route "n"`);
  });
});

test("app.listen warns of Express's callback", async () => {
  const app = await createApp();
  // A closed app opens no socket.
  await app.close();
  const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  await expect(app.listen(0, () => {})).rejects.toThrow('closed');
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('no callback'), expect.anything());
  warn.mockRestore();
});

test('a misspelt cookie option gets a warning', async () => {
  const app = await createApp();
  app.router.get('/', (ctx: any) => ctx.setCookie('a', 'b', { httponly: true }));
  const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  expect((await get(app, '/')).status).toBe(204);
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('httpOnly'), expect.anything());
  warn.mockRestore();
});
