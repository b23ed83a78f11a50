import axios from 'axios';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { setImmediate as turn } from 'node:timers/promises';
import { Context, Get, HttpError, json, Upgrade } from 'routemark';
import { WebSocket } from 'ws';
import { send } from '../../support/client';
import { recordedApp, serve } from '../../support/serve';
import { open, portOf, TRANSPORTS } from '../../support/transports';

function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

async function isPending(promise: Promise<unknown>) {
  return (await Promise.race([promise, turn().then(() => turn('pending'))])) === 'pending';
}

afterEach(() => jest.useRealTimers());

describe('app.request', () => {
  test('takes a path or a URL, and sends json', async () => {
    const { app } = await recordedApp({});
    app.router.post('/echo', async (ctx) => [ctx.origin, ctx.header('content-type'), await ctx.body()]);
    const ask = async (...args: Parameters<typeof app.request>) => (await app.request(...args)).json();
    expect(await ask('/echo', { method: 'POST', json: null })).toEqual(['http://localhost', 'application/json', null]);
    const headers = { 'Content-Type': 'application/merge-patch+json' };
    expect(await ask(new URL('https://shop.test/echo'), { method: 'POST', headers, json: { a: 1 } })).toEqual([
      'https://shop.test',
      'application/merge-patch+json',
      { a: 1 },
    ]);
    expect((await app.request('//shop.test/echo', { method: 'POST' })).ok).toBe(false);
    await expect(app.request('/echo', { method: 'POST', json: 1, body: '1' })).rejects.toThrow('not both');
  });
});

describe('ctx.waitUntil', () => {
  test.each(['handler', 'onError', 'onResponse', 'late'])('holds idle and close when called: %s', async (where) => {
    const work = gate();
    let kept!: Context;
    const at = (place: string, ctx: Context) => void (place === where && ctx.waitUntil(work.opened));
    const { app } = await recordedApp({ onError: (_error, ctx) => at('onError', ctx) });
    app.onResponse((ctx) => at('onResponse', ctx));
    app.router.get('/', (ctx) => {
      at('handler', (kept = ctx));
      throw new HttpError(409);
    });
    expect((await app.request('/')).status).toBe(409);
    await turn();
    at('late', kept);
    const waits = [app.idle(), app.idle(), app.close()];
    expect(await isPending(Promise.race(waits))).toBe(true);
    work.open();
    await Promise.all(waits);
  });

  test('logs a rejection, and leaves the request as it was', async () => {
    const { app, logs } = await recordedApp({});
    const errors: unknown[] = [];
    app.onResponse((_ctx, { error }) => errors.push(error));
    app.router.get('/', (ctx) => (ctx.waitUntil(Promise.reject(new HttpError(404, 'lost'))), turn('ok')));
    app.router.get('/function', (ctx) => ctx.waitUntil((() => {}) as never));
    expect(await (await app.request('/')).text()).toBe('ok');
    await app.idle();
    expect([errors, logs.error.map(({ message }) => message)]).toEqual([[undefined], ['lost']]);
    expect((await app.request('/function')).status).toBe(500);
    expect(logs.error[1]!.message).toContain('takes a promise');
  });

  test('may feed a reply whose client leaves', async () => {
    const { app } = await recordedApp({});
    app.router.get('/', (ctx) => {
      const { readable, writable } = new TransformStream();
      const endless = new ReadableStream({ pull: (controller) => controller.enqueue(Buffer.from('x')) });
      ctx.waitUntil(endless.pipeTo(writable).catch(() => {}));
      return new Response(readable);
    });
    await (await app.request('/')).body!.cancel();
    await expect(app.idle()).resolves.toBeUndefined();
  });

  test('is cut off through ctx.signal by the timeout of close', async () => {
    const { app, logs } = await recordedApp({});
    let kept!: Context;
    app.router.get('/', (ctx) => ((kept = ctx), 'ok'));
    await app.request('/');
    kept.waitUntil(once(kept.signal, 'abort').then(() => kept.signal.throwIfAborted()));
    await app.close({ timeout: 1 });
    expect([kept.signal.aborted, logs.error, logs.warn]).toEqual([true, [], []]);
  });

  test('holds idle for a request that is passed on', async () => {
    const work = gate();
    const { app, ask } = await open(TRANSPORTS[2]!, {});
    app.before((ctx, next) => (ctx.waitUntil(work.opened), next()));
    expect((await ask('/nowhere')).status).toBe(404);
    expect(await isPending(app.idle())).toBe(true);
    work.open();
    await app.idle();
  });
});

test.each(TRANSPORTS)('close({ grace }) goes on serving, and then closes: $name', async (transport) => {
  const { app, ask } = await open(transport, {});
  const onStop = jest.fn();
  app.onStop(onStop).router.get('/ready', () => json({}, app.closing ? 503 : 200));
  app.router.get('/', () => 'served');
  expect((await ask('/ready')).status).toBe(200);
  jest.useFakeTimers();
  const closed = app.close({ grace: 5000 });
  expect(app.closing).toBe(true);
  expect((await ask('/ready')).status).toBe(503);
  const { status, headers } = await ask('/', { headers: { connection: 'keep-alive' } });
  expect([status, headers.connection, onStop.mock.calls]).toEqual([200, 'close', []]);
  jest.advanceTimersByTime(5000);
  await closed;
  expect(onStop).toHaveBeenCalledTimes(1);
});

test("ctx.route is the table's own record, and has one template whichever parts a request leaves out", async () => {
  const { app } = await recordedApp({});
  const show = ({ route }: Context) => [route!.template, app.router.routes.includes(route!)];
  app.router.get('/users/{id::int}[/{tab}]', show).get('/plain/{id::int}', show);
  const paths = ['/users/1', '/users/1/posts?a=b', '/plain/1'];
  expect(await Promise.all(paths.map(async (path) => (await app.request(path)).json()))).toEqual([
    ['/users/{id}/{tab}', true],
    ['/users/{id}/{tab}', true],
    ['/plain/{id}', true],
  ]);
  expect(app.router.routes.map(({ template }) => template).sort()).toEqual(['/plain/{id}', '/users/{id}/{tab}']);
});

describe('after the client has left', () => {
  class APIUserAbortError extends Error {}
  const named = (fields: object) => Object.assign(new Error('failed'), fields);
  const circle = named({});
  circle.cause = circle;
  const CASES: [string, number, (signal: AbortSignal) => unknown][] = [
    ['a wrapped abort', 0, ({ reason }) => new HttpError(502, 'No quote', { cause: named({ cause: reason }) })],
    ["an SDK's own error", 0, () => new APIUserAbortError()],
    ['aborts only', 0, ({ reason }) => new AggregateError([reason, reason])],
    ['an abort and a failure', 1, ({ reason }) => new AggregateError([reason, named({})])],
    ['a failure', 1, () => named({})],
    ['a timeout of axios', 1, () => named({ code: 'ECONNABORTED' })],
    ['a refused transaction', 1, () => named({ name: 'TransactionCanceledException' })],
    ['causes in a circle', 1, () => circle],
  ];

  async function countLogs(handler: (ctx: Context) => unknown, begun?: Promise<unknown>) {
    const { app, logs } = await recordedApp({});
    app.router.get('/', handler);
    const client = new AbortController();
    const reply = app.request('/', { signal: client.signal });
    await (begun ?? turn());
    client.abort();
    await Promise.all([reply, app.idle()]);
    return logs.error.length;
  }

  test.each(CASES)('%s is logged %d times', async (_name, count, make) => {
    expect(await countLogs(({ signal }) => once(signal, 'abort').then(() => Promise.reject(make(signal))))).toBe(count);
  });

  test('a call of axios is not logged', async () => {
    const upstream = createServer(() => {});
    const url = `http://127.0.0.1:${await portOf(upstream)}`;
    expect(await countLogs(({ signal }) => axios.get(url, { signal, proxy: false }), once(upstream, 'request'))).toBe(
      0,
    );
  });
});

describe('under a fake clock', () => {
  test('close ends after a WebSocket, an unused connection and a stream that fails', async () => {
    jest.useFakeTimers();
    class Chat {
      @Upgrade('/chat') join(socket: WebSocket) {
        socket.send('hello');
      }
      @Get('/broken') async *broken() {
        yield 'first';
        throw new Error('broken');
      }
    }
    const { app, server } = await serve({ controllers: [Chat] });
    await once(new WebSocket(`ws://127.0.0.1:${server.port}/chat`), 'message');
    await expect((await app.request('/broken')).text()).rejects.toThrow('broken');
    await send(server.port, '/');
    const accepted = once(server.raw, 'connection');
    connect(server.port, '127.0.0.1');
    await accepted;
    await app.close();
    await app.idle();
  });

  test("a route's timeout follows it", async () => {
    jest.useFakeTimers();
    const { app } = await recordedApp({});
    app.router.get('/', ({ signal }) => once(signal, 'abort'), { timeout: 60_000 });
    const reply = app.request('/');
    await jest.advanceTimersByTimeAsync(60_000);
    expect((await reply).status).toBe(503);
  });
});
