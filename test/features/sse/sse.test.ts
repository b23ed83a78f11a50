import { EventEmitter, on, once } from 'node:events';
import { connect } from 'node:net';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { EventSource } from 'eventsource';
import { sse } from 'routemark';
import { until } from '../../support/client';
import { serve, thrownBy } from '../../support/serve';

const serveEvents = (events: () => any, options = {}) =>
  serve({}, ({ router }) => router.get('/', () => sse(events(), options)));

test('an EventSource gets data, names and ids, and no text can forge a field', async () => {
  const forging = 'a\n\nevent: forged\rdata: b\r\n';
  const { server } = await serveEvents(async function* () {
    yield { data: forging, id: 1, retry: 5000 };
    yield { data: { cents: 2n }, event: 'price', id: '2\nevent: forged' };
    yield { data: ' ', event: 'done' };
  });
  const source = new EventSource(server.url);
  const seen: unknown[] = [];
  for (const name of ['message', 'price', 'forged', 'done'])
    source.addEventListener(name, ({ type, data, lastEventId }) => seen.push([type, data, lastEventId]));
  await once(source, 'done');
  source.close();
  expect(seen).toEqual([
    ['message', 'a\n\nevent: forged\ndata: b\n', '1'],
    ['price', '{"cents":"2"}', '2 event: forged'],
    ['done', ' ', expect.any(String)],
  ]);
});

test('a comment goes out while the source is silent, and no event is lost to it', async () => {
  const { ask } = await serveEvents(
    async function* () {
      yield await sleep(100, { data: 'late' });
    },
    { heartbeat: 10 },
  );
  expect((await ask('/')).text).toMatch(/^(:\n\n)+data: late\n\n$/);
});

test('a client that leaves closes a silent source', async () => {
  const emitter = new EventEmitter();
  const { server } = await serveEvents(() => on(emitter, 'event'));
  const response = await fetch(server.url);
  expect(emitter.listenerCount('event')).toBe(1);
  await response.body!.cancel();
  await until(() => emitter.listenerCount('event') === 0);
});

test.each(['server', 'app'] as const)(
  '%s.close ends a stream cleanly, and cuts off one that nobody reads',
  async (closer) => {
    const emitter = new EventEmitter();
    let isFlooding = false;
    const served = await serveEvents(() => on(emitter, 'event'));
    served.app.router.get('/flood', () =>
      sse(
        (function* () {
          for (isFlooding = true; ;) yield { data: 'a'.repeat(100_000) };
        })(),
      ),
    );
    const stalled = connect(served.server.port, '127.0.0.1').on('error', () => {});
    stalled.write('GET /flood HTTP/1.1\r\nHost: a\r\n\r\n');
    const response = await fetch(served.server.url);
    await until(() => isFlooding);
    // The test would time out first.
    await served[closer].close({ timeout: 600_000 });
    expect([await response.text(), emitter.listenerCount('event')]).toEqual(['', 0]);
    stalled.destroy();
  },
);

test('closing the server releases a generator that waits on ctx.signal', async () => {
  const emitter = new EventEmitter();
  async function* events(signal: AbortSignal) {
    for await (const [data] of on(emitter, 'event', { signal })) yield { data };
  }
  const { server, logs } = await serve({}, ({ router }) => router.get('/', (ctx) => sse(events(ctx.signal))));
  const response = await fetch(server.url);
  await server.close();
  expect([await response.text(), emitter.listenerCount('event'), logs.error]).toEqual(['', 0, []]);
});

test('with drain, a stream finishes while the server closes', async () => {
  const { server } = await serveEvents(
    async function* () {
      yield await sleep(500, { data: 'last' });
    },
    { drain: true },
  );
  const response = await fetch(server.url);
  await server.close();
  expect(await response.text()).toBe('data: last\n\n');
});

test('what is no event is an error that says what to write', async () => {
  expect(thrownBy(() => sse(async function* () {} as any)).message).toContain('call it');
  const { ask, logs } = await serveEvents(() => [{ price: 1 }]);
  await expect(ask('/')).rejects.toMatchObject({ code: 'ECONNRESET' });
  expect(logs.error[0]!.message).toContain('yield { data: value }');
});

test.each([-1, 1.5, '5'])('a retry of %j is an error', async (retry) => {
  const { ask, logs } = await serveEvents(() => [{ retry }]);
  await expect(ask('/')).rejects.toMatchObject({ code: 'ECONNRESET' });
  expect(logs.error).toMatchObject([{ code: 'ERR_REPLY', message: expect.stringContaining('whole number') }]);
});

test('a client that leaves cancels a silent web stream', async () => {
  const cancel = jest.fn();
  const { server } = await serveEvents(
    () => new ReadableStream({ start: (controller) => controller.enqueue({ data: 'first' }), cancel }),
  );
  const reader = (await fetch(server.url)).body!.getReader();
  expect(Buffer.from((await reader.read()).value).toString()).toBe('data: first\n\n');
  await reader.cancel();
  await until(() => cancel.mock.calls.length === 1, 2000);
});

test('a node stream that fails before it is read does not end the process', async () => {
  const source = new PassThrough({ objectMode: true });
  const { ask, logs } = await serve({}, (app) => {
    app.use(async (_ctx, next) => {
      const reply = await next();
      source.destroy(new Error('The feed is down'));
      return sleep(10, reply);
    });
    app.router.get('/', () => sse(source));
  });
  await expect(ask('/')).rejects.toMatchObject({ code: 'ECONNRESET' });
  expect(logs.error.map(({ message }) => message)).toEqual(['The feed is down']);
});
