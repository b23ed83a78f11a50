// Large bodies, clients that leave or stall, and many open sockets and event streams.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdtemp, rm, truncate, writeFile } from 'node:fs/promises';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { printTable, worker } from '../support.mjs';

const MIB = 2 ** 20;
const GIB = 2 ** 30;
const MOST_RISE = 64 * MIB;
const LONGEST_CLOSE_MS = 1000;
const SETTLE_MS = 1000;
const MANY = 1000;
const FEW = 100;
const FORM = {
  headers: { 'content-type': 'multipart/form-data; boundary=edge' },
  head: '--edge\r\ncontent-disposition: form-data; name="file"; filename="big"\r\n\r\n',
  tail: '\r\n--edge--\r\n',
};

export async function soakStreams() {
  const folder = await mkdtemp(join(tmpdir(), 'routemark-soak-'));
  const download = join(folder, 'big.bin');
  await writeFile(download, '');
  await truncate(download, GIB);
  try {
    await soakTransfers(download);
    await withServer(download, soakClients);
  } finally {
    await rm(folder, { recursive: true });
  }
}

async function withServer(download, use) {
  const server = worker(new URL('streams-server.mjs', import.meta.url), [download], { execArgv: ['--expose-gc'] });
  try {
    return await use(server, (await server.next()).port);
  } finally {
    await server.stop();
  }
}

// Each on a fresh server: memory that one transfer has taken from the system would hide the next one's.
async function soakTransfers(download) {
  const transfers = {
    'Upload through `ctx.stream()`': (port) => upload(port, '/raw', {}),
    'Upload through `ctx.parts()`': (port) => upload(port, '/form', FORM),
    'Download through `file()`': async (port) => countBytes(await answer(open(port, '/file').end())),
  };
  const rises = [];
  for (const [name, transfer] of Object.entries(transfers)) {
    await withServer(download, async (server, port) => {
      const { resident } = await server.ask({});
      assert.equal(await transfer(port), GIB);
      rises.push([name, (await server.ask({})).peak - resident]);
    });
  }
  printTable('1 GiB', [
    ['Transfer', 'Rise in resident memory, MiB'],
    ...rises.map(([name, rise]) => [name, (rise / MIB).toFixed(0)]),
  ]);
  for (const [name, rise] of rises) assert(rise < MOST_RISE, `${name} took too much memory`);
}

async function soakClients(server, port) {
  const stall = async (path) => (await answer(open(port, path).end())).on('error', () => {});
  const clients = [
    ['Leaves before the first chunk', FEW, () => open(port, '/silent').end()],
    ['Stops reading a stream', FEW, () => stall('/endless')],
    ['Stops reading a file', FEW, () => stall('/file')],
    ['Stops reading events', FEW, () => stall('/flood')],
    ['Stops sending an upload', FEW, () => startUpload(port)],
    ['Drops an event stream', MANY, () => stall('/events')],
    ['Drops a WebSocket', MANY, () => openSocket(port)],
  ];
  const rows = [];
  let before = await server.ask({});
  for (const [name, count, connect] of clients) {
    const connections = await openMany(count, connect);
    await sleep(SETTLE_MS);
    const during = await server.ask({});
    assert.equal(during.services - during.disposed, count, `${name}: a service ended while its client was there`);
    for (const connection of connections) connection.destroy();
    await sleep(SETTLE_MS);
    const after = await server.ask({});
    assertAllClosed(after);
    rows.push([name, count, after.services - before.services, after.disposed - before.disposed]);
    before = after;
  }
  printTable('Clients that leave', [['Client', 'Connections', 'Services built', 'Disposed'], ...rows]);

  await openMany(MANY, () => openSocket(port));
  await openMany(MANY, () => stall('/events'));
  await openMany(FEW, () => stall('/flood'));
  const { closeMs } = await server.ask({ close: true });
  console.log(`\nWith ${MANY} sockets and ${MANY + FEW} event streams open, closing took ${closeMs.toFixed(0)} ms.`);
  await sleep(SETTLE_MS);
  assertAllClosed(await server.ask({}));
  assert(closeMs < LONGEST_CLOSE_MS, 'Closing took too long');
}

function assertAllClosed({ services, disposed, sources, closed, unexpected }) {
  assert.deepEqual({ disposed, closed, unexpected }, { disposed: services, closed: sources, unexpected: 0 });
}

async function openMany(count, connect) {
  const connections = [];
  while (connections.length < count) connections.push(await connect());
  return connections;
}

function open(port, path, options) {
  return request({ host: '127.0.0.1', port, path, agent: false, ...options }).on('error', () => {});
}

async function answer(req) {
  const [res] = await once(req, 'response');
  assert.equal(res.statusCode, 200);
  return res;
}

async function openSocket(port) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}/socket`);
  await once(socket, 'message');
  return { destroy: () => socket.terminate() };
}

function startUpload(port) {
  const req = open(port, '/form', { method: 'POST', headers: FORM.headers });
  req.write(`${FORM.head}half`);
  return req;
}

async function upload(port, path, { headers, head = '', tail = '' }) {
  const req = open(port, path, { method: 'POST', headers });
  const body = [head, ...Array(GIB / MIB).fill(Buffer.alloc(MIB, 'upload\r\n')), tail];
  const [res] = await Promise.all([answer(req), pipeline(body, req)]);
  return Number(Buffer.concat(await res.toArray()));
}

async function countBytes(stream) {
  let bytes = 0;
  for await (const chunk of stream) bytes += chunk.length;
  return bytes;
}
