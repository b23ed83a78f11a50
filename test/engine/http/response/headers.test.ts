import express from 'express';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:http';
import * as http2 from 'node:http2';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { file, fromConnect, Reply, Upgrade, type Context } from 'routemark';
import { WebSocket } from 'ws';
import { send, type Answer, type Init } from '../../../support/client';
import { atEnd, recordedApp, serve } from '../../../support/serve';
import { open, portOf, TRANSPORTS } from '../../../support/transports';

const compression = require('compression');
const root = fs.mkdtempSync(join(tmpdir(), 'routemark-headers-'));
const ROWS = 'north,17,open\n'.repeat(2000);
for (const name of ['rows.csv', '.env', '.well-known/a', '.well-known/.b', '.well-known-not/a', 'in/.well-known/a']) {
  fs.mkdirSync(dirname(join(root, name)), { recursive: true });
  fs.writeFileSync(join(root, name), ROWS);
}
fs.symlinkSync('../.env', join(root, '.well-known/link'));
atEnd(() => fs.rmSync(root, { recursive: true }));

const onRes = (...lines: string[]) => fromConnect((_req, res, next) => (res.setHeader('Set-Cookie', lines), next()));
const withTheHead = (line: string) =>
  fromConnect((_req, res, next) => {
    const { writeHead } = res;
    res.writeHead = (status: number) => writeHead.call(res.appendHeader('Set-Cookie', line), status);
    next();
  });
const replyWith = (...lines: string[]) => new Reply(200, '', new Headers(lines.map((line) => ['set-cookie', line])));

describe.each(TRANSPORTS)('over $name', (transport) => {
  const start = async (handler: (ctx: Context) => unknown, ...middleware: any[]) => {
    const { ask } = await open(transport, {}, (app) => {
      for (const each of middleware) app.use(each);
      app.router.get('/', handler);
    });
    return ask;
  };
  const cookiesOf = async (...args: Parameters<typeof start>) =>
    (await (await start(...args))('/')).headers['set-cookie'];
  const LAST = 'a=last; Path=/';

  test.each<[string, ...Parameters<typeof start>]>([
    ['the Context twice', (ctx) => (ctx.setCookie('a', '1'), ctx.setCookie('a', 'last'))],
    ['a reply twice', () => replyWith('a=1;path = /', LAST)],
    ['the Context and a reply', (ctx) => (ctx.setCookie('a', '1'), replyWith(LAST))],
    ['res and the Context', (ctx) => ctx.setCookie('a', 'last'), onRes('a=1; Path=/')],
    ['res twice', () => 'text', onRes('a=1; Path=/', LAST)],
    ['the Context and a hook', (ctx) => ctx.setCookie('a', '1'), withTheHead(LAST)],
    ['the Context and an answer through res', (ctx) => (ctx.setCookie('a', '1'), ctx.node.res.end()), onRes(LAST)],
  ])('a cookie from %s is sent once', async (_, ...args) => {
    expect(await cookiesOf(...args)).toEqual([LAST]);
  });

  test("the cookies given to writeHead join the Context's", async () => {
    const answer = (ctx: Context) => {
      for (const name of ['a', 'b']) ctx.setCookie(name, '1');
      return ctx.node.res.writeHead(200, { 'Set-Cookie': LAST }).end();
    };
    expect(await cookiesOf(answer)).toEqual(['b=1; Path=/', LAST]);
  });

  test('cookies that a browser keeps apart stay apart', async () => {
    const lines = [
      'a=1',
      'A=1',
      'a=1; Path=/',
      'a=1; Path=/x',
      'a=1; Path=/X',
      'a=1; Partitioned',
      'a=1; Domain=a.test',
    ];
    expect(await cookiesOf(() => replyWith('a=0; domain=.A.test', ...lines))).toEqual(lines);
  });

  test('a maxAge is rounded down', async () => {
    const ask = await start(
      (ctx) => (ctx.setCookie('a', '1', { maxAge: 8.9 }), file('rows.csv', { root, maxAge: 8.9 })),
    );
    expect((await ask('/')).headers).toMatchObject({
      'set-cookie': ['a=1; Max-Age=8; Path=/'],
      'cache-control': 'max-age=8',
    });
  });

  const DATE = 'Sun, 06 Nov 1994 08:49:37 GMT';
  test.each<[string, string, Record<string, string>, number]>([
    ['etag', '"v1"', { 'if-none-match': '"v1"' }, 304],
    ['etag', '"v1"', { 'if-match': '"v1"' }, 200],
    ['etag', '"v1"', { 'if-match': '"v0"' }, 412],
    ['etag', '"v1"', { 'if-range': '"v1"', range: 'bytes=0-1' }, 206],
    ['last-modified', DATE, { 'if-modified-since': DATE }, 304],
    ['accept-ranges', 'none', { range: 'bytes=0-1' }, 200],
  ])("a file with the Context's %s: %s answers %j with %i", async (name, value, headers, status) => {
    const ask = await start((ctx) => (ctx.setHeader(name, value), file('rows.csv', { root })));
    expect(await ask('/', { headers })).toMatchObject({ status, headers: { [name]: value } });
  });

  test('a file behind compression', async () => {
    await expectSoundRanges(await start(() => file('rows.csv', { root }), fromConnect(compression())));
  });
});

async function expectSoundRanges(ask: (path: string, init: Init) => Promise<Answer>) {
  const get = (headers = {}) => ask('/', { headers: { 'accept-encoding': 'gzip', ...headers } });
  const plain = (await get({ 'accept-encoding': 'identity' })).headers;
  expect(plain).toMatchObject({ etag: expect.stringMatching(/^"/), 'accept-ranges': 'bytes' });
  const { etag, 'accept-ranges': ranges, 'content-encoding': encoding } = (await get()).headers;
  expect([etag, ranges, encoding]).toEqual([`W/${plain.etag}`, undefined, 'gzip']);

  const range = 'bytes=0-4999';
  expect(await get({ range, 'if-range': plain.etag })).toMatchObject({ status: 206, text: ROWS.slice(0, 5000) });
  expect((await get({ range, 'if-range': etag })).status).toBe(200);
  for (const tag of [etag, plain.etag]) {
    expect(await get({ 'if-none-match': tag })).toMatchObject({ status: 304, headers: { etag: tag } });
  }
}

test('a file behind the compression of an Express app around ours', async () => {
  const { app } = await recordedApp({}, ({ router }) => router.get('/', () => file('rows.csv', { root })));
  const port = await portOf(createServer(express().use(compression()).use(app.handler)));
  await expectSoundRanges((path, init) => send(port, path, init));
});

test.each<[string, (ctx: any) => void]>([
  ['The value of a header is a string', (ctx) => ctx.setHeader('x-a', { a: 1 })],
  ['ctx.setCookie takes a string', (ctx) => ctx.setCookie('a', { a: 1 })],
  ['ctx.setCookie ignores any option but', (ctx) => ctx.setCookie('a', '1', { signed: true })],
])('the reply goes out, and a warning names the line: %s', async (words, handler) => {
  const { ask, logs } = await serve({}, ({ router }) => router.get('/', handler));
  expect([(await ask('/')).status, logs.warn]).toEqual([204, [expect.stringContaining(words)]]);
  expect(logs.warn[0]).toContain('headers.test.ts');
});

test('a handshake sends a cookie once', async () => {
  class Live {
    @Upgrade('/') open() {}
  }
  const { server } = await serve({ controllers: [Live] }, (app) => {
    app.use(onRes('a=1; Path=/')).use(withTheHead('b=2; Path=/'));
    app.use((ctx, next) => (ctx.setCookie('a', '2'), ctx.setCookie('b', '1'), next()));
  });
  const socket = new WebSocket(server.url);
  const [[response]] = await Promise.all([once(socket, 'upgrade'), once(socket, 'open')]);
  socket.close();
  expect(response.headers['set-cookie']).toEqual(['a=2; Path=/', 'b=2; Path=/']);
});

test.each(['keep-alive', 'proxy-connection', 'upgrade', 'te', 'connection'])('HTTP/2 leaves out %s', async (name) => {
  const { app, logs } = await recordedApp({}, ({ router }) =>
    router
      .get('/reply', () => new Reply(200, 'hi', { [name]: 'x' }))
      .get('/context', (ctx) => (ctx.setHeader(name, 'x'), file('.well-known/a', { root })))
      .get('/res', (ctx) => (ctx.node.res.setHeader('keep-alive', 'x'), 'hi'))
      .get('/own', (ctx) => ctx.node.res.writeHead(200, { 'Keep-Alive': 'x' }).end()),
  );
  const session = http2.connect(`http://127.0.0.1:${await portOf(http2.createServer(app.handler) as any)}`);
  atEnd(() => session.destroy());
  for (const path of ['/reply', '/context', '/res', '/own']) {
    const stream = session.request({ ':path': path });
    const [headers] = await once(stream, 'response');
    await stream.toArray();
    expect([headers[':status'], headers[name], logs.error]).toEqual([200, undefined, []]);
  }
});

test.each([
  ['.well-known/a', 200],
  ['/.well-known/a', 200],
  ['.well-known/', 404],
  ['.well-known/.b', 404],
  ['.well-known/../.env', 404],
  ['.well-known/link', 404],
  ['.well-known-not/a', 404],
  ['in/.well-known/a', 404],
])('the file %s is a %i', async (name, status) => {
  const { ask } = await serve({}, ({ router }) => router.get('/', () => file(name, { root })));
  expect((await ask('/')).status).toBe(status);
});

test('an error keeps the headers that were set, but for those that describe the body it replaces', async () => {
  const { ask } = await serve({}, ({ router }) =>
    router.get('/', (ctx) => {
      ctx.setHeader('content-disposition', 'attachment');
      ctx.setHeader('x-trace', '7');
      throw new Error('No report');
    }),
  );
  const { status, headers } = await ask('/');
  expect([status, headers['x-trace'], headers['content-disposition']]).toEqual([500, '7', undefined]);
});
