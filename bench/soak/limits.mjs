import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import { median, printTable } from '../support.mjs';
import { ask, JSON_BODY } from './client.mjs';

const REPEATS = 20;
const list = (count, item, separator) =>
  Array.from({ length: count }, (_, index) => item(index.toString(36))).join(separator);
const post = (body, headers = JSON_BODY, path = '/body') => ({ path, headers, body: Buffer.from(body) });
const bytes = (size) => `[${'{"a":12},'.repeat(size / 9 - 1)}0]`;
const FORM_BODY = { 'content-type': 'application/x-www-form-urlencoded' };
const part = (name) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n1\r\n`;

// Each limit, the status past it, and a request of a given size.
const LIMITS = [
  ['target', 8192, 414, (size) => ({ path: `/text/${'-'.repeat(size - 6)}` })],
  // Ten times as many fields are past the limit on the target as well.
  ['query fields', 1000, 414, (size) => ({ path: `/text/a-b?${list(size, (key) => key, '&')}` })],
  [
    'form fields',
    1000,
    400,
    (size) =>
      post(
        list(size, (key) => `${key}=1`, '&'),
        { 'content-type': 'application/x-www-form-urlencoded' },
      ),
  ],
  [
    'multipart parts',
    1000,
    400,
    (size) => post(`${list(size, part, '')}--b--`, { 'content-type': 'multipart/form-data; boundary=b' }),
  ],
  ['bracket depth', 8, 400, (size) => post(`data${'[a]'.repeat(size)}=1`, FORM_BODY, '/nested')],
  ['bracket index', 1000, 400, (size) => post(`data[${size}]=1`, FORM_BODY, '/nested')],
  ['body, declared', 2 ** 20, 413, (size) => post(bytes(size))],
  ['body, chunked', 2 ** 20, 413, (size) => post(bytes(size), { ...JSON_BODY, 'transfer-encoding': 'chunked' })],
  ['body, inflated', 2 ** 20, 413, (size) => post(gzipSync(bytes(size)), { ...JSON_BODY, 'content-encoding': 'gzip' })],
  ['JSON depth', 128, 400, (size) => post('['.repeat(size) + ']'.repeat(size))],
  [
    'keys bound to a class',
    10_000,
    400,
    (size) => post(`{${list(size, (key) => `"_${key}":0`, ',')}}`, JSON_BODY, '/note'),
  ],
  ['issues', 100, 422, (size) => post(`[${list(size, () => '{"text":1}', ',')}]`, JSON_BODY, '/notes'), 422],
];

export async function soakLimits(server, port) {
  const rows = [['Limit', 'At ten times', 'Refused in, ms', 'CPU at 1/4, 1/2, 1, ms', 'Held at 1/4, 1/2, 1, KiB']];
  for (const [name, limit, refusal, make, below = 204] of LIMITS) {
    const tooMuch = make(10 * limit);
    const times = [];
    for (let count = 0; count < 5; count++) {
      const begun = performance.now();
      assert.equal((await ask(port, tooMuch)).status, refusal, name);
      times.push(performance.now() - begun);
    }

    const rounds = [];
    for (let round = 0; round < 5; round++) {
      const costs = [];
      for (const share of [0.25, 0.5, 1]) costs.push(await costOf(server, port, make(limit * share - 1), below));
      rounds.push(costs);
    }
    const [cpu, held] = ['cpu', 'held'].map((key) =>
      [0, 1, 2].map((at) => median(rounds.map((costs) => costs[at][key]))),
    );
    rows.push([
      name,
      refusal,
      median(times).toFixed(0),
      cpu.map((each) => each.toFixed(1)).join(', '),
      held.map(Math.round).join(', '),
    ]);
    assert(median(times) < 1000, `${name}: the refusal is slow`);
    // Less than the request's own size is the engine's housekeeping.
    const noise = 4 + (make(limit / 4).body?.length ?? 0) / 1024;
    // Four times the size costs four times as much if growth is linear, and sixteen if it is quadratic.
    assert(cpu[2] < 8 * cpu[0] && held[2] < 8 * Math.max(held[0], noise), `${name}: ${rows.at(-1)}`);
  }
  printTable('Limits', rows);
}

/** The server's CPU time for one request, and the memory that its parsed values take. */
async function costOf(server, port, request, status) {
  const before = await server.ask({ hold: true });
  for (let count = 0; count < REPEATS; count++) assert.equal((await ask(port, request)).status, status);
  const after = await server.ask({});
  return { cpu: (after.cpu[0] - before.cpu[1]) / 1000 / REPEATS, held: Math.max(0, after.heldBytes) / 1024 / REPEATS };
}
