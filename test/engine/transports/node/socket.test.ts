import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { Readable } from 'node:stream';
import { createApp, json } from 'routemark';
import { sendRaw, until } from '../../../support/client';
import { serve } from '../../../support/serve';

const head = (line: string, ...fields: string[]) => [`${line} HTTP/1.1`, ...fields, '', ''].join('\r\n');
const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

describe('what only a socket can send', () => {
  const served = serve({ bodyLimit: 100 }, ({ router }) => {
    router.get('/b', () => 'b').post('/echo', (ctx) => ctx.body());
    router.group('staff', '/staff', { middleware: () => json('no', 401) }).get('/', () => 'in');
  });

  test.each([
    ['GET /a/../b', ['Host: a'], 400],
    ['GET /a/%2e%2e/b', ['Host: a'], 400],
    ['GET /b', ['Host: '], 400],
    ['GET /b', ['Host: a/b'], 400],
    ['GET /b', ['Host: a', 'Host: b'], 400],
    ['GET /b', [], 400],
    ['GET http://localhost/staff', ['Host: a'], 401],
    ['GET http://user@localhost/b', ['Host: a'], 400],
    ['GET //b', ['Host: a'], 404],
    ['OPTIONS *', ['Host: a'], 204],
    ['GET /b c', ['Host: a'], 400],
    ['GET /b', ['Host: a', `X-A: ${'a'.repeat(20_000)}`], 431],
  ])('%s with %#', async (line, fields, status) => {
    const { server } = await served;
    expect(await sendRaw(server.port, head(line, ...fields, 'Connection: close'))).toMatch(`HTTP/1.1 ${status} `);
  });

  test("a target too long for node's parser is a 414 too", async () => {
    expect(await sendRaw((await served).server.port, head(`GET /${'a'.repeat(82_000)}`, 'Host: a'))).toMatch(
      'HTTP/1.1 414 ',
    );
  });

  test.each([
    ['declared', head('POST /echo', 'Host: a', 'Content-Length: 1000000')],
    ['chunked', `${head('POST /echo', 'Host: a', 'Transfer-Encoding: chunked')}ff\r\n${'a'.repeat(255)}\r\n`],
  ])('a %s body over the limit is refused before it ends', async (_, start) => {
    const socket = connect((await served).server.port, '127.0.0.1');
    socket.write(start);
    expect(String(await once(socket, 'data'))).toMatch('HTTP/1.1 413 ');
    socket.destroy();
  });
});

test('a client that leaves mid-upload aborts the signal, and nothing is logged', async () => {
  const seen: string[] = [];
  const { server, logs } = await serve({}, ({ router }) =>
    router.post('/', (ctx) => {
      seen.push('started');
      ctx.signal.onabort = () => seen.push('aborted');
      return ctx.body().finally(() => seen.push('settled'));
    }),
  );
  const socket = connect(server.port, '127.0.0.1');
  socket.write(`${head('POST /', 'Host: a', 'Content-Length: 100')}abc`);
  await until(() => seen.length === 1);
  socket.destroy();
  await until(() => seen.length === 3);
  expect([seen.sort(), logs.error]).toEqual([['aborted', 'settled', 'started'], []]);
});

test('a client that leaves aborts a pipelined request whose reply waits for its turn', async () => {
  const signals: AbortSignal[] = [];
  const { server, logs } = await serve({}, ({ router }) =>
    router.get('/', ({ signal }) => (signals.push(signal), once(signal, 'abort'))),
  );
  const socket = connect(server.port, '127.0.0.1');
  socket.write(head('GET /', 'Host: a').repeat(2));
  await until(() => signals.length === 2);
  socket.destroy();
  await until(() => signals[0]!.aborted);
  expect([signals[1]!.aborted, logs.error]).toEqual([true, []]);
});

test('a client that never ends a refused body is cut off after five seconds', async () => {
  const { server } = await serve({ bodyLimit: 100 }, ({ router }) => router.post('/', (ctx) => ctx.body()));
  const accepted = once(server.raw, 'connection');
  jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask'] });
  try {
    const socket = connect(server.port, '127.0.0.1');
    socket.write(head('POST /', 'Host: a', 'Content-Length: 1000'));
    expect(String(await once(socket, 'data'))).toMatch('HTTP/1.1 413 ');
    const [connection] = await accepted;
    jest.advanceTimersByTime(4999);
    expect(connection.destroyed).toBe(false);
    jest.advanceTimersByTime(1);
    expect(connection.destroyed).toBe(true);
  } finally {
    jest.useRealTimers();
  }
});

test('a stream is read no faster than the client reads, and is destroyed when it leaves', async () => {
  let chunks = 0;
  const source: Readable = new Readable({ read: () => (chunks++, source.push(Buffer.alloc(65_536))) });
  const { server, logs } = await serve({}, ({ router }) => router.get('/', () => source));
  const socket = connect(server.port, '127.0.0.1');
  socket.write(head('GET /', 'Host: a'));
  await until(async () => {
    const before = chunks;
    await pause(100);
    return chunks > 0 && chunks === before;
  });
  expect(chunks).toBeLessThan(1000);
  socket.destroy();
  await until(() => source.destroyed);
  expect(logs.error).toEqual([]);
});

describe('close', () => {
  test('lets a running request finish, and accepts no more', async () => {
    let finish: ((value: string) => void) | undefined;
    const { server, ask } = await serve({}, ({ router }) =>
      router.get('/', () => new Promise((resolve) => (finish = resolve))),
    );
    const running = sendRaw(server.port, head('GET /', 'Host: a'));
    await until(() => finish);
    const closed = server.close();
    await expect(ask('/')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
    finish!('done');
    expect(await running).toMatch(/Connection: close[^]*done$/);
    await closed;
  });

  test('answers a request whose head was still coming, and closes its connection', async () => {
    const { server } = await serve({}, ({ router }) => router.get('/', () => 'done'));
    const socket = connect(server.port, '127.0.0.1');
    socket.write('GET / HTTP/1.1\r\n');
    const [connection] = (await once(server.raw, 'connection')) as [Socket];
    await until(() => connection.bytesRead > 0);
    const closed = server.close();
    socket.write('Host: a\r\n\r\n');
    expect((await socket.toArray()).join('')).toMatch(/Connection: close[^]*done$/);
    await closed;
  });

  test('cuts off at the deadline', async () => {
    let started = false;
    const { server, ask } = await serve({}, ({ router }) => router.get('/', () => new Promise(() => (started = true))));
    const running = ask('/').catch((error) => error.code);
    await until(() => started);
    await server.close({ timeout: 20 });
    expect(await running).toBe('ECONNRESET');
  });
});

test('a port in use says so', async () => {
  const { server } = await serve();
  await expect((await createApp()).listen(server.port)).rejects.toThrow('it is in use');
});
