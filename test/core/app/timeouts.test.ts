import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Body, file, Get, json, Post, RouteGroup, Router } from 'routemark';
import { z } from 'zod';
import { installed, startNode } from '../../support/child';
import { until } from '../../support/client';
import { project } from '../../support/project';
import { faultOf, recordedApp } from '../../support/serve';
import { open, TRANSPORTS } from '../../support/transports';

const slow = () => sleep(80, 'done');

/** Stops the clock, but not the timers. Gives the function that moves it. */
function stopClock(): (milliseconds: number) => void {
  let now = performance.now();
  jest.spyOn(performance, 'now').mockImplementation(() => now);
  return (milliseconds) => void (now += milliseconds);
}

afterEach(() => jest.restoreAllMocks());

describe.each(TRANSPORTS)('over $name', (transport) => {
  test.each(['at once', 'after a wait'])('a handler does not begin %s once the clock has passed', async (when) => {
    const passTime = stopClock();
    const handler = jest.fn(() => 'done');
    const onError = jest.fn();
    let signal!: AbortSignal;
    const { ask, logs } = await open(transport, { timeout: 60_000, onError }, (app) => {
      app.router.get('/', handler, {
        middleware(ctx, next) {
          signal = ctx.signal;
          passTime(60_001);
          return when === 'at once' ? next() : sleep(1).then(next);
        },
      });
    });
    expect([(await ask('/')).status, handler.mock.calls, logs.error]).toEqual([503, [], []]);
    expect(onError.mock.calls).toEqual([[signal.reason, expect.anything()]]);
  });

  test('an onError that hangs on an earlier error gives way to the standard 503', async () => {
    stopClock();
    const { ask } = await open(transport, { timeout: 10, onError: () => sleep(1000, 'late') }, ({ router }) =>
      router.get('/', () => Promise.reject(new Error('no connection'))),
    );
    expect(await ask('/')).toMatchObject({ status: 503, json: { code: 503 } });
  });

  test('the nearest timeout holds, and 0 lifts it', async () => {
    @RouteGroup('/base', { timeout: 10 })
    class Base {
      @Get('/slow') slow() {
        return slow();
      }
      @Get('/lifted', { timeout: 0 }) lifted() {
        return slow();
      }
    }
    const { ask } = await open(transport, { controllers: Base, timeout: 20 }, ({ router }) => {
      router.get('/app', slow).get('/longer', slow, { timeout: 10_000 });
      router.group('jobs', '/jobs', { timeout: 0 }).get('/a', slow).get('/b', slow, { timeout: 10 });
    });
    const paths = ['/app', '/longer', '/jobs/a', '/jobs/b', '/base/slow', '/base/lifted'];
    const statuses = await Promise.all(paths.map(async (path) => (await ask(path)).status));
    expect(statuses).toEqual([503, 200, 200, 503, 503, 200]);
  });

  test("a handler does not begin if its route's timeout has passed before the match", async () => {
    const handler = jest.fn(() => 'done');
    const { ask } = await open(transport, {}, (app) => {
      app.before((_, next) => sleep(40).then(next));
      app.router.get('/', handler, { timeout: 10 });
    });
    expect((await ask('/')).status).toBe(503);
    expect(handler).not.toHaveBeenCalled();
  });

  test("the 503 goes through onError with the Context's headers, and next() throws once the handler has ended", async () => {
    stopClock();
    const events: string[] = [];
    let finish!: () => void;
    const onError = (error: any) => json({ name: error.name }, error.status);
    const { ask, logs } = await open(transport, { timeout: 10, onError }, (app) => {
      app.use(async (ctx, next) => {
        ctx.setHeader('x-id', '7');
        await next().catch((error) => events.push(`rollback ${error === ctx.signal.reason}`));
        return 'dropped';
      });
      app.router.get('/', () => new Promise<void>((resolve) => (finish = resolve)).then(() => events.push('handler')));
    });
    expect(await ask('/')).toMatchObject({ status: 503, headers: { 'x-id': '7' }, json: { name: 'TimeoutError' } });
    expect(events).toEqual([]);
    finish();
    await until(() => events.length === 2);
    expect([events, logs.error]).toEqual([['handler', 'rollback true'], []]);
  });

  test('a handler that has not begun does not begin', async () => {
    const events: string[] = [];
    const waitAndNote = (what: string) => sleep(40).then(() => events.push(what));
    class Late {
      @Post('/values') take(@Body(z.object({}).refine(async () => waitAndNote('rule'))) _body: object) {
        events.push('handler');
      }
      @Get('/guard', { middleware: (_ctx, next) => waitAndNote('guard').then(next) }) show() {
        events.push('handler');
      }
    }
    const { ask } = await open(transport, { controllers: Late, timeout: 20 });
    expect([(await ask('/values', { json: {} })).status, (await ask('/guard')).status]).toEqual([503, 503]);
    await until(() => events.includes('guard'));
    await sleep(20);
    expect(events).not.toContain('handler');
  });

  test('onError may answer with a file, and a stream that has begun goes on', async () => {
    stopClock();
    const root = project({ 'busy.html': 'Busy' });
    const onError = () => Object.assign(file('busy.html', { root }), { status: 503 });
    const { ask } = await open(transport, { timeout: 40, onError }, ({ router }) =>
      router.get('/slow', slow).get('/rows', async function* () {
        yield 'begun, ';
        yield await slow();
      }),
    );
    expect([await ask('/slow'), await ask('/rows')]).toMatchObject([
      { status: 503, text: 'Busy' },
      { status: 200, text: 'begun, done' },
    ]);
  });
});

test('data from onError is the body of the error, whatever its keys', async () => {
  const data = { status: 200, headers: {} };
  const { app } = await recordedApp({ onError: () => data }, ({ router }) =>
    router.get('/', () => Promise.reject(new Error('the disk is full'))),
  );
  const response = await app.fetch(new Request('http://localhost/'));
  expect([response.status, await response.json()]).toEqual([500, data]);
});

test('a timeout is checked, saved with a table, and kept by the cache', async () => {
  expect((await faultOf({ timeout: '5s' as any })).message).toContain('milliseconds');
  const saved = new Router().get('/', 'Jobs::run', { timeout: 5 }).toArray();
  expect(new Router().add(saved).routes[0]!.timeout).toBe(5);

  const cwd = installed({
    'jobs.js': `class Jobs { run() { return new Promise((done) => setTimeout(done, 300)); } }
      require('routemark').Get('/', { timeout: 10 })(Jobs.prototype, 'run', { value() {} });
      exports.Jobs = Jobs;`,
    'main.js': `require('routemark').createApp({ controllers: 'jobs.js', cache: 'cache.json' }).then(async (app) =>
      console.log(require.resolve('./jobs.js') in require.cache, (await app.fetch(new Request('http://a/'))).status));`,
  });
  const run = async () => (await startNode(['main.js'], cwd).exited).stdout;
  expect([await run(), await run()]).toEqual([expect.stringContaining('true 503\n'), 'false 503\n']);
});

describe('app.close', () => {
  const ask = (app, path = '/') => app.fetch(new Request(`http://localhost${path}`));

  test('waits for a request without services and for its onResponse, and then refuses new ones', async () => {
    const events: string[] = [];
    const { app } = await recordedApp({}, (app) =>
      app.router.get('/', () => slow().then(() => events.push('handler'))),
    );
    app.onResponse(() => sleep(10).then(() => events.push('logged'))).onStop(() => events.push('stopped'));
    const running = ask(app);
    await app.close();
    expect([(await running).status, events]).toEqual([200, ['handler', 'logged', 'stopped']]);
    expect((await ask(app)).status).toBe(503);
  });

  test('does not wait for a caller of app.fetch that never reads a short stream', async () => {
    const root = project({ 'a.txt': 'a'.repeat(200_000) });
    const { app, logs } = await recordedApp({}, ({ router }) => router.get('/', () => file('a.txt', { root })));
    const response = await ask(app);
    // The test would time out first.
    await app.close({ timeout: 600_000 });
    expect([(await response.text()).length, logs.warn]).toEqual([200_000, []]);
  });

  test('cuts off at its timeout, and says how many requests it has given up on', async () => {
    const { app, logs } = await recordedApp({}, ({ router }) =>
      router.get('/polite', (ctx) => once(ctx.signal, 'abort')).get('/deaf', () => new Promise(() => {})),
    );
    const running = Promise.all([ask(app, '/polite'), ask(app, '/deaf')]);
    await app.close({ timeout: 10 });
    expect((await running).map(({ status }) => status)).toEqual([503, 503]);
    expect(logs.warn).toEqual([expect.stringContaining('1 of its requests is still running')]);
  });
});

test('a synchronous request adds no listener to its response', async () => {
  const { app } = await recordedApp({ timeout: 1000 }, ({ router }) => router.get('/', () => 'ok'));
  const added: unknown[] = [];
  const server = await app.listen(0);
  server.raw.prependListener('request', (_req, res) => res.on('newListener', (event) => added.push(event)));
  expect([await (await fetch(server.url)).text(), added]).toEqual(['ok', []]);
  await app.close();
});

test("loading a cached route's file does not use up its timeout", async () => {
  const cwd = installed({
    'pages/index.mjs': `await new Promise((resolve) => setTimeout(resolve, 600));
      export const route = { timeout: 400 };
      export default () => 'done';`,
    'main.js': `require('routemark').createApp({ pages: 'pages', cache: 'cache.json', logger: { ...console, info() {} } })
      .then((app) => app.fetch(new Request('http://localhost/'))).then(({ status }) => console.log(status));`,
  });
  for (let start = 0; start < 2; start++) expect((await startNode(['main.js'], cwd).exited).stdout).toBe('200\n');
});
