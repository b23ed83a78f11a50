// One app and one set of checks on each host, with the entry files of the manual.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer as createHttpServer, get } from 'node:http';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { after, before, describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync, deflateSync, gunzipSync, gzipSync } from 'node:zlib';
import { HOSTED_APP } from './hosts-app.mjs';
import { checkout, exec, installed, project } from './workspace.mjs';

const node = process.execPath;
const PATIENCE_MS = 30_000;
const PACKAGES = ['zod', 'class-validator', 'ws', '@codegenie'];

const PACKED = {
  gzip: gzipSync('hello'),
  GZIP: gzipSync('hello'),
  'x-gzip': gzipSync('hello'),
  br: brotliCompressSync('hello'),
  deflate: deflateSync('hello'),
  'gzip, br': brotliCompressSync(gzipSync('hello')),
};
const upstream = createHttpServer(({ headers: { 'x-coding': coding } }, response) => {
  response.setHeader('content-encoding', coding).end(PACKED[coding]);
});
await once(upstream.listen(0, '127.0.0.1').unref(), 'listening');
const UPSTREAM = `127.0.0.1:${upstream.address().port}`;
const RELAY = `import { Context, Get } from 'routemark';
  export class Relay {
    @Get('/relay') relay(ctx: Context) { return fetch('http://${UPSTREAM}', { headers: { 'x-coding': ctx.header('x-coding')! } }); }
  }`;

const readPage = (name) => readFileSync(join(checkout, 'docs', name), 'utf8');
const readBlock = (page, heading) => /```ts\n([^]*?)```/.exec(readPage(page).split(`# ${heading}\n`)[1])[1];

/** The statements in the host's row of the table. */
function readEntries(host) {
  const rows = readPage('deployment.md').split('\n');
  return rows.find((row) => row.startsWith(`| ${host} `)).match(/(?<=`)[^`]+;(?=`)/g);
}

function createApp(entry, files = {}) {
  const cwd = project({
    ...HOSTED_APP,
    'src/controllers/relay.ts': RELAY,
    ...files,
    'src/main.ts': `import { app } from './app.ts';\n${entry}`,
  });
  mkdirSync(join(cwd, 'node_modules'));
  for (const name of PACKAGES) {
    symlinkSync(join(checkout, 'node_modules', name), join(cwd, 'node_modules', name), 'junction');
  }
  return cwd;
}

function bundle(cwd) {
  exec(cwd, node, installed('routemark/dist/cli/bin.js'), 'build', 'src/main.ts', '--out', 'main.mjs');
  return cwd;
}

async function findFreePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function isListening(port) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect').then(
    () => Boolean(socket.destroy()),
    () => false,
  );
}

/** Starts a server. `prepare` gets the port, and gives the folder and the command. */
async function serve(prepare) {
  const port = await findFreePort();
  const [cwd, command, ...args] = prepare(port);
  const child = spawn(command, args, { cwd });
  const closed = once(child, 'close');
  let log = '';
  for (const output of [child.stdout, child.stderr]) output.on('data', (chunk) => (log += chunk));

  async function waitFor(condition) {
    const deadline = Date.now() + PATIENCE_MS;
    while (!(await condition())) {
      assert.ok(Date.now() < deadline && child.exitCode === null, log);
      await sleep(20);
    }
  }
  await waitFor(() => isListening(port)).catch((error) => {
    child.kill();
    throw error;
  });
  const origin = `http://127.0.0.1:${port}`;
  return {
    origin,
    fetch: (path, init) => fetch(origin + path, { ...init, signal: AbortSignal.timeout(PATIENCE_MS) }),
    noted: (note) => waitFor(() => log.includes(note)),
    readLog: () => log,
    async stop() {
      child.kill();
      await closed;
    },
  };
}

const listening =
  (entry, ...command) =>
  () =>
    serve((port) => [createApp(entry.replace('3000', port)), ...command, 'src/main.ts']);

const workerd = (date, flags) => () =>
  serve((port) => {
    const cwd = bundle(createApp(readEntries('Cloudflare')[0]));
    const config = `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (
        sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")],
        services = [
          (name = "upstream", external = (address = "${UPSTREAM}", http = ())),
          (name = "main", worker = (modules = [(name = "main.mjs", esModule = embed "main.mjs")], globalOutbound = "upstream",
            compatibilityDate = "${date}", compatibilityFlags = ${JSON.stringify(flags)})),
        ]);`;
    writeFileSync(join(cwd, 'config.capnp'), config);
    return [cwd, installed('.bin/workerd'), 'serve', 'config.capnp'];
  });

// Gives the notes as they stand when the handler returns, as Lambda would freeze the process then.
const LAMBDA_RUNTIME = `import { lambdaHandler } from './main.mjs';
  const notes = [];
  console.log = (note) => notes.push(note);
  process.on('message', async ({ id, event }) => process.send({ id, result: await lambdaHandler(event, {}), notes }));`;

const GATEWAY_EVENTS = {
  v1: (method, { pathname, searchParams }, headers) => ({
    httpMethod: method,
    path: pathname,
    multiValueHeaders: Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, [value]])),
    multiValueQueryStringParameters: Object.fromEntries(
      [...searchParams.keys()].map((key) => [key, searchParams.getAll(key)]),
    ),
    requestContext: { stage: 'live', identity: { sourceIp: '192.0.2.1' } },
  }),
  v2: (method, { pathname, search }, { cookie, ...headers }) => ({
    version: '2.0',
    rawPath: pathname,
    rawQueryString: search.slice(1),
    headers,
    cookies: cookie?.split('; '),
    requestContext: { stage: '$default', http: { method, path: pathname, sourceIp: '192.0.2.1' } },
  }),
};

function fromGatewayResult({ statusCode, body, isBase64Encoded, headers = {}, multiValueHeaders = {}, cookies = [] }) {
  const lists = Object.entries({ 'set-cookie': cookies, ...headers, ...multiValueHeaders });
  const fields = lists.flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  const bytes = Buffer.from(body, isBase64Encoded ? 'base64' : 'utf8');
  const isPacked = new Headers(fields).has('content-encoding');
  return new Response(isPacked ? gunzipSync(bytes) : bytes, { status: statusCode, headers: fields });
}

const lambda = (version) => async () => {
  const cwd = bundle(createApp(readBlock('frameworks.md', 'On AWS Lambda'), { 'runtime.mjs': LAMBDA_RUNTIME }));
  const env = { ...process.env, AWS_LAMBDA_FUNCTION_NAME: 'app' };
  const child = spawn(node, ['runtime.mjs'], { cwd, env, stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
  const waiting = [];
  let log = '';
  child.on('message', ({ id, result, notes }) => {
    log = notes.join('\n');
    waiting[id](fromGatewayResult(result));
  });
  return {
    async fetch(path, init) {
      const request = new Request(`https://api.test${path}`, init);
      const headers = { host: 'api.test', ...Object.fromEntries(request.headers) };
      const body = Buffer.from(await request.arrayBuffer()).toString('base64');
      const event = {
        ...GATEWAY_EVENTS[version](request.method, new URL(request.url), headers),
        body,
        isBase64Encoded: true,
      };
      return new Promise((resolve) => child.send({ id: waiting.push(resolve) - 1, event }));
    },
    noted: async (note) => assert.ok(log.includes(note), log),
    readLog: () => log,
    stop: () => child.kill(),
  };
};

const NODE = [node, '--import', 'routemark/register'];
const BUN = [installed('.bin/bun'), '--no-install'];
const DENO_FLAGS = ['--cached-only', '--allow-read', '--allow-env', '--allow-net=127.0.0.1'];
const WORKER = { name: 'Cloudflare Workers', lacks: ['sockets', 'files', 'connect'] };
const HOSTS = {
  Node: { start: listening(readEntries('Node')[0], ...NODE) },
  'node:cluster': { start: listening(readBlock('deployment.md', 'A cluster'), ...NODE), workers: 2 },
  Bun: { start: listening(readEntries('Bun')[0], ...BUN) },
  'Bun with app.fetch': {
    name: 'Bun',
    lacks: ['sockets'],
    // Bun would listen on every interface.
    start: listening(readEntries('Bun')[1].replace('{', "{ hostname: '127.0.0.1', port: 3000,"), ...BUN),
  },
  Deno: { start: listening(readEntries('Deno')[0], installed('.bin/deno'), 'run', ...DENO_FLAGS) },
  'deno serve': {
    name: 'Deno',
    lacks: ['sockets'],
    start: () =>
      serve((port) => {
        const flags = [...DENO_FLAGS, '--host=127.0.0.1', `--port=${port}`];
        return [createApp(readEntries('Deno')[1]), installed('.bin/deno'), 'serve', ...flags, 'src/main.ts'];
      }),
  },
  workerd: { ...WORKER, start: workerd('2026-12-01', []) },
  'workerd with an older date': { ...WORKER, start: workerd('2025-09-15', ['nodejs_compat']) },
  'Lambda with v1 events': { name: 'AWS Lambda', lacks: ['sockets', 'connections'], start: lambda('v1') },
  'Lambda with v2 events': { name: 'AWS Lambda', lacks: ['sockets', 'connections'], start: lambda('v2') },
};

const HANDSHAKE = {
  connection: 'upgrade',
  upgrade: 'websocket',
  'sec-websocket-version': '13',
  'sec-websocket-key': Buffer.alloc(16).toString('base64'),
};

async function shakeHands(host) {
  if (!host.origin) {
    const response = await host.fetch('/live', { headers: HANDSHAKE });
    return [response.status, await response.text()];
  }
  return new Promise((resolve, reject) => {
    get(`${host.origin}/live`, { headers: HANDSHAKE })
      .on('error', reject)
      .on('response', async (response) => resolve([response.statusCode, await text(response)]))
      .on('upgrade', (response, socket) => {
        socket.destroy();
        resolve([response.statusCode, '']);
      });
  });
}

for (const [title, { start, name, lacks = [], workers }] of Object.entries(HOSTS)) {
  describe(`the same app on ${title}`, { timeout: 6 * PATIENCE_MS }, () => {
    let host;
    before(async () => (host = await start()));
    after(() => host?.stop());

    async function ask(path, init) {
      const response = await host.fetch(path, init);
      return [response.status, await response.text()];
    }
    const post = (path, value) =>
      ask(path, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) });

    test('first requests that come together wait for one start, and get their constructor parameters', async () => {
      if (host.origin) {
        // On workerd the start belongs to the first request, whose client leaves.
        const first = get(`${host.origin}/users/0`).on('error', () => {});
        await host.noted('[starting]');
        first.destroy();
      }

      const ids = [1, 2, 3, 4, 5];
      assert.deepEqual(
        await Promise.all(ids.map((id) => ask(`/users/${id}`))),
        ids.map((id) => [200, JSON.stringify({ id, starts: 1, region: 'eu' })]),
      );
    });

    test('a validated body, also once it is used often enough for generated code', async () => {
      for (let round = 0; round < 5; round++) {
        assert.deepEqual(await post('/users', { name: 'Ada' }), [200, '{"name":"Ada"}']);
        assert.deepEqual(await post('/tags', { tag: 'a' }), [200, '{"tag":"a"}']);
      }
      assert.equal((await post('/users', { name: 1 }))[0], 422);
      assert.equal((await post('/tags', { tag: 1 }))[0], 422);
    });

    test('waitUntil, onResponse and an async dispose end', async () => {
      assert.deepEqual(await ask('/later'), [200, 'accepted']);
      for (const note of ['[waited]', '[200 /later]', '[disposed /later]']) await host.noted(note);
    });

    test('bytes', async () => {
      const body = Buffer.from(Array.from({ length: 200_000 }, (_, index) => index % 256));
      const response = await host.fetch('/bytes', { method: 'POST', body });
      assert.ok(body.equals(Buffer.from(await response.arrayBuffer())));
    });

    test('a compressed reply is compressed once', async () => assert.deepEqual(await ask('/packed'), [200, 'hello']));

    test('an upload', async () => {
      const body = new FormData();
      body.append('photo', new Blob(['a']), 'a.png');
      body.append('scan', new Blob(['b']), 'b.png');
      assert.deepEqual(await ask('/parts', { method: 'POST', body }), [200, '["photo","scan"]']);
    });

    test('cookies', async () => {
      const response = await host.fetch('/cookies', { headers: { cookie: 'x=3; y=4' } });
      assert.deepEqual(await response.json(), ['3', '4']);
      assert.deepEqual(response.headers.getSetCookie(), ['a=1; Path=/', 'b=2; Path=/']);
    });

    test('a stream and events', async () => {
      assert.deepEqual(await ask('/stream'), [200, 'one two']);
      await host.noted('[disposed /stream]');
      assert.match((await ask('/events'))[1], /data: a\n\ndata: b\n\n$/);
      await host.noted('[disposed /events]');
    });

    test('an error and a timeout', async () => {
      const [status, body] = await ask('/fail');
      assert.deepEqual([status, body.includes('secret')], [500, false]);
      for (const note of ['[A secret]', '[500 /fail]', '[disposed /fail]']) await host.noted(note);
      assert.equal((await ask('/slow'))[0], 503);
      await host.noted('[disposed /slow]');
    });

    test('a signed link', async () => {
      const [, link] = await ask('/link');
      assert.deepEqual(await ask(link), [200, 'paid']);
      assert.equal((await ask(link.replace('/7', '/8')))[0], 403);
    });

    if (!lacks.includes('connections')) {
      test('a client that leaves a stream', async () => {
        const request = get(`${host.origin}/endless`);
        const [response] = await once(request, 'response');
        await once(response, 'data');
        request.destroy();
        await host.noted('[disposed /endless]');
        assert.doesNotMatch(host.readLog(), /AbortError/);
      });

      test('a fetched reply keeps its Content-Encoding only if it is still compressed', async () => {
        for (const [coding, packed] of Object.entries(PACKED)) {
          const headers = { 'x-coding': coding, 'accept-encoding': 'gzip, x-gzip, br, deflate' };
          const [response] = await once(get(`${host.origin}/relay`, { headers }), 'response');
          const expected = response.headers['content-encoding'] ? packed : Buffer.from('hello');
          assert.deepEqual([coding, await buffer(response)], [coding, expected]);
        }
      });
    }

    test('a stream that breaks', async () => {
      // Hosts differ in how they cut the reply off.
      if (name === 'Deno') await assert.rejects(ask('/broken'));
      else await ask('/broken').catch(() => {});
      for (const note of ['[The source broke]', '[disposed /broken]']) await host.noted(note);
    });

    test('file() works, or names the host', async () => {
      const [status, body] = await ask('/file');
      if (!lacks.includes('files')) return assert.deepEqual([status, body], [200, 'hello']);
      assert.equal(status, 500);
      await host.noted(`[file() cannot read "hello.txt" on ${name}`);
    });

    test('Connect middleware works, or names the host', async () => {
      const { status, headers } = await host.fetch('/connect');
      if (!lacks.includes('connect')) return assert.deepEqual([status, headers.get('x-connect')], [200, 'yes']);
      assert.equal(status, 500);
      await host.noted(`ctx.node do not work on ${name}`);
    });

    test('a WebSocket opens, or the reply names the host', async () => {
      const [status, body] = await shakeHands(host);
      if (!lacks.includes('sockets')) return assert.equal(status, 101);
      assert.equal(status, 501);
      assert.ok(body.includes(name), body);
      assert.equal((await ask('/live'))[0], name === WORKER.name ? 501 : 426);
    });

    test('nothing has warned', () => assert.doesNotMatch(host.readLog(), /warning/i));

    test('no debug line is printed unasked', () => assert.doesNotMatch(host.readLog(), /^ROUTEMARK\b/m));

    if (workers) {
      test('each worker closes its app', async () => {
        await host.stop();
        assert.equal(host.readLog().match(/\[stopped\]/g)?.length, workers);
      });
    }
  });
}
