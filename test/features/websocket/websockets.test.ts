import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ConstructorParam, fromConnect, Get, HttpError, QueryParam, Route, RouteGroup, Upgrade } from 'routemark';
import { openApi } from 'routemark/openapi';
import { Server as IoServer } from 'socket.io';
import { io } from 'socket.io-client';
import { Lifecycle, scoped } from 'tsyringe';
import { WebSocket } from 'ws';
import { installed, startNode } from '../../support/child';
import { routemark } from '../../support/cli';
import { sendRaw } from '../../support/client';
import { atEnd, faultOf, recordedApp, serve } from '../../support/serve';

let seats = 0;

@scoped(Lifecycle.ContainerScoped)
class Seat {
  constructor() {
    seats++;
  }
  dispose() {
    seats--;
  }
}

async function guard(ctx, next) {
  if (ctx.query.has('deny')) throw new HttpError(401);
  ctx.setCookie('seen', '1');
  return next();
}

@RouteGroup('/rooms/{room}', { middleware: guard, scope: 'request' })
class Rooms {
  constructor(
    @ConstructorParam('room') private room: number,
    readonly seat: Seat,
  ) {}

  @Upgrade('/live', { origins: 'https://friend.test', bodyLimit: 100 })
  async join(socket, ctx, @QueryParam('nick') nick: string = 'guest') {
    await sleep(20);
    socket.on('message', (data) => socket.send(JSON.stringify([this.room, nick, ctx.path, String(data)])));
  }
}

class Others {
  @Get('/both') page() {
    return 'page';
  }
  @Upgrade('/both') greet(socket) {
    socket.send('socket');
  }
  @Upgrade('/throws') throws() {
    throw new Error('handler');
  }
  @Upgrade('/rejects') rejects(socket) {
    socket.on('message', () => Promise.reject(new Error('listener')));
  }
  @Route('/any') async any(ctx) {
    return `any ${await ctx.bytes()}`;
  }
}

const controllers = [Rooms, Others];
const connect = ({ port }, path, options?) => new WebSocket(`ws://127.0.0.1:${port}${path}`, options);
const read = async (socket) => String((await once(socket, 'message'))[0]);
const closeCode = async (socket) => (await once(socket, 'close'))[0];
const refusal = async (socket) => (await once(socket, 'unexpected-response'))[1].resume().statusCode;
async function until(isDone) {
  while (!isDone()) await sleep(5);
}
async function open(server, path, options?) {
  const socket = connect(server, path, options);
  await once(socket, 'open');
  return socket;
}

test('gives values, keeps early messages, and disposes services with the socket', async () => {
  const statuses: number[] = [];
  const { server } = await serve({ controllers }, (app) => app.onResponse((_, { status }) => statuses.push(status)));
  const socket = connect(server, '/rooms/7/live?nick=ann');
  const [[response]] = await Promise.all([once(socket, 'upgrade'), once(socket, 'open')]);
  socket.send('early');
  expect(JSON.parse(await read(socket))).toEqual([7, 'ann', '/rooms/7/live', 'early']);
  expect([response.headers['set-cookie'], seats, statuses]).toEqual([['seen=1; Path=/'], 1, [101]]);
  socket.send('x'.repeat(101));
  expect(await closeCode(socket)).toBe(1009);
  await until(() => seats === 0);
  expect(statuses).toEqual([101]);
});

test('refuses with ordinary replies', async () => {
  const { server, ask } = await serve({ controllers });
  expect(await refusal(connect(server, '/rooms/7/live?deny'))).toBe(401);
  expect(await refusal(connect(server, '/rooms/x/live'))).toBe(400);
  expect(await refusal(connect(server, '/nowhere'))).toBe(404);
  expect(await refusal(connect(server, '/any'))).toBe(200);
  for (const origin of ['https://other.test', 'null', 'http://127.0.0.1:1']) {
    expect(await refusal(connect(server, '/rooms/7/live', { origin }))).toBe(403);
  }
  for (const origin of ['https://friend.test', server.url]) (await open(server, '/rooms/7/live', { origin })).close();
  expect((await ask('/both', { headers: { connection: 'upgrade', upgrade: 'websocket' } })).status).toBe(400);
  expect(await ask('/rooms/7/live')).toMatchObject({ status: 426, headers: { upgrade: 'websocket' } });
  expect((await ask('/rooms/7/live', { method: 'POST' })).headers.allow).toBe('GET, HEAD, OPTIONS');
  expect(await (await fetch(`${server.url}/both`)).text()).toBe('page');
});

test('logs a failing handler or listener, and closes with 1011', async () => {
  const { server, logs } = await serve({ controllers });
  expect(await closeCode(connect(server, '/throws'))).toBe(1011);
  const socket = await open(server, '/rejects');
  socket.send('x');
  expect(await closeCode(socket)).toBe(1011);
  expect(logs.error.map(({ message }) => message)).toEqual(['handler', 'listener']);
});

test('logs a listener that throws, and closes with 1011', async () => {
  const handler = (socket) => socket.on('message', (data) => JSON.parse(data));
  const { server, logs } = await serve({}, ({ router }) => router.any('/', handler, 'UPGRADE'));
  const socket = await open(server, '/');
  socket.send('not json');
  expect([await closeCode(socket), logs.error]).toMatchObject([1011, [{ name: 'SyntaxError' }]]);
});

test('logs a hook that throws at the head of the handshake, and cuts the connection', async () => {
  const breakHead = fromConnect((_req, res, next) => ((res.writeHead = () => JSON.parse('broken')), next()));
  const { server, logs } = await serve({ controllers }, (app) => app.use(breakHead));
  const [error] = await once(connect(server, '/both'), 'error');
  expect([error.code, logs.error]).toMatchObject(['ECONNRESET', [{ name: 'SyntaxError' }]]);
});

test("holds an h2c upgrade to the server's requestTimeout", async () => {
  const { server } = await serve({ controllers });
  // Node 26 keeps the request on the server's own parser, which looks at the time only this often.
  Object.assign(server.raw, { requestTimeout: 30, headersTimeout: 30, connectionsCheckingInterval: 10 }).emit(
    'listening',
  );
  const head = 'POST /any HTTP/1.1\r\nHost: a\r\nConnection: upgrade\r\nUpgrade: h2c\r\nContent-Length: 9\r\n\r\n';
  expect(await sendRaw(server.port, `${head}begun`)).toMatch(/^$|^HTTP\/1.1 408 /);
});

test('serves an h2c upgrade with its body', async () => {
  const { server } = await serve({ controllers });
  const req = request(`${server.url}/any`, { method: 'POST', headers: { connection: 'upgrade', upgrade: 'h2c' } });
  req.write('one ');
  await sleep(20);
  const [res] = await once(req.end('two'), 'response');
  expect((await res.toArray()).join('')).toBe('any one two');
});

test('works beside socket.io', async () => {
  const { server } = await serve({ controllers });
  new IoServer(server.raw).on('connection', (peer) => peer.emit('hello', 'io'));
  const client = io(server.url, { transports: ['websocket'], reconnection: false });
  expect(await new Promise((resolve) => client.on('hello', resolve))).toBe('io');
  expect(await read(connect(server, '/both'))).toBe('socket');
  client.close();
});

test('closes 1,000 sockets with 1001, though half never answer', async () => {
  const { server } = await serve({ controllers });
  const sockets: WebSocket[] = [];
  while (sockets.length < 1000) {
    sockets.push(...(await Promise.all(Array.from({ length: 100 }, () => open(server, '/rooms/1/live')))));
  }
  const codes = Promise.all(sockets.map(closeCode));
  sockets.slice(500).forEach((socket) => socket.pause());
  await server.close({ timeout: 60_000 });
  sockets.forEach((socket) => socket.resume());
  expect(new Set(await codes)).toEqual(new Set([1001]));
  await until(() => seats === 0);
}, 20_000);

test("app.upgrade serves a server of the user's own, until app.close", async () => {
  const { app } = await recordedApp({ controllers });
  const server = createServer((_, res) => res.writeHead(418).end()).on('upgrade', app.upgrade);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  atEnd(() => server.close());
  expect(await refusal(connect(server.address() as any, '/nowhere'))).toBe(418);
  const code = closeCode(await open(server.address(), '/both'));
  await app.close();
  expect(await code).toBe(1001);
});

test('OpenAPI leaves the routes out, and a malformed origin is a fault', async () => {
  const { app } = await recordedApp({ controllers });
  expect(Object.keys(openApi(app, { title: 'Rooms', version: '1' }).paths as object).sort()).toEqual(['/any', '/both']);
  class Wrong {
    @Upgrade('/', { origins: 'friend.test' }) join() {}
  }
  expect((await faultOf({ controllers: [Wrong] })).message).toContain('origins');
});

const FILES = {
  'live.js': `class Live { join(socket) { socket.send('hi'); } }
    const descriptor = Object.getOwnPropertyDescriptor(Live.prototype, 'join');
    require('routemark').Upgrade('/live', { origins: 'https://friend.test' })(Live.prototype, 'join', descriptor);
    exports.Live = Live;`,
  'app.js': `module.exports = { controllers: 'live.js' };`,
  'run.js': `require('routemark').createApp({ controllers: 'live.js', cache: 'cache.json' }).then(async (app) => {
    console.log(Boolean(require.cache[require.resolve('./live.js')]));
    const { port } = await app.listen(0);
    new (require('ws'))('ws://127.0.0.1:' + port + '/live', { origin: 'https://friend.test' })
      .on('message', (data) => { console.log(String(data)); app.close(); });
  });`,
};

test('the commands show the route, and the cache serves it', async () => {
  const folder = installed(FILES, ['tsyringe', 'ws']);
  expect((await routemark(folder, 'routes', 'app.js')).stdout).toMatch(/UPGRADE +\/live/);
  expect((await routemark(folder, 'match', 'app.js', 'upgrade', '/live')).stdout).toMatch(/^UPGRADE \/live/);
  expect((await startNode(['run.js'], folder).exited).stdout).toContain('true\nhi\n');
  expect(readFileSync(join(folder, 'cache.json'), 'utf8')).toContain('friend.test');
  expect((await startNode(['run.js'], folder).exited).stdout).toBe('false\nhi\n');
}, 20_000);

test('a plain GET is a 426 through fetch too, and no method selects the route', async () => {
  const { app } = await recordedApp({ controllers });
  expect((await app.fetch(new Request('http://shop.test/throws'))).status).toBe(426);
  expect((await app.fetch(new Request('http://shop.test/throws', { method: 'UPGRADE' }))).status).toBe(405);
});

test('without ws, only an app with an upgrade route fails to start', async () => {
  const folder = installed(
    {
      ...FILES,
      'bare.js': `const Module = require('node:module');
        const load = Module._load;
        Module._load = (name, ...rest) => load(name === 'ws' ? './not-installed' : name, ...rest);
        const { createApp } = require('routemark');
        createApp().then(() => console.log('started')).then(() => createApp({ controllers: 'live.js' }))
          .catch((error) => console.log(error.message));`,
    },
    ['tsyringe'],
  );
  expect((await startNode(['bare.js'], folder).exited).stdout).toMatch(/^started\n[^]*npm install ws/);
});

test('without ws, UPGRADE is a custom method like any other, with a warning', async () => {
  const main = `const Module = require('node:module');
    const load = Module._load;
    Module._load = (name, ...rest) => load(name === 'ws' ? './not-installed' : name, ...rest);
    const { createApp, Route } = require('routemark');
    class Plans { change(ctx) { return ctx.method; } }
    Route('/plan', { method: 'upgrade' })(Plans.prototype, 'change', { value() {} });
    createApp({ controllers: Plans }).then(async (app) => {
      const ask = (method) => app.fetch(new Request('http://localhost/plan', { method }));
      console.log(await (await ask('UPGRADE')).text(), (await ask('GET')).headers.get('allow'));
    });`;
  expect(await startNode(['-e', main], installed({})).exited).toMatchObject({
    stdout: 'UPGRADE UPGRADE, OPTIONS\n',
    stderr: expect.stringContaining('npm install ws'),
  });
});

describe('a handler that has no listener for a flood of messages', () => {
  async function flood(handler) {
    const served = await serve({}, ({ router }) => router.any('/', handler, 'UPGRADE'));
    const client = await open(served.server, '/');
    for (let count = 0; count < 1500; count++) client.send('x');
    return { client, logs: served.logs };
  }

  test('learns that its client has left', async () => {
    let hasEnded = false;
    const { client } = await flood((_socket, ctx) => once(ctx.signal, 'abort').then(() => (hasEnded = true)));
    await sleep(100);
    client.terminate();
    await until(() => hasEnded);
    expect(hasEnded).toBe(true);
  });

  test('gets them all if it listens soon', async () => {
    let count = 0;
    const { client } = await flood(async (socket) => {
      await sleep(600);
      socket.on('message', () => ++count === 1500 && socket.send('all'));
    });
    expect(await read(client)).toBe('all');
  });

  test('fails aloud if it listens once they have been dropped', async () => {
    const { client, logs } = await flood(async (socket) => {
      await until(() => socket.isPaused);
      // The pause lasts 5 seconds, so the clock is put forward until it has ended.
      const clock = jest.spyOn(performance, 'now').mockReturnValue(performance.now() + 5000);
      await until(() => !socket.isPaused).finally(() => clock.mockRestore());
      socket.on('message', () => {});
    });
    expect([await closeCode(client), logs.error[0]!.message]).toEqual([1011, expect.stringContaining('dropped')]);
  });
});

test('a listener of addEventListener that rejects is logged, and one that is removed stays removed', async () => {
  const handler = (socket) => {
    const removed = () => socket.send('removed');
    socket.addEventListener('message', removed);
    socket.removeEventListener('message', removed);
    socket.addEventListener('message', { handleEvent: async ({ data }) => JSON.parse(data) });
  };
  const { server, logs } = await serve({}, ({ router }) => router.any('/', handler, 'UPGRADE'));
  const client = await open(server, '/');
  client.send('not json');
  expect([await Promise.race([read(client), closeCode(client)]), logs.error.length]).toEqual([1011, 1]);
});

test('a handshake that is pipelined behind a long reply waits for it', async () => {
  async function* big() {
    for (let count = 0; count < 16; count++) yield Buffer.alloc(65_536);
  }
  const { server } = await serve({ controllers }, ({ router }) => router.get('/big', big));
  const fields = 'Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n';
  const key = `Sec-WebSocket-Key: ${Buffer.alloc(16).toString('base64')}\r\n`;
  let received = '';
  const socket = require('node:net').connect(server.port, '127.0.0.1');
  socket.on('data', (chunk) => (received += chunk));
  socket.write(`GET /big HTTP/1.1\r\nHost: a\r\n\r\nGET /both HTTP/1.1\r\nHost: a\r\n${fields}${key}\r\n`);
  await until(() => received.endsWith('socket'));
  socket.destroy();
  expect(received.indexOf('HTTP/1.1 101')).toBeGreaterThan(16 * 65_536);
});

test('the first subprotocol offered is chosen, unless middleware picks another', async () => {
  const pick = (ctx, next) => (ctx.setHeader('sec-websocket-protocol', 'v2'), next());
  class Chat {
    @Upgrade('/first') first() {}
    @Upgrade('/picked', { middleware: pick }) picked() {}
  }
  const { server } = await serve({ controllers: Chat });
  for (const [path, protocol] of Object.entries({ first: 'v1', picked: 'v2' })) {
    const socket = new WebSocket(`ws://127.0.0.1:${server.port}/${path}`, ['v1', 'v2']);
    await once(socket, 'open');
    expect(socket.protocol).toBe(protocol);
    socket.terminate();
  }
});
