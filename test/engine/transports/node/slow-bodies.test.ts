import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect, type AddressInfo } from 'node:net';
import timers from 'node:timers';
import { setTimeout } from 'node:timers/promises';
import type { App } from 'routemark';
import { sendRaw, until } from '../../../support/client';
import { atEnd, listen, recordedApp } from '../../../support/serve';

const HOUR = 3_600_000;
const SHORT_LIMITS = { requestTimeout: 30, headersTimeout: 30, connectionsCheckingInterval: 10 };

async function setUp(timeout?: number) {
  const statuses: number[] = [];
  const { app, logs } = await recordedApp({ timeout }, (app) => {
    app.onResponse((_, { status }) => void statuses.push(status));
    app.router.put('/plain', (ctx) => ctx.bytes());
    app.router.put('/long', (ctx) => ctx.bytes(), { timeout: HOUR });
    app.router.put('/refused', async () => new Response('no', { status: 401 }), { timeout: HOUR });
  });
  return { app, logs, statuses };
}

/** `pass` runs the server's sweeps of so many minutes. */
async function listenWithClock(app: App) {
  const spy = jest.spyOn(timers, 'setInterval');
  const { server } = await listen(app);
  const [sweep, interval] = spy.mock.calls[0] as unknown as [() => void, number];
  spy.mockRestore();
  const pass = (minutes: number) => {
    for (let passed = 0; passed < minutes * 60_000; passed += interval) sweep();
  };
  return { server, pass };
}

async function beginUpload(server: ReturnType<typeof createServer>, path: string) {
  const socket = connect((server.address() as AddressInfo).port, '127.0.0.1').on('error', () => {});
  let text = '';
  socket.on('data', (chunk) => (text += chunk));
  const reply = new Promise<string>((resolve) => socket.on('close', () => resolve(text)));
  socket.write(`PUT ${path} HTTP/1.1\r\nHost: a\r\nConnection: ${path === '/refused' ? 'keep-alive' : 'close'}\r\n`);
  socket.write('Content-Length: 4\r\n\r\nab');
  await once(server, 'request');
  return { reply, finish: () => (socket.write('cd'), reply) };
}

test.each([
  ['the route', '/long', undefined, 59],
  ['the app', '/plain', HOUR, 59],
  ['neither', '/plain', undefined, 5],
])('with a timeout of %s, a slow body arrives', async (_, path, timeout, minutes) => {
  const { server, pass } = await listenWithClock((await setUp(timeout)).app);
  const upload = await beginUpload(server.raw, path);
  pass(minutes);
  expect(await upload.finish()).toMatch(/^HTTP\/1.1 200 .*abcd$/s);
  expect(server.raw.headersTimeout).toBe(60_000);
});

test('without a timeout, a stalled body gets a 408, which onResponse is told', async () => {
  const { app, statuses, logs } = await setUp();
  const { server, pass } = await listenWithClock(app);
  const upload = await beginUpload(server.raw, '/plain');
  pass(6);
  expect(await upload.reply).toMatch(/^HTTP\/1.1 408 /);
  await until(() => statuses.length);
  expect([statuses, logs.error]).toEqual([[408], []]);
});

test('a requestTimeout of 0 on raw lifts the limit', async () => {
  const { server, pass } = await listenWithClock((await setUp()).app);
  server.raw.requestTimeout = 0;
  const upload = await beginUpload(server.raw, '/plain');
  pass(600);
  expect(await upload.finish()).toMatch(/^HTTP\/1.1 200 /);
});

test("a request that has been refused loses the route's time", async () => {
  const { app, statuses } = await setUp();
  const { server, pass } = await listenWithClock(app);
  const upload = await beginUpload(server.raw, '/refused');
  await until(() => statuses.length);
  pass(6);
  expect(await upload.reply).toMatch(/^HTTP\/1.1 401 /);
});

test('limits set on raw hold for heads and for routes without a timeout', async () => {
  const { server } = await listen((await setUp()).app);
  Object.assign(server.raw, SHORT_LIMITS).emit('listening');
  const long = await beginUpload(server.raw, '/long');
  const plain = await beginUpload(server.raw, '/plain');
  expect(await plain.reply).toMatch(/^HTTP\/1.1 408 /);
  server.raw.requestTimeout = 0;
  expect(await sendRaw(server.port, 'PUT /long HTTP/1.1\r\nHo')).toMatch(/^HTTP\/1.1 408 /);
  await setTimeout(20);
  expect(await long.finish()).toMatch(/^HTTP\/1.1 200 /);
});

test("a server of the user's keeps its limit, and the log says what to change", async () => {
  const { app, statuses, logs } = await setUp();
  const server = createServer(SHORT_LIMITS, app.handler).listen(0, '127.0.0.1');
  atEnd(() => server.close());
  await once(server, 'listening');
  expect(await (await beginUpload(server, '/long')).reply).toMatch(/^HTTP\/1.1 408 /);
  await until(() => statuses.length);
  expect(statuses).toEqual([408]);
  expect(logs.error.map(({ message }) => message)).toEqual([expect.stringContaining('Raise requestTimeout')]);
});
