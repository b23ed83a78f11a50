import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Validate, ValidatorConstraint } from 'class-validator';
import { Body, Context, Get, OnStart, OnStop, Post, RouteParam, Use } from 'routemark';
import type { App, AppOptions, Next, ValueOptions } from 'routemark';
import { Model } from 'sequelize';
import { container, inject, injectable, singleton, type InjectionToken } from 'tsyringe';
import { routemark, typeScriptProject } from '../../support/cli';
import { faultOf, recordedApp, serve } from '../../support/serve';

let events: string[] = [];
beforeEach(() => {
  events = [];
});

const tick = () => new Promise((resolve) => setImmediate(resolve));
const read = async (app: App, path: string, init?: RequestInit) =>
  (await app.fetch(new Request(`http://localhost${path}`, init))).text();

class Database {
  constructor(readonly name: string) {}
  find(id: string) {
    return `${this.name} ${id}`;
  }
}

function opened(token: InjectionToken, name: string) {
  const useFactory = async () => {
    await tick();
    events.push(`open ${name}`);
    return new Database(name);
  };
  return { token, useFactory, dispose: (database: Database) => events.push(`close ${database.name}`) };
}

@singleton()
class Orders {
  constructor(readonly database: Database) {}
  @OnStart() start() {
    events.push(`start on ${this.database.name}`);
  }
  @OnStop() stop() {
    events.push('stop');
  }
}

@injectable()
class Shop {
  constructor(private orders: Orders) {}
  @Get('/shop') show() {
    return this.orders.database.name;
  }
}

const shop = { controllers: [Shop], provide: [opened(Database, 'db')] };

describe('provide', () => {
  test('runs factories in order at the start, and disposes in reverse after the stop hooks', async () => {
    const options = {
      controllers: [Shop],
      provide: [
        { token: 'region', useValue: 'eu', dispose: (region) => events.push(`leave ${region.toUpperCase()}`) },
        opened('first', 'first'),
        { token: 'orders', useClass: Orders, dispose: () => events.push('close orders') },
        {
          token: Database,
          useFactory: async (c) => new Database(`${c.resolve<Database>('first').name} ${c.resolve('region')}`),
          dispose: (database) => events.push(`close ${database.name}`),
        },
      ],
    } satisfies AppOptions;
    const { app, logs } = await recordedApp(options);
    expect(events).toEqual([]);
    expect(await read(app, '/shop')).toBe('first eu');
    expect(events.splice(0)).toEqual(['open first', 'start on first eu', 'start on first eu']);
    await app.close();
    expect(events).toEqual(['stop', 'stop', 'close orders', 'close first eu', 'close first', 'leave EU']);
    expect(logs).toEqual({ error: [], warn: [], info: [] });
    expect((await app.fetch(new Request('http://localhost/shop'))).status).toBe(503);
  });

  test('every kind of taker waits for the factory', async () => {
    @injectable()
    class Stamp {
      constructor(private orders: Orders) {}
      handle(ctx: Context, next: Next) {
        events.push(`stamp ${this.orders.database.name}`);
        return next();
      }
    }
    @ValidatorConstraint()
    @injectable()
    class IsDatabase {
      constructor(private database: Database) {}
      validate(value: string) {
        return value === this.database.name;
      }
    }
    class Input {
      @Validate(IsDatabase) name!: string;
    }
    @injectable()
    class PerRequest {
      constructor(
        private ctx: Context,
        private database: Database,
      ) {}
      @Use(Stamp) @Get('/rows/{id}') row(@RouteParam('id', { load: [Database, 'find'] }) row: unknown) {
        return `${row} ${this.database.name} ${this.ctx.resolve(Orders).database.name}`;
      }
      @Post('/rows') add(@Body() input: Input) {
        return input.name;
      }
    }
    @singleton()
    class Worker {
      constructor(@inject('wrapped') wrapped: string) {
        events.push(`worker ${wrapped}`);
      }
    }
    const child = container.createChildContainer();
    child.register('wrapped', { useFactory: (c) => c.resolve(Database).name });
    const options = { ...shop, controllers: [PerRequest], services: [Worker], container: child };
    const { app, ask, logs } = await serve(options, (app) => app.use(Stamp).router.get('/early', [Shop, 'show']));
    expect(events).toEqual(['open db', 'worker db', 'start on db']);
    expect((await ask('/rows/7')).text).toBe('db 7 db db');
    expect(events).toContain('stamp db');
    expect((await ask('/rows', { method: 'POST', json: { name: 'db' } })).text).toBe('db');
    expect((await ask('/rows', { method: 'POST', json: { name: 'no' } })).status).toBe(422);
    app.router.get('/late', [Shop, 'show']);
    expect([(await ask('/early')).text, (await ask('/late')).text]).toEqual(['db', 'db']);
    expect([logs.warn, logs.error]).toEqual([[], []]);
  });

  test("a singleton on an app's entries is that app's, and the container gets nothing", async () => {
    const { app: first } = await recordedApp(shop);
    const { app: second } = await recordedApp({ ...shop, provide: [opened(Database, 'other')] });
    expect([await read(first, '/shop'), await read(second, '/shop')]).toEqual(['db', 'other']);
    expect(container.isRegistered(Database)).toBe(false);
    expect(() => container.resolve(Orders)).toThrow('Database');
  });

  test('a value may be empty, and a factory resolves classes without type metadata', async () => {
    class Config {
      static inject = ['zero', 'none'];
      constructor(
        readonly zero: number,
        readonly none: unknown,
      ) {}
    }
    const { app } = await recordedApp({
      provide: [
        { token: 'zero', useValue: 0 },
        { token: 'none', useFactory: async () => undefined },
        { token: 'text', useFactory: (c) => Object.values(c.resolve(Config)).map(String).join() },
      ],
    });
    app.router.get('/', (ctx) => ctx.resolve('text'));
    expect(await read(app, '/')).toBe('0,undefined');
  });

  test('a close during the start waits for the running factory, and runs no other', async () => {
    const { app } = await recordedApp({ ...shop, provide: [opened('a', 'a'), ...shop.provide] });
    const starting = app.start().catch((error) => error.code);
    await Promise.resolve();
    await app.close();
    expect([await starting, events]).toEqual(['ERR_START', ['open a', 'close a']]);
  });

  test('a dispose that fails is logged, and the rest run', async () => {
    const failing = { token: 'b', useValue: 1, dispose: () => Promise.reject(new Error('stuck')) };
    const { app, logs } = await recordedApp({ provide: [opened('a', 'a'), failing] });
    await app.start();
    await app.close();
    expect([events, logs.error.length]).toEqual([['open a', 'close a'], 1]);
  });
});

describe('what stops the start', () => {
  class Broken {
    constructor() {
      throw new Error('no');
    }
  }
  class Hooked {
    @OnStart() start() {
      throw new Error('no');
    }
  }
  test.each<[RegExp, AppOptions['provide'] & {}]>([
    [/factory of "b" failed: refused/, [{ token: 'b', useFactory: () => Promise.reject(new Error('refused')) }]],
    [/"b" failed: "c" is needed before/, [{ token: 'b', useFactory: (c) => c.resolve('c') }, opened('c', 'c')]],
    [/"Database" is needed before/, [{ token: Database, useFactory: (c) => c.resolve(Orders) }]],
    [/Building b failed: no/, [{ token: 'b', useClass: Broken }]],
    [/Hooked failed to start/, [{ token: 'b', useFactory: () => new Hooked() }]],
  ])('%s leaves nothing open', async (message, entries) => {
    const { app } = await recordedApp({ provide: [opened('a', 'a'), ...entries] });
    await expect(app.listen(0)).rejects.toThrow(message);
    expect(events).toEqual(['open a', 'close a']);
    await app.close();
    expect(events).toHaveLength(2);
  });

  class Left {
    static inject = ['right'];
    constructor(readonly right: unknown) {}
  }
  class Right {
    static inject = ['left'];
    constructor(readonly left: unknown) {}
  }
  test.each<[RegExp, unknown[]]>([
    [/Entry 2 of "provide" has no token/, [{ useValue: 1 }]],
    [/Entry 2 of "provide" has no token/, [null]],
    [/"b" has useValue and useClass/, [{ token: 'b', useValue: 1, useClass: Left }]],
    [/"b" has nothing to provide/, [{ token: 'b', useClass: undefined }]],
    [/"inject"[^]*"b"/, [{ token: 'b', useFactory: () => 1, inject: [] }]],
    [/"a" is in "provide" twice/, [opened('a', 'a')]],
    [/Nothing is registered as "right"/, [{ token: 'left', useClass: Left }]],
    [
      /Left depends on itself[^]*left/,
      [
        { token: 'left', useClass: Left },
        { token: 'right', useClass: Right },
      ],
    ],
  ])('createApp finds %s', async (message, entries) => {
    const { message: given } = await faultOf({ provide: [opened('a', 'a'), ...(entries as never[])] });
    expect(given).toMatch(message);
    expect(events).toEqual([]);
  });

  test('createApp finds a hook on a class that is built for each request', async () => {
    class Each {
      @OnStart() start() {}
      @Get('/', { scope: 'request' }) show() {}
    }
    expect((await faultOf({ ...shop, controllers: [Each] })).message).toMatch('built for each request');
  });

  test('createApp refuses a handler whose class only a factory knows', async () => {
    const locators = [{ locate: (router: App['router']) => void router.get('/', 'a') }];
    const { code, message } = await faultOf({ provide: [opened('a', 'a')], locators });
    expect([code, message]).toEqual(['ERR_HANDLER', expect.stringContaining('useClass')]);
  });
});

describe('overrides', () => {
  @singleton()
  class Counter {
    count = 0;
    @OnStart() start() {
      events.push('start');
    }
    @OnStop() stop() {
      events.push('stop');
    }
  }
  @injectable()
  class Counting {
    constructor(private counter: Counter) {}
    @Get('/count') show() {
      return String(++this.counter.count);
    }
  }

  test('twenty apps side by side see nothing of each other, or of the container', async () => {
    const outside = container.resolve(Counter);
    const run = async (index: number) => {
      const overrides = [{ token: Database, useValue: new Database(`fake ${index}`) }];
      const { app } = await recordedApp({ ...shop, controllers: [Shop, Counting], overrides });
      const seen = [await read(app, '/count'), await read(app, '/shop'), await read(app, '/count')];
      await app.close();
      expect(seen).toEqual(['1', `fake ${index}`, '2']);
    };
    await Promise.all(Array.from({ length: 20 }, (_, index) => run(index)));
    expect(events).not.toContain('open db');
    expect(container.resolve(Counter)).toBe(outside);
    expect([outside.count, container.isRegistered(Database)]).toEqual([0, false]);
  });

  test('an empty list gives the app its own singletons', async () => {
    for (let round = 0; round < 2; round++) {
      const { app } = await recordedApp({ controllers: [Counting], overrides: [] });
      expect(await read(app, '/count')).toBe('1');
    }
  });

  test('only an override that nothing knows is a warning', async () => {
    const overrides = [Database, Counter, 'mailr'].map((token) => ({ token, useValue: {} }));
    const { logs } = await recordedApp({ controllers: [Shop], overrides });
    expect(logs.warn).toEqual([expect.stringContaining('"mailr" replaces nothing')]);
  });

  test('without them, the first app starts a shared singleton, and the last stops it', async () => {
    const make = async () => (await recordedApp({ controllers: [Counting] })).app;
    const [first, second, idle, later] = [await make(), await make(), await make(), await make()];
    await Promise.all([first.start(), second.start()]);
    await idle.close();
    await first.close();
    expect(events).toEqual(['start']);
    await second.close();
    await later.start();
    await later.close();
    expect(events).toEqual(['start', 'stop', 'start', 'stop']);
  });
});

test('a loader may be a static method', async () => {
  class Row {
    static prefix = 'row';
    static findByPk(id: string) {
      return id === '0' ? null : `${this.prefix} ${id}`;
    }
  }
  class Rows {
    @Get('/{id}') show(@RouteParam('id', { load: [Row, 'findByPk'] }) row: unknown) {
      return row;
    }
  }
  class User extends Model {}
  RouteParam('id', { load: [User, 'findByPk'] });
  RouteParam('id', { load: [Database as InjectionToken<Database>, 'find'] });
  RouteParam('id', { load: ['rows', 'find'] });
  RouteParam('id', { load: [Database, 'find'] } as const satisfies ValueOptions<Database>);
  RouteParam('id', { load: [Database, 'find'] } as ValueOptions<Database>);
  // @ts-expect-error It has no such method.
  RouteParam('id', { load: [Row, 'findByPK'] });
  // @ts-expect-error Nor has the service behind this token.
  RouteParam('id', { load: [Database as InjectionToken<Database>, 'fnd'] });
  const { ask } = await serve({ controllers: [Rows] });
  expect([(await ask('/7')).text, (await ask('/0')).status]).toEqual(['row 7', 404]);
});

describe('in a project', () => {
  const files = {
    'src/controllers/shop.ts': `import { Get, OnStart } from 'routemark';
      import { inject, injectable, singleton } from 'tsyringe';
      @singleton() class Orders { state = 'new'; constructor(@inject('db') readonly db: string) {} @OnStart() start() { this.state = 'started'; } }
      @injectable() export class Shop {
        constructor(private orders: Orders) {}
        @Get('/shop') show(): string { return this.orders.db + ' ' + this.orders.state; }
      }`,
    'src/app.ts': `export default {
      controllers: 'src/controllers',
      provide: [{ token: 'db', useFactory: async () => { console.log('CONNECTED'); return 'db'; } }],
    };`,
    'src/main.ts': `import { createApp } from 'routemark';
      import options from './app';
      createApp({ ...options, cache: 'routes.json', overrides: [] }).then(async (app) => {
        console.log(await (await app.fetch(new Request('http://localhost/shop'))).text());
      });`,
  };

  test.each(['routes', 'openapi', 'check'])('%s connects to nothing', async (command) => {
    const { stdout, stderr, status } = await routemark(typeScriptProject(files), command, 'src/app.ts');
    expect(stdout + stderr).not.toMatch(/CONNECTED|WARN_/);
    expect(status).toBe(0);
  });

  test('a file that the route cache has put off gets its providers', () => {
    const cwd = typeScriptProject(files);
    const run = () => execFileSync(process.execPath, ['-r', 'routemark/register', 'src/main.ts'], { cwd }).toString();
    expect(run()).toMatch(/was rebuilt.*\nCONNECTED\ndb started\n$/);
    expect(run()).toBe('CONNECTED\ndb started\n');
    expect(existsSync(join(cwd, 'routes.json'))).toBe(true);
  });
});

test("a singleton that reaches an entry through a factory of tsyringe's is the app's own", async () => {
  const parent = container.createChildContainer();
  @injectable()
  class Orders {
    constructor(@inject('alias') readonly database: string) {}
  }
  @injectable()
  class Shop {
    constructor(readonly orders: Orders) {}
    @Get('/') show() {
      return this.orders.database;
    }
  }
  parent.register('alias', { useFactory: (c) => c.resolve('database') }).registerSingleton(Orders);
  for (const name of ['first', 'second']) {
    const provide = [{ token: 'database', useFactory: async () => name }];
    const { app } = await recordedApp({ controllers: Shop, container: parent, provide });
    expect(await (await app.request('/')).text()).toBe(name);
    await app.close();
  }
});
