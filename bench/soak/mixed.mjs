import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { gzipSync } from 'node:zlib';
import { printTable, seeded } from '../support.mjs';
import { ask, JSON_BODY } from './client.mjs';

const CONNECTIONS = 64;
const POLL_MS = 50;
const MOST_POLLS = 100;
const note = (id) => JSON.stringify({ text: `n${id}`, role: 'admin' });
const GZIP = { ...JSON_BODY, 'content-encoding': 'gzip' };

// Its share in hundredths, the request for an id, and the status and text that must come back.
const KINDS = [
  [21, () => ({}), 200, (id) => `${id} t${id}`],
  [10, () => ({ tail: '/later' }), 200, () => 'accepted'],
  [10, () => ({ tail: '/basket' }), 200, (id) => `t${id}`],
  [10, () => ({ tail: '/scoped-basket' }), 200, (id) => `t${id}`],
  [22, (id) => ({ headers: JSON_BODY, body: note(id) }), 200, (id) => `${id} t${id} n${id}`],
  [1, (id) => ({ headers: GZIP, body: gzipSync(note(id)) }), 200, (id) => `${id} t${id} n${id}`],
  [6, () => ({ tail: '/stream' }), 200, (id) => `${id} t${id}`],
  [2, () => ({ tail: '/stream?endless', leave: 'reply' }), 'left'],
  [2, () => ({ headers: { ...JSON_BODY, 'content-length': 999 }, body: '{"text":', leave: 'upload' }), 'left'],
  [2, () => ({ tail: '/held', leave: 'head' }), 'left'],
  [2, () => ({ tail: '/slow' }), 503],
  [2, () => ({ tail: 'x' }), 400],
  [2, () => ({ tail: '/%zz' }), 400],
  [2, () => ({ headers: JSON_BODY, body: '{"text":' }), 400],
  [1, () => ({ headers: GZIP, body: 'not gzip' }), 400],
  [1, () => ({ tail: '/nowhere' }), 404],
  [1, () => ({ method: 'PUT' }), 405],
  [1, () => ({ headers: { 'content-type': 'image/png' }, body: 'png' }), 415],
  [1, () => ({ headers: JSON_BODY, body: '{"text":1}' }), 422],
  [1, () => ({ tail: '/fail' }), 500],
].flatMap(([share, ...kind]) => Array(share).fill(kind));

/** With `countsOnly`, nothing is checked that depends on the machine. */
export async function soakMixed(server, port, total, { countsOnly = false } = {}) {
  const random = seeded(1);
  let sent = 0;
  const connection = async (until) => {
    while (sent < until) {
      const id = ++sent;
      const [make, status, text] = KINDS[random(KINDS.length)];
      const { tail = '', headers, ...rest } = make(id);
      const answer = await ask(port, {
        ...rest,
        path: `/items/${id}${tail}`,
        headers: { ...headers, 'x-token': `t${id}` },
      });
      assert.equal(answer.status, status, answer.text);
      if (text) assert.equal(answer.text, text(id));
    }
  };

  const samples = [];
  for (let tenth = 1; tenth <= 10; tenth++) {
    await Promise.all(Array.from({ length: CONNECTIONS }, () => connection((total * tenth) / 10)));
    const sample = await sampleWhenIdle(server, sent);
    assert.deepEqual(sample, withRightCounts(sample));
    samples.push(sample);
  }
  const mib = (bytes) => (bytes / 2 ** 20).toFixed(2);
  printTable('Mixed requests', [
    ['Requests', 'Heap, MiB', 'Services built', 'Disposed', 'Streams opened', 'Closed'],
    ...samples.map((each) => [each.sent, mib(each.heap), each.services, each.disposed, each.streams, each.closed]),
  ]);
  assert(samples[0].services > 0 && samples[0].streams > 0, 'The server counted no services or no streams');
  if (countsOnly) return;
  for (const { heap } of samples) {
    assert(heap <= 1.1 * samples[0].heap, 'The heap grew by more than 10% of its warm size');
  }
}

function withRightCounts(sample) {
  const { sent, services, streams } = sample;
  return { ...sample, responses: sent, disposed: services, closed: streams, usedLate: 0, unexpected: 0 };
}

/** Handlers outlast the clients that have left or timed out, so the counts may take a moment to agree. */
async function sampleWhenIdle(server, sent) {
  for (let poll = 1; ; poll++) {
    await sleep(POLL_MS);
    const sample = { sent, ...(await server.ask({})) };
    if (poll === MOST_POLLS || isDeepStrictEqual(sample, withRightCounts(sample))) return sample;
  }
}
