import { Context, Get, HttpError, QueryParam, RouteGroup, RouteParam, Use, type Next } from 'routemark';
import {
  container,
  delay,
  inject,
  injectable,
  injectAllWithTransform,
  injectWithTransform,
  instanceCachingFactory,
  instancePerContainerCachingFactory,
  Lifecycle,
  predicateAwareClassFactory,
  scoped,
  singleton,
  type DependencyContainer,
} from 'tsyringe';
import { until } from '../../support/client';
import { project } from '../../support/project';
import { serve } from '../../support/serve';

const as = (user: string) => ({ headers: { 'x-user': user } });

@scoped(Lifecycle.ContainerScoped)
class Basket {
  items: string[] = [];
}

@injectable()
class Checkout {
  constructor(readonly basket: Basket) {}
}

@injectable()
class Caller {
  constructor(readonly ctx: Context) {}
  get name() {
    return this.ctx.header('x-user');
  }
}

class Pool {
  isOpen = true;
  dispose = () => void (this.isOpen = false);
}

/** Serves `show` from a controller that takes the service "it", and with `perRequest` also the request's Basket. */
async function serveWith(
  useFactory: (c: DependencyContainer) => unknown,
  show: (it: any, basket: Basket) => unknown,
  perRequest = false,
) {
  @injectable()
  class Plain {
    constructor(@inject('it') private it: unknown) {}
    @Get('/') show() {
      return show(this.it, new Basket());
    }
  }
  @injectable()
  class PerRequest {
    constructor(
      private basket: Basket,
      @inject('it') private it: unknown,
    ) {}
    @Get('/') show() {
      return show(this.it, this.basket);
    }
  }
  const own = container.createChildContainer().register('it', { useFactory });
  const served = await serve({ controllers: [perRequest ? PerRequest : Plain], container: own });
  const three = async () => [
    await served.json('/', as('a')),
    await served.json('/', as('b')),
    await served.json('/', as('c')),
  ];
  return { ...served, three };
}

test('a controller, a middleware class and a page that reach only a scoped service are built for each request', async () => {
  @injectable()
  class AddOne {
    constructor(private basket: Basket) {}
    handle(_ctx: Context, next: Next) {
      this.basket.items.push('middleware');
      return next();
    }
  }
  @Use(AddOne)
  class Shop {
    constructor(private checkout: Checkout) {}
    @Get('/shop') add() {
      return [this.checkout.basket.items.push('handler'), ...this.checkout.basket.items];
    }
  }
  const page = `import { injectable, inject } from 'tsyringe';
    @injectable() export default class { constructor(@inject('basket') private b: any) {} render() { return this.b.items.push(1); } }`;
  const own = container.createChildContainer().register('basket', { useToken: Basket });
  const { json } = await serve({ controllers: [Shop], pages: project({ 'page.ts': page }), container: own });
  for (let round = 0; round < 2; round++) {
    expect([await json('/shop'), await json('/page')]).toEqual([[2, 'middleware', 'handler'], 1]);
  }
});

test("a scoped service that is registered above the app's container, after that was made, is still each request's own", async () => {
  const early = container.createChildContainer().createChildContainer();
  @scoped(Lifecycle.ContainerScoped)
  class Visitor {
    constructor(readonly ctx: Context) {}
  }
  @injectable()
  class Me {
    constructor(private visitor: Visitor) {}
    @Get('/') show() {
      return [this.visitor.ctx.header('x-user')];
    }
  }
  const { json } = await serve({ controllers: [Me], container: early });
  expect([await json('/', as('a')), await json('/', as('b'))]).toEqual([['a'], ['b']]);
});

test('a singleton that holds a scoped service gets a warning with the chain, and never holds a request’s', async () => {
  @singleton()
  class Keeper {
    constructor(readonly checkout: Checkout) {}
  }
  @injectable()
  class Shop {
    constructor(
      private basket: Basket,
      private keeper: Keeper,
    ) {}
    @Get('/') add() {
      this.basket.items.push('mine');
      return this.keeper.checkout.basket.items;
    }
  }
  const { json, logs } = await serve({ controllers: [Shop] });
  expect(logs.warn).toEqual([expect.stringMatching(/Keeper > Checkout > Basket[^]*@injectable\(\)/)]);
  expect([await json('/'), await json('/')]).toEqual([[], []]);
});

test('interceptors run in each request, for singletons, scoped services and the controller', async () => {
  @singleton()
  class Database {}
  @injectable()
  class Health {
    constructor(_database: Database, _basket: Basket) {}
    @Get('/') show() {}
  }
  const events: string[] = [];
  const own = container.createChildContainer();
  own.afterResolution(Database, () => void events.push('once'), { frequency: 'Once' });
  own.beforeResolution(Database, () => void events.push('database'));
  own.afterResolution(Basket, () => void events.push('basket'));
  own.afterResolution(Health, () => void events.push('controller'));
  const { ask } = await serve({ controllers: [Health], container: own });
  await ask('/');
  await ask('/');
  expect(events).toEqual(['database', 'once', 'basket', 'controller', 'database', 'basket', 'controller']);
});

test('useClass stands in for a controller, with request values or without', async () => {
  class Real {
    @RouteParam() id!: string;
    @Get('/{id}') show() {
      return ['real', this.id];
    }
  }
  @injectable()
  class Fake extends Real {
    constructor(private caller: Caller) {
      super();
    }
    override show() {
      return [this.caller.name!, this.id];
    }
  }
  const own = container.createChildContainer().register(Real, { useClass: Fake });
  const { json } = await serve({ controllers: [Real], container: own });
  expect([await json('/1', as('a')), await json('/2', as('b'))]).toEqual([
    ['a', '1'],
    ['b', '2'],
  ]);
});

test('dispose may be a field, one that throws does not stop the rest, and a route of that name is no dispose', async () => {
  const events: string[] = [];
  class Broken {
    dispose() {
      throw new Error('broken');
    }
  }
  class Cursor {
    dispose = () => void events.push('cursor');
  }
  @injectable()
  class Rows {
    @QueryParam('q', { default: '' }) q!: string;
    dispose = () => void events.push('controller');
    constructor(_broken: Broken, _cursor: Cursor) {}
    @Get('/') show() {}
  }
  @RouteGroup('/bin', { scope: 'request' })
  class Bin {
    @Get() dispose() {
      events.push('route');
    }
  }
  const { ask, logs } = await serve({ controllers: [Rows, Bin] });
  await ask('/bin');
  await ask('/');
  await until(() => events.includes('controller'));
  expect([events, logs.error.map(({ message }) => message)]).toEqual([['route', 'cursor', 'controller'], ['broken']]);
});

test("an HttpError from a service's constructor answers the request", async () => {
  @injectable()
  class SignedIn {
    constructor(caller: Caller) {
      if (!caller.name) throw new HttpError(401);
    }
  }
  @injectable()
  class Account {
    constructor(_user: SignedIn) {}
    @Get('/') show() {}
  }
  const { ask } = await serve({ controllers: [Account] });
  expect([(await ask('/')).status, (await ask('/', as('a'))).status]).toEqual([401, 204]);
});

describe.each([false, true])('a factory, in a controller that takes a scoped service too: %s', (perRequest) => {
  const keptByHand = () => {
    let pool: unknown;
    return (c: DependencyContainer) => (pool ??= c.resolve(Pool));
  };

  test.each([
    ['instanceCachingFactory', () => instanceCachingFactory((c) => c.resolve(Pool))],
    ['predicateAwareClassFactory', () => predicateAwareClassFactory(() => true, Pool, Pool)],
    ['a cache of its own', keptByHand],
  ])('that keeps a disposable through %s keeps it open', async (_, makeFactory) => {
    const pools = new Set();
    const { three } = await serveWith(makeFactory(), (pool) => [pool.isOpen, pools.add(pool).size], perRequest);
    expect(await three()).toEqual(Array(3).fill([true, 1]));
  });

  test.each([
    ['a plain function', () => (c: DependencyContainer) => ({ name: c.resolve(Caller).name })],
    ['instancePerContainerCachingFactory', () => instancePerContainerCachingFactory((c) => c.resolve(Caller))],
    ['predicateAwareClassFactory', () => predicateAwareClassFactory(() => true, Caller, Caller, false)],
    ['predicateAwareClassFactory with caching', () => predicateAwareClassFactory(() => true, Caller, Caller)],
    ['instanceCachingFactory', () => instanceCachingFactory((c) => c.resolve(Caller))],
  ])('that reaches the Context through %s gives each request its own', async (_, makeFactory) => {
    const { three } = await serveWith(makeFactory(), (caller) => [caller.name], perRequest);
    expect(await three()).toEqual([['a'], ['b'], ['c']]);
  });

  test('that caches for each container gives each request its own', async () => {
    const { three } = await serveWith(
      instancePerContainerCachingFactory(() => []),
      (list) => list.push(1),
      perRequest,
    );
    expect(await three()).toEqual([1, 1, 1]);
  });

  test("that caches an object around the Context is refused, rather than show another request's", async () => {
    const factory = instanceCachingFactory((c) => ({ caller: c.resolve(Caller) }));
    const { three, logs } = await serveWith(factory, (it) => ({ name: it.caller.name }), perRequest);
    expect(await three()).toMatchObject([{ name: 'a' }, { code: 500 }, { code: 500 }]);
    expect(logs.error[0]!.message).toMatch(/"it" has cached[^]*instancePerContainerCachingFactory/);
  });

  test('that caches an object around a scoped service is treated as a singleton that holds one', async () => {
    const factory = instanceCachingFactory((c) => ({ basket: c.resolve(Basket) }));
    const { three, logs } = await serveWith(factory, (it, own) => [own.items.push('x'), it.basket.items], perRequest);
    expect(await three()).toEqual(Array(3).fill([1, []]));
    expect(logs.warn).toEqual([expect.stringContaining('keeps a ContainerScoped service for good')]);
  });

  test('that caches an object around the container can go on using it', async () => {
    const factory = instanceCachingFactory((c) => () => c.resolve(Pool));
    const { three } = await serveWith(factory, (resolvePool) => resolvePool().isOpen, perRequest);
    expect(await three()).toEqual([true, true, true]);
  });
});

test("a factory gets the request's scoped service, and what it builds is disposed with the request", async () => {
  const pools: Pool[] = [];
  const factory = (c: DependencyContainer) => ({ basket: c.resolve(Basket), pool: c.resolve(Pool) });
  const { three } = await serveWith(factory, (it, basket) => [it.basket === basket, pools.push(it.pool)], true);
  expect(await three()).toEqual([1, 2, 3].map((count) => [true, count]));
  await until(() => pools.every(({ isOpen }) => !isOpen));
});

test('a controller whose factory needs no request is built once, and calls it once', async () => {
  let calls = 0;
  const { three } = await serveWith(
    () => ++calls,
    (it) => it,
  );
  expect(await three()).toEqual([1, 1, 1]);
});

test('a child container that a factory makes has scoped services of its own, and the same singletons', async () => {
  @singleton()
  class Settings {}
  const factory = (c: DependencyContainer) =>
    [Basket, Settings].map((type) => c.createChildContainer().resolve<any>(type));
  const show = ([basket, settings]: any[], own: Basket) => [
    basket === own,
    basket.items.push(1),
    settings === container.resolve(Settings),
  ];
  expect(await (await serveWith(factory, show, true)).three()).toEqual(Array(3).fill([false, 1, true]));
});

test('a factory that reads the Context may give undefined', async () => {
  const { three } = await serveWith(
    (c) => c.resolve<Context>(Context as any).state.user,
    (user) => [typeof user],
  );
  expect(await three()).toEqual(Array(3).fill(['undefined']));
});

test("a delayed scoped service behind a factory is each request's own", async () => {
  @injectable()
  class Lazy {
    constructor(@inject(delay(() => Basket)) readonly basket: Basket) {}
  }
  const { three } = await serveWith(
    (c) => c.resolve(Lazy),
    (lazy) => lazy.basket.items.push('x'),
  );
  expect(await three()).toEqual([1, 1, 1]);
});

test("a caching factory that resolves after an await never gets a request's own service", async () => {
  const factory = instanceCachingFactory(async (c) => (await null, c.resolve(Basket)));
  const { three, logs } = await serveWith(factory, async (it, own) => [(await it) === own], true);
  expect(await three()).toEqual(Array(3).fill([false]));
  expect(logs.warn).toContainEqual(expect.stringContaining('"Basket" outside a request'));
});

test("a child container that a factory makes has the request's Context", async () => {
  const factory = (c: DependencyContainer) => c.createChildContainer().resolve(Caller);
  const own = container.createChildContainer().register('caller', { useFactory: factory });
  const { json } = await serve({ container: own }, ({ router }) =>
    router.get('/', (ctx) => [ctx.resolve<Caller>('caller').name]),
  );
  expect([await json('/', as('ann')), await json('/', as('bob'))]).toEqual([['ann'], ['bob']]);
});

test.each(['beforeResolution', 'afterResolution'] as const)(
  '%s in a factory holds for that request alone',
  async (add) => {
    const own = container.createChildContainer().register('calls', {
      useFactory: (c) => {
        const calls: unknown[] = [];
        c[add](Basket, () => void calls.push(c.resolve(Caller).name), { frequency: 'Always' });
        c.resolve(Basket);
        return calls;
      },
    });
    const lists: unknown[] = [];
    const { ask } = await serve({ container: own }, ({ router }) =>
      router.get('/', (ctx) => void lists.push(ctx.resolve('calls'))),
    );
    for (const user of ['ann', 'bob']) await ask('/', as(user));
    expect(lists).toEqual([['ann'], ['bob']]);
  },
);

test("a transform gets the request's own service, or all of a token, and its arguments", async () => {
  class Greeting {
    transform(callers: Caller | Caller[], word: string) {
      return Array.isArray(callers) ? `${word} all ${callers.length}` : `${word} ${callers.name}`;
    }
  }
  @injectable()
  class Door {
    constructor(
      @injectWithTransform(Caller, Greeting, 'Hello') private one: string,
      @injectAllWithTransform('callers', Greeting as never, 'Bye') private all: string,
    ) {}
    @Get('/') show() {
      return [this.one, this.all];
    }
  }
  const own = container.createChildContainer().register('callers', Caller).register('callers', Caller);
  const { json } = await serve({ controllers: Door, container: own });
  expect([await json('/', as('ann')), await json('/', as('bob'))]).toEqual([
    ['Hello ann', 'Bye all 2'],
    ['Hello bob', 'Bye all 2'],
  ]);
});

test('a value may be a Proxy that refuses every key but its own', async () => {
  const mailer = new Proxy({} as { name: string }, {
    get(_, key) {
      if (key !== 'name') throw new Error(`Unexpected ${String(key)}`);
      return 'strict';
    },
  });
  @injectable()
  class Letters {
    constructor(@inject('mailer') private mailer: { name: string }) {}
    @Get('/') show() {
      return [this.mailer.name];
    }
  }
  const own = container.createChildContainer().register('mailer', { useValue: mailer });
  expect(await (await serve({ controllers: Letters, container: own })).json('/')).toEqual(['strict']);
});
