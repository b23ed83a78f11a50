// What rests on the insides of a runtime, on each runtime.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { checkout, installed, project, run } from './workspace.mjs';

const NODES = {
  'this Node': process.execPath,
  ...Object.fromEntries([22, 24, '26.0', 26].map((name) => [`Node ${name}`, installed(`node${name}/bin/node`)])),
};
const START = `const { createApp, fromConnect } = require('routemark');
  const fromCheckout = require('node:module').createRequire(${JSON.stringify(`${checkout}/`)});
  createApp().then(main).then((result) => { console.log(JSON.stringify(result)); process.exit(); });`;

const OTHERS = {
  Bun: [installed('.bin/bun'), '--no-install'],
  Deno: [
    installed('.bin/deno'),
    'run',
    '--cached-only',
    '--allow-read',
    '--allow-env',
    '--allow-sys',
    '--allow-net=127.0.0.1',
  ],
};
const UPGRADE_WITH_BODY = `async function main(app) {
  app.router.post('/', async (ctx) => String(await ctx.bytes())).any('/live', () => {}, 'UPGRADE');
  const { port } = await app.listen(0);
  const head = 'POST / HTTP/1.1\\r\\nHost: a\\r\\nConnection: upgrade, close\\r\\nUpgrade: h2c\\r\\n';
  const sendInPieces = async (...pieces) => {
    const socket = require('node:net').connect(port, '127.0.0.1');
    const received = socket.toArray();
    for (const piece of pieces) await new Promise((done) => socket.write(piece, () => setTimeout(done, 50)));
    const reply = (await received).join('');
    const status = reply.split(' ')[1];
    return status === '200' ? reply.split('\\r\\n\\r\\n')[1] : status;
  };
  return [
    await sendInPieces(head + 'Content-Length: 2\\r\\n\\r\\nab'),
    await sendInPieces(head + 'Content-Length: 2\\r\\n\\r\\na', 'b'),
    await sendInPieces(head + 'Transfer-Encoding: chunked\\r\\n\\r\\n2\\r\\nab\\r\\n0\\r\\n\\r\\n'),
    await sendInPieces(head + 'Transfer-Encoding: chunked\\r\\n\\r\\n', '2\\r\\nab\\r\\n0\\r\\n\\r\\n'),
    await sendInPieces(head + 'Transfer-Encoding: chunked\\r\\n\\r\\n0\\r\\n\\r\\n'),
  ];
}`;

const UPGRADE_ON_OWN_SERVER = UPGRADE_WITH_BODY.replace(
  'const { port } = await app.listen(0);',
  `const server = require('node:http').createServer(app.handler).on('upgrade', app.upgrade);
  await require('node:events').once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();`,
);

const BESIDE_ANOTHER_LISTENER = `async function main(app) {
  const { once } = require('node:events');
  app.router.any('/live', (socket) => socket.send('hello'), 'UPGRADE');
  const server = require('node:http').createServer(app.handler).on('upgrade', app.upgrade).on('upgrade', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const [{ data }] = await once(new WebSocket('ws://127.0.0.1:' + server.address().port + '/live'), 'message');
  return data;
}`;

const POOLED_CALLBACK = `async function main(app) {
  const { AsyncLocalStorage, AsyncResource } = require('node:async_hooks');
  const [request, tenant] = [new AsyncLocalStorage(), new AsyncLocalStorage()];
  const pool = request.run('earlier', () => new AsyncResource('pool'));
  app.before((ctx, next) => request.run('own', next));
  app.use(fromConnect((req, res, next) => setImmediate(() => pool.runInAsyncScope(() => tenant.run('acme', next)))));
  app.router.get('/', () => [request.getStore(), tenant.getStore()]);
  return (await app.fetch(new Request('http://localhost/'))).json();
}`;

const MIDDLEWARE_UNDER_FETCH = `async function main(app) {
  const session = fromCheckout('express-session')({ secret: 's', resave: false, saveUninitialized: true });
  const stack = [fromCheckout('helmet')(), fromCheckout('compression')(), session, fromCheckout('express').json()];
  app.use(stack.map((each) => fromConnect(each)));
  app.router.post('/', (ctx) => ctx.node.req.body.text.repeat(5000));
  const headers = { 'content-type': 'application/json', 'accept-encoding': 'gzip' };
  const response = await app.fetch(new Request('http://localhost/', { method: 'POST', headers, body: '{"text":"ab"}' }));
  const text = require('node:zlib').gunzipSync(await response.arrayBuffer());
  await app.close();
  return [text.length, response.headers.get('x-frame-options'), response.headers.getSetCookie().length];
}`;

const LEAVING_A_PIPELINE = `async function main(app) {
  const { once } = require('node:events');
  const { Readable, promises } = require('node:stream');
  const endings = [];
  for (const moment of ['before', 'during']) {
    const arrived = new Promise((resolve) => {
      app.router.get('/' + moment, async ({ node, signal }) => {
        const source = new Readable({ read() {} });
        resolve();
        if (moment === 'before') await once(signal, 'abort');
        await promises.pipeline(source, node.res).finally(() => endings.push(moment));
      });
    });
    const server = await app.listen(0);
    const request = require('node:http').get(server.url + '/' + moment).on('error', () => {});
    await arrived;
    request.destroy();
  }
  await app.close();
  return endings.sort();
}`;

// Each look at the clock takes 6 ms, so the deadline passes between two of them.
const DEADLINE_OF_CLOSE = `async function main(app) {
  app.router.get('/', ({ signal }) => require('node:events').once(signal, 'abort'));
  const response = app.fetch(new Request('http://localhost/'));
  let now = 0;
  performance.now = () => (now += 6);
  await app.close({ timeout: 10 });
  return (await response).status;
}`;

async function expectResult(runtime, main, expected) {
  // routemark finds ws in the working directory.
  const cwd = project({ 'main.cjs': `process.chdir(${JSON.stringify(checkout)});\n${main}\n${START}` });
  const { stdout, stderr } = await run(cwd, ...[runtime].flat(), 'main.cjs');
  assert.deepEqual({ stdout, stderr }, { stdout: `${JSON.stringify(expected)}\n`, stderr: '' });
}

for (const [name, runtime] of Object.entries(NODES)) {
  describe(`the insides of ${name}`, { concurrency: 2 }, () => {
    test('a POST that offers h2c', () => expectResult(runtime, UPGRADE_WITH_BODY, ['ab', 'ab', 'ab', 'ab', '']));
    test('a POST that offers h2c to a server of your own', () =>
      expectResult(runtime, UPGRADE_ON_OWN_SERVER, ['ab', 'ab', 'ab', 'ab', '']));
    test('stores across a pooled callback', () => expectResult(runtime, POOLED_CALLBACK, ['own', 'acme']));
    test('a deadline that passes as close begins to wait', () => expectResult(runtime, DEADLINE_OF_CLOSE, 503));
    test('a client that leaves a pipeline', () => expectResult(runtime, LEAVING_A_PIPELINE, ['before', 'during']));
  });
}

for (const [name, runtime] of Object.entries({ ...NODES, Bun: OTHERS.Bun })) {
  test(`Connect middleware under app.fetch on ${name}`, () =>
    expectResult(runtime, MIDDLEWARE_UNDER_FETCH, [10_000, 'SAMEORIGIN', 1]));
}

for (const [name, runtime] of Object.entries(OTHERS)) {
  test(`a WebSocket beside another upgrade listener on ${name}`, () =>
    expectResult(runtime, BESIDE_ANOTHER_LISTENER, 'hello'));
  test(`a POST that offers h2c on ${name}`, async () => {
    await expectResult(runtime, UPGRADE_WITH_BODY, ['ab', 'ab', 'ab', 'ab', '']);
    const lateChunks = name === 'Deno' ? '400' : 'ab';
    await expectResult(runtime, UPGRADE_ON_OWN_SERVER, ['ab', 'ab', 'ab', lateChunks, '']);
  });
}

for (const [name, runtime] of Object.entries({ 'Node 26': [NODES['Node 26']], ...OTHERS })) {
  test(`nothing that middleware does ends the process of ${name}`, async () => {
    const { stdout, stderr } = await run(checkout, ...runtime, 'test/lifetime/meddling.mjs');
    assert.match(stdout, /^\d+ cells, 0 problems\n$/, stdout + stderr);
  });
}
