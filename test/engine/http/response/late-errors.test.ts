import { once } from 'node:events';
import { get } from 'node:http';
import { Duplex, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { fromConnect, sse, type App, type Middleware } from 'routemark';
import { until } from '../../../support/client';
import { serve } from '../../../support/serve';

type Wait = (signal: AbortSignal) => Promise<unknown>;

async function* generate<T>(chunks: T[], wait: () => Promise<unknown>) {
  yield* chunks;
  await wait();
}

/** Each sends a request, and gives the function with which its client leaves. */
const CLIENTS = {
  'a socket': (_: App, url: string) => {
    const request = get(url).on('error', () => {});
    return () => request.destroy();
  },
  'app.fetch': (app: App, url: string) => {
    const client = new AbortController();
    const request = new Request(url, { signal: client.signal });
    app
      .fetch(request)
      .then((response) => response.text())
      .catch(() => {});
    return () => client.abort();
  },
};

describe.each([
  ['a generator before its first chunk', (wait: () => Promise<unknown>) => generate([], wait)],
  ['a generator after it', (wait: () => Promise<unknown>) => generate(['a'], wait)],
  ['a source of events', (wait: () => Promise<unknown>) => sse(generate([{ data: 'a' }], wait))],
])('once the client has left %s', (_, makeReply) => {
  async function listErrors(client: string, wait: Wait) {
    let isWaiting = false;
    const { app, server, logs } = await serve({}, ({ router }) =>
      router.get('/', ({ signal }) => makeReply(() => ((isWaiting = true), wait(signal)))),
    );
    const leave = CLIENTS[client](app, server.url);
    await until(() => isWaiting);
    leave();
    await app.close();
    return logs.error.map(({ message }) => message);
  }

  test.each(Object.keys(CLIENTS))('its failure is logged once, over %s', async (client) => {
    const failLate: Wait = async (signal) => {
      await once(signal, 'abort');
      await sleep(5);
      throw new Error('The write failed');
    };
    expect(await listErrors(client, failLate)).toEqual(['The write failed']);
  });

  test.each(Object.keys(CLIENTS))('the abort that it passes on is not, over %s', async (client) => {
    expect(await listErrors(client, (signal) => sleep(10_000, undefined, { signal }))).toEqual([]);
  });
});

describe('a stream that fails as it is closed', () => {
  const failure = () => new Error('The cursor did not close');
  const nodeStream = (chunk: unknown) => {
    const stream = new Readable({ objectMode: true, read() {}, destroy: (_error, done) => done(failure()) });
    stream.push(chunk);
    return stream;
  };
  const webStream = (chunk: unknown) =>
    new ReadableStream({ start: (controller) => controller.enqueue(chunk), cancel: () => Promise.reject(failure()) });
  const STREAMS = {
    'a node stream': () => nodeStream('a'),
    'a web stream': () => webStream('a'),
    'a node stream of events': () => sse(nodeStream({ data: 'a' })),
    'a web stream of events': () => sse(webStream({ data: 'a' })),
  };

  test.each(Object.keys(CLIENTS))('is logged once if Connect middleware has piped it, over %s', async (client) => {
    let hasBegun = false;
    const pipe = fromConnect((_req, res) => {
      nodeStream('a').pipe(res);
      hasBegun = true;
    });
    const { app, server, logs } = await serve({}, (each) => each.use(pipe));
    const leave = CLIENTS[client](app, server.url);
    await until(() => hasBegun);
    leave();
    await app.close();
    expect(logs.error.map(({ message }) => message)).toEqual([failure().message]);
  });

  describe.each(Object.entries(STREAMS))('%s', (_, makeStream) => {
    test.each(Object.keys(CLIENTS))('is logged once when its client leaves, over %s', async (client) => {
      let hasBegun = false;
      const { app, server, logs } = await serve({}, ({ router }) =>
        router.get('/', () => ((hasBegun = true), makeStream())),
      );
      const leave = CLIENTS[client](app, server.url);
      await until(() => hasBegun);
      leave();
      await app.close();
      expect(logs.error.map(({ message }) => message)).toEqual([failure().message]);
    });

    test('is logged once when HEAD leaves it unread', async () => {
      const { app, ask, logs } = await serve({}, ({ router }) => router.get('/', makeStream));
      expect((await ask('/', { method: 'HEAD' })).status).toBe(200);
      await app.close();
      expect(logs.error.map(({ message }) => message)).toEqual([failure().message]);
    });
  });
});

describe('closing a stream logs nothing', () => {
  const failure = new Error('Handled');

  test.each([
    ['a node stream', () => new Readable({ read() {} })],
    ['one that calls its end an abort', () => Duplex.from(generate(['a'], () => sleep(0)))],
    ['one that has failed before', () => new Readable({ read() {} }).destroy(failure)],
    ['a web stream that has failed before', () => new ReadableStream({ start: (control) => control.error(failure) })],
  ])('for %s that middleware replaces', async (_, makeStream) => {
    const replace: Middleware = async (_ctx, next) => (await next(), 'replaced');
    const { app, ask, logs } = await serve({}, ({ router }) => router.get('/', makeStream, { middleware: replace }));
    expect((await ask('/')).text).toBe('replaced');
    await app.close();
    expect(logs.error).toEqual([]);
  });
});
