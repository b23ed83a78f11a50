import { Context, Get, OnStart } from 'routemark';
import { container, inject, injectable, instanceCachingFactory, Lifecycle, scoped } from 'tsyringe';
import { installed, startNode } from '../../support/child';
import { recordedApp } from '../../support/serve';

@scoped(Lifecycle.ContainerScoped)
class Connection {
  dispose() {}
}

@scoped(Lifecycle.ContainerScoped)
class Basket {}

async function serveFactory(useFactory) {
  @injectable()
  class Show {
    constructor(@inject('it') private it: unknown) {}
    @Get('/', { scope: 'request' }) async show() {
      return { it: await this.it };
    }
  }
  const own = container.createChildContainer().register('it', { useFactory });
  const { app, logs } = await recordedApp({ controllers: Show, container: own });
  const askAs = async (user: string) => {
    const response = await app.fetch(new Request('http://localhost/', { headers: { 'x-user': user } }));
    return response.ok ? ((await response.json()) as any).it : response.status;
  };
  return { logs, askAs };
}

function keptByHand(make) {
  let kept;
  return (scope) => (kept ??= make(scope));
}
const readUser = (scope) => scope.resolve(Context).header('x-user');

describe.each([
  ['instanceCachingFactory', instanceCachingFactory],
  ['a cache of its own', keptByHand],
] as [string, any][])('%s', (_, cache) => {
  test.each([
    ['a string', readUser, 'ann'],
    ['a number', (scope) => readUser(scope).length, 3],
    ['a boolean', (scope) => readUser(scope) === 'ann', true],
    ['a Proxy', (scope) => new Proxy({ name: readUser(scope) }, {}), { name: 'ann' }],
    ['a promise', async (scope) => readUser(scope), 'ann'],
  ])('never gives %s of one request to another', async (_, make, first) => {
    const { askAs, logs } = await serveFactory(cache(make));
    expect([await askAs('ann'), await askAs('robert'), await askAs('robert')]).toEqual([first, 500, 500]);
    expect(logs.error[0]!.message).toContain('instancePerContainerCachingFactory');
  });

  test('nor what it reads after an await, nor to a request of another app', async () => {
    const late = await serveFactory(cache(async (scope) => (await null, readUser(scope))));
    await late.askAs('ann');
    expect(await late.askAs('robert')).toBe(500);

    const factory = cache(readUser);
    await (await serveFactory(factory)).askAs('ann');
    expect(await (await serveFactory(factory)).askAs('robert')).toBe(500);
  });

  test('keeps a scoped service that no request has seen, with a warning', async () => {
    const { askAs, logs } = await serveFactory(cache((scope) => [scope.resolve(Basket)]));
    expect([await askAs('ann'), await askAs('robert')]).toEqual([[{}], [{}]]);
    expect(logs.warn).toEqual([expect.stringContaining('for good')]);
  });
});

test('equal strings from a factory that does not cache are no fault', async () => {
  const { askAs, logs } = await serveFactory(readUser);
  expect([await askAs('ann'), await askAs('ann'), await askAs('robert'), logs.warn]).toEqual([
    'ann',
    'ann',
    'robert',
    [],
  ]);
});

test('a factory without a name that takes a scoped service runs once for each request', async () => {
  let calls = 0;
  const { askAs } = await serveFactory(
    (() => (scope) => ({ calls: ++calls, connection: scope.resolve(Connection) }))(),
  );
  expect([(await askAs('a')).calls, (await askAs('b')).calls, calls]).toEqual([1, 2, 2]);
});

test('no request stays in memory for the sake of a factory', async () => {
  const main = `const { Context, createApp } = require('routemark');
    const { container } = require('tsyringe');
    const contexts = [], constant = {};
    container.register('text', { useFactory: (scope) => scope.resolve(Context).host });
    container.register('constant', { useFactory: (scope) => (scope.resolve(Context), constant) });
    container.register('registers', { useFactory(scope) {
      const ctx = scope.resolve(Context);
      contexts.push(new WeakRef(ctx));
      return scope.register('tenant', { useFactory: () => ctx.host }).resolve('tenant');
    } });
    createApp().then(async (app) => {
      app.router.get('/', (ctx) => ['text', 'constant', 'registers', 'tenant'].map((token) => ctx.resolve(token)));
      for (let count = 0; count < 20; count++) await app.fetch(new Request('http://localhost/'));
      await new Promise((done) => setTimeout(done, 10));
      gc();
      console.log(contexts.length, contexts.filter((each) => each.deref()).length, typeof app);
    });`;
  expect(await startNode(['--expose-gc', '-e', main], installed({})).exited).toMatchObject({
    stdout: '20 0 object\n',
    stderr: '',
  });
});

test('a factory that the trial at start has used up is an error, and gives no undefined', async () => {
  let hasRun = false;
  let kept;
  const once = (scope) => (hasRun ? kept : ((hasRun = true), (kept = readUser(scope))));
  @injectable()
  class Show {
    constructor(@inject('it') _it: unknown) {}
    @Get('/') show() {}
  }
  const own = container.createChildContainer().register('it', { useFactory: once });
  const { app, logs } = await recordedApp({ controllers: Show, container: own });
  expect((await app.fetch(new Request('http://localhost/'))).status).toBe(500);
  expect(logs.error[0]!.message).toContain('runs only once');
});

test('hooks on what a factory makes for each request are warned of', async () => {
  class Client {
    @OnStart() connect() {}
  }
  const { askAs, logs } = await serveFactory(() => new Client());
  await askAs('ann');
  expect(logs.warn).toEqual([expect.stringContaining('they do not run')]);
});
