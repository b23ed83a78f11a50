import { setTimeout as sleep } from 'node:timers/promises';
import { Context, createParamDecorator, Get, OnStart, OnStop, Use } from 'routemark';
import {
  container,
  delay,
  inject,
  injectable,
  injectAll,
  instanceCachingFactory,
  Lifecycle,
  scoped,
  singleton,
} from 'tsyringe';
import { installed, startNode } from '../../support/child';
import { until } from '../../support/client';
import { faultOf, recordedApp, thrownBy } from '../../support/serve';
import { open, TRANSPORTS } from '../../support/transports';

@scoped(Lifecycle.ContainerScoped)
class Basket {
  items: string[] = [];
  isDisposed = false;
  dispose() {
    this.isDisposed = true;
  }
}

describe.each(TRANSPORTS)('ctx.resolve over $name', (transport) => {
  test('gives middleware and parameter decorators the scoped instance of the controller, and a mock', async () => {
    abstract class Mailer {
      abstract name: string;
    }
    const Items = createParamDecorator((ctx) => ctx.resolve(Basket).items);
    @Use((ctx, next) => (ctx.resolve(Basket).items.push(ctx.resolve(Mailer).name), next()))
    class Base {
      constructor(private basket: Basket) {}
      @Get('/') show(@Items() items: string[]) {
        return [items === this.basket.items, ...items];
      }
    }
    class Shop extends Base {}
    const own = container.createChildContainer().registerInstance(Mailer as any, { name: 'mock' });
    const { json } = await open(transport, { controllers: Shop, container: own });
    expect([await json('/'), await json('/')]).toEqual(Array(2).fill([true, 'mock']));
  });

  test('what it builds is disposed, and afterwards only singletons can be had', async () => {
    @singleton()
    class Settings {}
    let kept!: { ctx: Context; basket: Basket };
    const { ask } = await open(transport, {}, ({ router }) =>
      router.get('/', (ctx) => void (kept = { ctx, basket: ctx.resolve(Basket) })),
    );
    await ask('/');
    await until(() => kept.basket.isDisposed);
    expect(thrownBy(() => kept.ctx.resolve(Basket)).message).toContain('disposed');
    expect(kept.ctx.resolve(Settings)).toBe(container.resolve(Settings));
  });
});

test('ctx.resolve needs no type metadata, and says what is wrong with a token', async () => {
  class Listed {
    static inject = [Basket];
    constructor(readonly basket: Basket) {}
  }
  class Unlisted {
    constructor(readonly basket: Basket) {}
  }
  const tokens = { listed: Listed, unlisted: Unlisted, unknown: 'mailer', circle: undefined };
  const { ask, logs } = await open(TRANSPORTS[1]!, {}, ({ router }) =>
    router.get('/{name}', (ctx) => [ctx.resolve<any>(tokens[ctx.params.name!]).basket === ctx.resolve(Basket)]),
  );
  expect((await ask('/listed')).json).toEqual([true]);
  for (const path of ['/unlisted', '/unknown', '/circle']) await ask(path);
  expect(logs.error.map(({ message }) => message)).toEqual(
    ['static inject', 'Nothing is registered as "mailer"', 'import each other'].map(expect.stringContaining),
  );
});

function defineWorker(events: string[]) {
  // As PrismaClient does. Its Proxy hides the prototype too.
  class Client {
    constructor() {
      return new Proxy(this, { getPrototypeOf: () => Object.prototype });
    }
  }
  @singleton()
  class Database extends Client {
    @OnStart() async connect() {
      events.push(await sleep(5, 'connect'));
    }
    @OnStop() disconnect() {
      events.push('disconnect');
    }
  }
  @singleton()
  class Worker {
    constructor(_database: Database) {}
    @OnStart() run() {
      events.push('run');
    }
    @OnStop() halt() {
      events.push('halt');
    }
  }
  return { Database, Worker };
}

test('the hooks of the services run in order of dependency, on a Proxy too', async () => {
  const events: string[] = [];
  const { Database, Worker } = defineWorker(events);
  const { app, logs } = await recordedApp({ services: [Worker, Database] });
  expect(events).toEqual([]);
  await app.start();
  await app.close();
  expect([events, logs.warn]).toEqual([['connect', 'run', 'halt', 'disconnect'], []]);
});

test('a Proxy that is registered as a value gets its hooks, and that of delay builds nothing', async () => {
  const events: string[] = [];
  const { Database } = defineWorker(events);
  class Lazy {
    constructor() {
      events.push('lazy');
    }
  }
  @injectable()
  class Users {
    constructor(@inject('db') _db: unknown, @inject(delay(() => Lazy)) _lazy: Lazy) {}
    @Get('/') list() {}
  }
  const own = container.createChildContainer().registerInstance('db', new Database());
  await (await recordedApp({ controllers: Users, container: own })).app.start();
  expect(events).toEqual(['connect']);
});

test('a service that only ctx.resolve reaches is started late, with a warning that names the option', async () => {
  const events: string[] = [];
  const { Database } = defineWorker(events);
  const { app, ask, logs } = await open(TRANSPORTS[1]!, {}, ({ router }) =>
    router.get('/', (ctx) => void ctx.resolve(Database)),
  );
  await ask('/');
  await app.close();
  expect([events, logs.warn]).toEqual([['connect', 'disconnect'], [expect.stringContaining('services: [Database]')]]);
});

test('a token starts its last registration, and a singleton with injectAll starts them all', async () => {
  async function listStarted(service: string | (new (...args: never[]) => object)) {
    const started: string[] = [];
    const own = container.createChildContainer();
    for (const name of ['mail', 'reports']) {
      class Job {
        @OnStart() start() {
          started.push(name);
        }
      }
      own.registerSingleton('job', Job);
    }
    await (await recordedApp({ services: [service], container: own })).app.start();
    return started;
  }
  @singleton()
  class Jobs {
    constructor(@injectAll('job') _jobs: unknown[]) {}
  }
  expect([await listStarted('job'), await listStarted(Jobs)]).toEqual([['reports'], ['mail', 'reports']]);
});

test('the services are checked at start', async () => {
  @singleton()
  class Broken {
    constructor(@inject('queue') _queue: unknown) {}
  }
  expect((await faultOf({ services: [Broken] })).message).toContain('Nothing is registered as "queue"');
  expect((await faultOf({ services: [Basket] })).message).toContain('only a request has');
  expect((await faultOf({ services: [undefined as any] })).message).toContain('import each other');
});

test("under the route cache, a service that a controller's file registers is still found", async () => {
  const cwd = installed({
    'jobs.js': `class Jobs { list() {} }
      require('routemark').Get('/')(Jobs.prototype, 'list', { value() {} });
      require('tsyringe').container.register('worker', { useFactory: () => (console.log('built'), {}) });
      exports.Jobs = Jobs;`,
    'main.js': `require('routemark').createApp({ controllers: 'jobs.js', cache: 'cache.json', services: ['worker'] });`,
  });
  await startNode(['main.js'], cwd).exited;
  expect(await startNode(['main.js'], cwd).exited).toMatchObject({ stdout: 'built\n', stderr: '' });
});

test('a request that a start hook sends waits for the start, which runs once', async () => {
  const events: string[] = [];
  let warmUp!: Promise<Response>;
  @singleton()
  class Warmer {
    @OnStart() async start() {
      events.push('starting');
      if (events.length === 1) warmUp = app.fetch(new Request('http://localhost/'));
      await sleep(1);
      events.push('started');
    }
  }
  const { app } = await recordedApp({ services: [Warmer] }, ({ router }) => router.get('/', () => events));
  await app.start();
  expect(await (await warmUp).json()).toEqual(['starting', 'started']);
});

test('each app on a container starts what a caching factory resolved for the first', async () => {
  const events: string[] = [];
  @singleton()
  class Database {
    @OnStart() open() {
      events.push('database');
    }
  }
  class Worker {
    constructor(readonly database: Database) {}
    @OnStart() start() {
      events.push('worker');
    }
  }
  const own = container.createChildContainer();
  own.register('worker', { useFactory: instanceCachingFactory((scope) => new Worker(scope.resolve(Database))) });
  for (let round = 0; round < 2; round++) {
    const { app } = await recordedApp({ container: own, services: ['worker'] });
    await app.start();
    await app.close();
  }
  expect(events).toEqual(['database', 'worker', 'database', 'worker']);
});

test("hooks that will not run are named: behind a promise, or spelled as Nest's", async () => {
  @singleton()
  class Mailer {
    onModuleInit() {}
    @OnStop() onModuleDestroy() {}
  }
  const own = container.createChildContainer();
  own.register('worker', { useFactory: instanceCachingFactory(async () => ({})) });
  const { logs } = await recordedApp({ container: own, services: ['worker', Mailer] });
  expect(logs.warn).toEqual([
    expect.stringMatching(/worker.* is a promise[^]*WARN_HOOK/),
    expect.stringMatching(/Mailer.onModuleInit is named as a hook of Nest's[^]*@OnStart\(\)[^]*WARN_HOOK/),
  ]);
});
