import assert from 'node:assert/strict';
import { median, printTable, worker } from '../support.mjs';
import { load, PINNED } from './load.mjs';

const [ROUNDS, WARM_UP_SECONDS, SECONDS] = [5, 3, 3];
const items = Array.from({ length: 14 }, (_, index) => ({
  sku: `SKU-${1000 + index}`,
  title: `Item number ${index}`,
  count: index,
  price: 9.95,
}));
const ORDER = JSON.stringify({ customer: 'someone@example.com', note: 'Leave it at the door', items });

const PEERS = [
  { label: 'bare node:http', file: 'bare' },
  { label: 'bare node:http, in one write', file: 'bare', args: ['one-write'] },
  { label: 'Fastify', file: 'fastify' },
  { label: 'Fastify with a response schema', file: 'fastify', args: ['schema'] },
  { label: 'Hono', file: 'hono' },
  { label: 'Nest, request-scoped', file: 'nest' },
  { label: 'routing-controllers', file: 'routing-controllers' },
  { label: 'Fastify, POST of 1 KB', file: 'fastify', body: ORDER },
];

export async function benchHttp(only = '') {
  const rows = [['Against', 'routemark', 'The peer', 'Ratio', 'Lowest and highest']];
  const ratios = [];
  for (const peer of PEERS.filter(({ label }) => new RegExp(only, 'i').test(label))) {
    const rounds = [];
    for (let round = 0; round < ROUNDS; round++)
      rounds.push(await sideBySide([{ file: 'routemark' }, peer], peer.body));
    const each = rounds.map(([ours, theirs]) => ours / theirs);
    const rates = [0, 1].map((side) =>
      (Math.round(median(rounds.map((pair) => pair[side])) / 100) * 100).toLocaleString('en'),
    );
    rows.push([
      peer.label,
      ...rates,
      `${median(each).toFixed(2)}x`,
      `${Math.min(...each).toFixed(2)} to ${Math.max(...each).toFixed(2)}`,
    ]);
    ratios.push({ label: peer.label, ratio: median(each) });
  }
  printTable('HTTP, in requests per second of server CPU time', rows);
  return { title: 'HTTP requests per CPU second, against', ratios };
}

/** Both run at once on one core, so whatever slows the machine slows both. */
async function sideBySide(contenders, body) {
  const servers = contenders.map(({ file, args }) =>
    worker(new URL(`servers/${file}.mjs`, import.meta.url), args, PINNED),
  );
  try {
    const ports = (await Promise.all(servers.map((server) => server.next()))).map(({ port }) => port);
    for (const port of ports) await check(`http://127.0.0.1:${port}`, body);
    await Promise.all(ports.map((port) => load(port, WARM_UP_SECONDS, body)));
    return await Promise.all(
      servers.map(async (server, index) => {
        const before = await server.ask({});
        const replies = await load(ports[index], SECONDS, body);
        return replies / ((await server.ask({})).seconds - before.seconds);
      }),
    );
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}

async function check(url, body) {
  const response = await (body
    ? fetch(`${url}/orders`, { method: 'POST', body, headers: { 'content-type': 'application/json' } })
    : fetch(`${url}/users/42`));
  assert.deepEqual(
    await response.json(),
    body ? { items: items.length, first: 1, second: 2 } : { id: 42, name: 'User 42', active: true },
  );
}
