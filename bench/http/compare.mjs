import assert from 'node:assert/strict';
import { encodeBody } from './load.mjs';

const REFUSALS = [400, 422];

/** Throws unless both servers give the same answers, and both refuse what is wrong. */
export async function compareAnswers(ports, request) {
  const { targets, status = 200, sameHeaders = [], refused = [], tagged } = request;
  for (const target of targets) {
    const [ours, theirs] = await Promise.all(ports.map((port) => send(port, { ...request, target })));
    assert.deepEqual([ours.status, theirs.status], [status, status], `${target}: ${ours.text} and ${theirs.text}`);
    // Each framework words its errors in its own way.
    if (status === 200) assert.deepEqual(readBody(ours), readBody(theirs));
    for (const name of sameHeaders) {
      assert(ours.headers.has(name), `${target} lacks ${name}`);
      assert.equal(ours.headers.get(name), theirs.headers.get(name));
    }
  }
  if (tagged) await Promise.all(ports.map((port) => checkTag(port, targets[0])));
  for (const { statuses = REFUSALS, ...fault } of refused) {
    for (const port of ports) {
      const reply = await send(port, { ...request, target: targets[0], ...fault });
      assert(statuses.includes(reply.status), `Got ${reply.status} for ${JSON.stringify(fault)}`);
    }
  }
}

/** Each server writes its tags in its own way, and must know them again. */
async function checkTag(port, target) {
  const { headers } = await send(port, { target });
  const ask = async (tag) => (await send(port, { target, headers: { 'if-none-match': tag } })).status;
  assert.deepEqual([await ask(headers.get('etag')), await ask('"another"')], [304, 200]);
}

const readBody = ({ headers, text }) => (headers.get('content-type').includes('json') ? JSON.parse(text) : text);

async function send(port, { target, headers, body }) {
  const response = await fetch(`http://127.0.0.1:${port}${target.replace('{id}', '42')}`, {
    method: body ? 'POST' : 'GET',
    headers,
    body: encodeBody(body),
  });
  return { status: response.status, headers: response.headers, text: await response.text() };
}
