import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import { median, printTable } from '../support.mjs';
import { ask, JSON_BODY } from './client.mjs';
import { withServer } from './start-server.mjs';

// Under most limits, a request's fixed cost hides how the rest grows. So growth is measured with the limits lifted.
const LIFT = 128;
// A request STEP times as large costs 8 times as much if growth is linear, and 64 times if it is quadratic.
const STEP = 8;
const MOST_GROWTH = 20;
// Below this, the measure is mostly fixed cost or noise, and would let any growth pass.
const LEAST_GROWTH = 3;
const ROUNDS = 5;
const LARGE_REPEATS = 3;
const SLOWEST_REFUSAL_MS = 1000;
const MIB = 2 ** 20;

const FORM_BODY = { 'content-type': 'application/x-www-form-urlencoded' };
const list = (count, item, separator) => Array.from({ length: count }, (_, index) => item(index)).join(separator);
const post = (body, headers = JSON_BODY, path = '/body') => ({ path, headers, body: Buffer.from(body) });
const key = (index) => `_${index.toString(36)}`;
const bytes = (size) => `[${'{"a":12},'.repeat(size / 9 - 1)}0]`;
const part = (index) => `--b\r\nContent-Disposition: form-data; name="${key(index)}"\r\n\r\n1\r\n`;
const nest = (depth) => '['.repeat(depth) + ']'.repeat(depth);
const BODY_LIMIT = { limit: MIB, status: 413, says: /larger than/, large: MIB - 1 };

/**
 * `make` gives a request of some size. Past `limit`, the reply has `status` and matches `says`, and under it has the
 * status `below`. Growth is measured up to the size `large`, with `grow` if that needs another request.
 * For fields, both sizes are above 1,020, where the engine changes how it stores an object.
 */
const LIMITS = [
  {
    name: 'target',
    limit: 8192,
    status: 414,
    says: /URI Too Long/,
    large: 256_000,
    make: (size) => ({ path: `/text/${'-'.repeat(size - '/text/'.length)}` }),
    grow: (size) => ({ path: `/text/a-${'%C3%A9'.repeat(size / '%C3%A9'.length)}` }),
  },
  {
    name: 'query fields',
    limit: 1000,
    status: 400,
    says: /more than 1000 fields/,
    large: 40_000,
    // Any more would be past the limit on the target.
    excess: 4,
    make: (size) => ({ path: `/text/a-b?${list(size, () => 'a', '&')}` }),
    grow: (size) => ({ path: `/text/a-b?${list(size, key, '&')}` }),
  },
  {
    name: 'form fields',
    limit: 1000,
    status: 400,
    says: /more than 1000 fields/,
    large: 12_000,
    make: (size) =>
      post(
        list(size, (index) => `${key(index)}=1`, '&'),
        FORM_BODY,
      ),
  },
  {
    name: 'multipart parts',
    limit: 1000,
    status: 400,
    says: /more than 1000 fields/,
    large: 12_000,
    make: (size) => post(`${list(size, part, '')}--b--`, { 'content-type': 'multipart/form-data; boundary=b' }),
  },
  {
    name: 'bracket depth',
    limit: 8,
    status: 400,
    says: /more than 8 pairs/,
    large: 256,
    make: (size) => post(`data${'[a]'.repeat(size)}=1`, FORM_BODY, '/nested'),
    grow: (size) =>
      post(
        list(50, (index) => `data[${key(index)}]${'[a]'.repeat(size - 1)}=1`, '&'),
        FORM_BODY,
        '/nested',
      ),
  },
  {
    name: 'bracket index',
    limit: 1000,
    status: 400,
    says: /index of 1000 or more/,
    large: 8000,
    make: (size) => post(`data[${size}]=1`, FORM_BODY, '/nested'),
    grow: (size) =>
      post(
        list(size, (index) => `data[${index}]=item${index}`, '&'),
        FORM_BODY,
        '/nested',
      ),
  },
  { name: 'body, declared', ...BODY_LIMIT, make: (size) => post(bytes(size)) },
  {
    name: 'body, chunked',
    ...BODY_LIMIT,
    make: (size) => post(bytes(size), { ...JSON_BODY, 'transfer-encoding': 'chunked' }),
  },
  {
    name: 'body, inflated',
    ...BODY_LIMIT,
    make: (size) => post(gzipSync(bytes(size)), { ...JSON_BODY, 'content-encoding': 'gzip' }),
  },
  {
    name: 'JSON depth',
    limit: 128,
    status: 400,
    says: /deeper than 128/,
    large: 4000,
    make: (size) => post(nest(size)),
    grow: (size) => post(`[${list(40, () => nest(size - 1), ',')}]`),
  },
  {
    name: 'keys bound to a class',
    limit: 10_000,
    status: 400,
    says: /at most 10000 keys/,
    large: 32_000,
    make: (size) => post(`{${list(size, (index) => `"${key(index)}":0`, ',')}}`, JSON_BODY, '/note'),
  },
  {
    name: 'issues',
    // The last issue is that of the hundredth item.
    limit: 100,
    status: 422,
    says: /"99\.text"[^{]*$/,
    large: 12_800,
    below: 422,
    make: (size) => post(`[${list(size, () => '{"text":1}', ',')}]`, JSON_BODY, '/notes'),
  },
];

export async function soakLimits() {
  await withServer((_server, port) => checkRefusals(port));
  await withServer(checkGrowth, LIFT);
}

async function checkRefusals(port) {
  const rows = [['Limit', 'Tried at', 'Status', 'Refused in, ms']];
  for (const { name, limit, status, says, make, excess = 10, below = 204 } of LIMITS) {
    const allowed = await ask(port, make(limit - 1));
    assert.equal(allowed.status, below, `${name}: ${allowed.text}`);
    assert.doesNotMatch(allowed.text, says, name);

    const tooMuch = make(excess * limit);
    const times = [];
    for (let round = 0; round < ROUNDS; round++) {
      const begun = performance.now();
      const reply = await ask(port, tooMuch);
      times.push(performance.now() - begun);
      assert.equal(reply.status, status, name);
      assert.match(reply.text, says, `${name} is refused for another reason: ${reply.text.slice(0, 200)}`);
    }
    assert(median(times) < SLOWEST_REFUSAL_MS, `${name}: the refusal is slow`);
    rows.push([name, (excess * limit).toLocaleString('en'), status, median(times).toFixed(0)]);
  }
  printTable('Past each limit', rows);
}

async function checkGrowth(server, port) {
  const rows = [['Limit', 'Sizes', 'CPU, ms', 'Growth', 'Held, KiB', 'Growth']];
  const faults = [];
  for (const { name, large, make, grow = make, below = 204 } of LIMITS) {
    const small = Math.round(large / STEP);
    // Both samples carry as much data in all.
    const samples = [
      { request: grow(small), repeats: STEP * LARGE_REPEATS, status: below },
      { request: grow(large), repeats: LARGE_REPEATS, status: below },
    ];
    const times = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      for (const [side, sample] of samples.entries())
        times[side].push((await measureCost(server, port, sample, false)).cpu);
    }
    // Holding values makes work for the collector, so it has a pass of its own.
    const held = [];
    for (const sample of samples) held.push((await measureCost(server, port, sample, true)).held);

    const row = [name, [small, large].map((size) => size.toLocaleString('en')).join(' and ')];
    for (const [measure, [low, high]] of Object.entries({ CPU: times.map(median), memory: held })) {
      const growth = high / low;
      const shown = `${growth.toFixed(1)}x`;
      row.push(`${low.toFixed(1)} and ${high.toFixed(1)}`, shown);
      if (low <= 0 || growth < LEAST_GROWTH) faults.push(`${name}: ${measure} grows too little to judge (${shown})`);
      else if (growth > MOST_GROWTH) faults.push(`${name}: ${measure} grows faster than the request (${shown})`);
    }
    rows.push(row);
  }
  printTable(`Growth for a request ${STEP} times as large`, rows);
  assert(faults.length === 0, faults.join('\n'));
}

/** The server's CPU time for one request, and the memory that its parsed values or its issues take. */
async function measureCost(server, port, { request, repeats, status }, hold) {
  const before = await server.ask({ hold });
  for (let count = 0; count < repeats; count++) {
    const reply = await ask(port, request);
    assert.equal(reply.status, status, reply.text.slice(0, 200));
  }
  const after = await server.ask({});
  return { cpu: (after.cpu[0] - before.cpu[1]) / 1000 / repeats, held: after.heldBytes / 1024 / repeats };
}
