import { setTimeout as sleep } from 'node:timers/promises';
import { Context, Get, OnStart, OnStop, RouteGroup } from 'routemark';
import { container, inject, injectable, instanceCachingFactory, Lifecycle, scoped, singleton } from 'tsyringe';
import { startNode } from '../../support/child';
import { BIN, routemark, typeScriptProject } from '../../support/cli';
import { send, until } from '../../support/client';
import { faultOf, recordedApp, thrownBy } from '../../support/serve';
import { open, TRANSPORTS } from '../../support/transports';

/** A controller over a scoped service over two singletons, each of which notes its hooks. */
function stack(failing?: string) {
  const events: string[] = [];
  const note = async (event: string) => {
    await sleep(5);
    if (event === failing) throw new Error('no connection');
    events.push(event);
  };
  class Noting {
    @OnStart() start() {
      return note(`start ${this.constructor.name}`);
    }
    @OnStop() stop() {
      return note(`stop ${this.constructor.name}`);
    }
  }
  @singleton()
  class Database extends Noting {}
  @singleton()
  class Queue extends Noting {
    constructor(_database: Database) {
      super();
    }
  }
  @scoped(Lifecycle.ContainerScoped)
  class Transaction {
    constructor(_queue: Queue) {}
    dispose() {
      return sleep(20).then(() => note('rollback'));
    }
  }
  @injectable()
  class Jobs {
    constructor(_transaction: Transaction) {}
    @Get('/') async show(ctx: Context) {
      events.push('request');
      await sleep(Number(ctx.query.get('wait')));
      return events;
    }
  }
  return { events, controllers: [Jobs] };
}

test.each(TRANSPORTS)('over $name, the hooks run once before the first request', async (transport) => {
  const { controllers } = stack();
  const { json } = await open(transport, { controllers });
  const [first] = await Promise.all([json('/'), json('/')]);
  expect(first.filter((event: string) => event !== 'rollback').slice(0, 3)).toEqual([
    'start Database',
    'start Queue',
    'request',
  ]);
});

test('close lets requests finish and dispose, then stops dependents first, then what is outside the container', async () => {
  const { events, controllers } = stack();
  const { app } = await recordedApp({ controllers });
  app.onStop(() => events.push('first added')).onStop(() => events.push('last added'));
  expect(events).toEqual([]);
  const { url } = await app.listen(0);
  const running = fetch(`${url}/?wait=50`);
  await until(() => events.includes('request'));
  await Promise.all([app.close(), app.close()]);
  expect((await running).status).toBe(200);
  expect(events.slice(3)).toEqual(['rollback', 'stop Queue', 'stop Database', 'last added', 'first added']);
  await expect(send(Number(new URL(url).port), '/')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  await expect(app.listen(0)).rejects.toThrow('closed');
});

test('when a start hook fails, what has started is stopped, and the error names the class', async () => {
  const { events, controllers } = stack('start Queue');
  const { app, logs } = await recordedApp({ controllers });
  await expect(app.listen(0)).rejects.toThrow(/Queue failed to start: no connection\n.*lifecycle\.test\.ts/);
  expect((await app.fetch(new Request('http://localhost/'))).status).toBe(500);
  await app.close();
  expect([events, logs.error.length]).toEqual([['start Database', 'stop Database'], 1]);
});

test('a stop hook that fails is logged, and the rest run', async () => {
  const { events, controllers } = stack('stop Queue');
  const { app, logs } = await recordedApp({ controllers });
  app.onStop(() => events.push('outside')).onStop(() => Promise.reject(new Error('late')));
  await app.start();
  await app.close();
  expect(events.slice(2)).toEqual(['stop Database', 'outside']);
  expect(logs.error.map(({ message }) => message)).toEqual(['no connection', 'late']);
});

test('hooks run on whatever is built once: controllers, their transients, values, and singletons built earlier', async () => {
  const events: string[] = [];
  class Noting {
    @OnStart() start() {
      events.push(this.constructor.name);
    }
  }
  class Transient extends Noting {}
  class Value extends Noting {}
  @singleton()
  class Inner extends Noting {}
  @singleton()
  class Early {
    constructor(_inner: Inner) {}
  }
  @injectable()
  class Once extends Noting {
    constructor(_early: Early, _transient: Transient, _value: Value) {
      super();
    }
    @Get('/') show() {}
  }
  container.resolve(Early);
  const own = container.createChildContainer().registerInstance(Value, new Value());
  await (await recordedApp({ controllers: [Once], container: own })).app.start();
  expect([events.toSorted(), events.at(-1)]).toEqual([['Inner', 'Once', 'Transient', 'Value'], 'Once']);
});

test('what only a factory brings up in a request starts before the handler runs', async () => {
  class Client {
    isConnected = false;
    @OnStart() async connect() {
      this.isConnected = await sleep(5, true);
    }
  }
  @RouteGroup('/', { scope: 'request' })
  class Search {
    constructor(@inject('client') private client: Client) {}
    @Get() show() {
      return this.client.isConnected;
    }
  }
  const own = container
    .createChildContainer()
    .register('client', { useFactory: instanceCachingFactory(() => new Client()) });
  const { json } = await open(TRANSPORTS[0]!, { controllers: [Search], container: own });
  expect(await Promise.all([json('/'), json('/')])).toEqual([true, true]);
});

test('a hook on a class that is built for each request is an error at start', async () => {
  @scoped(Lifecycle.ContainerScoped)
  class Session {
    @OnStop() end() {}
  }
  @injectable()
  class User {
    constructor(_session: Session) {}
    @Get('/') show() {}
  }
  @RouteGroup('/', { scope: 'request' })
  class Own {
    @OnStart() warm() {}
    @Get() show() {}
  }
  expect((await faultOf({ controllers: [User] })).message).toMatch(
    /Session has @OnStop, but is built for each request[^]*dispose/,
  );
  expect((await faultOf({ controllers: [Own] })).message).toContain('Own has @OnStart');
  expect(thrownBy(() => (OnStart as any)({}, 'warm', {})).message).toContain('@OnStart()');
});

describe('from the command line', () => {
  const service = (name: string) => `import { OnStart, OnStop } from 'routemark'; import { singleton } from 'tsyringe';
    @singleton() export class ${name} { open = false;
      @OnStart() async start() { await null; this.open = true; console.error('started ${name}'); }
      @OnStop() stop() { console.error('stopped ${name}'); } }`;
  const files = {
    'src/db.ts': service('Db'),
    'src/unused.ts': service('Unused'),
    'src/controllers/a.ts': `import { Get, RouteGroup } from 'routemark'; import { Db } from '../db'; import '../unused';
      @RouteGroup() export class A { constructor(private db: Db) {} @Get('/') show() { return this.db.open; } }`,
    'src/app.ts': "export default { controllers: 'src/controllers', cache: 'cache.json' };",
  };

  test('routes and check run no hook, and check names a class whose hooks never run', async () => {
    const cwd = typeScriptProject(files);
    expect((await routemark(cwd, 'routes', 'src/app.ts')).stderr).toBe('');
    const { stderr } = await routemark(cwd, 'check', 'src/app.ts');
    expect(stderr).toContain('The hooks of Unused do not run');
    expect(stderr).not.toMatch(/started|Db/);
  });

  test("serve closes the app on a signal, and under the cache a file's hooks run before its first request", async () => {
    const cwd = typeScriptProject(files);
    await routemark(cwd, 'cache', 'src/app.ts');
    const child = startNode([BIN, 'serve', 'src/app.ts', '--port=0'], cwd);
    await until(() => child.stdout.includes('http'));
    expect(child.stderr).toBe('');
    const url = /http\S+/.exec(child.stdout)![0];
    expect(await Promise.all([1, 2].map(async () => (await fetch(url)).json()))).toEqual([true, true]);
    child.process.kill('SIGTERM');
    expect(await child.exited).toMatchObject({ status: 0, stderr: 'started Db\nstopped Db\n' });
  });
});
