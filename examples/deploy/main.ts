// Runs two replicas behind nginx, and checks who they take the client for. Then it restarts both twice under load, and
// fails if one request is lost.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { BIN, Deployment } from './replicas';

const [CLIENTS, RESTARTS] = [32, 2];
const CLIENT_ADDRESS = '127.0.0.2';
// Long enough for the health check to notice, and for what nginx has sent until then to arrive.
const GRACE_MS = 1000;

/** Gives the process that answered. Every other request is a POST, which nginx would not send a second time. */
async function order(url: string, count: number): Promise<number> {
  const item = count % 2 === 0 ? `item ${count}` : undefined;
  const init = item ? { method: 'POST', body: new URLSearchParams({ item }) } : {};
  const response = await fetch(`${url}/orders/a%2F${count}`, init);
  assert.equal(response.status, 200);
  const { replica, ...answer } = (await response.json()) as { replica: number };
  assert.deepEqual(answer, { id: `a/${count}`, ...(item && { item }), self: `/shop/orders/a%2F${count}` });
  return replica;
}

/** Asks from another loopback address than nginx's, and claims to be someone else. */
async function checkClient(url: string, certificate: Buffer): Promise<void> {
  const { protocol, origin } = new URL(url);
  const forged = {
    'x-forwarded-for': '192.0.2.1',
    'x-forwarded-proto': protocol === 'https:' ? 'http' : 'https',
    'x-forwarded-host': 'forged.test',
  };
  for (const headers of [{}, forged]) {
    const options = { localAddress: CLIENT_ADDRESS, ca: certificate, headers, agent: false };
    const request = (protocol === 'https:' ? https : http).get(`${url}/client`, options);
    const [response] = (await once(request, 'response')) as [http.IncomingMessage];
    assert.deepEqual(await json(response), { ip: CLIENT_ADDRESS, origin });
  }
  console.log(`The app sees ${CLIENT_ADDRESS} at ${origin}, whatever the client claims`);
}

/** Twice, so that each replica checks it. */
async function checkSignedLink(url: string): Promise<void> {
  const { link } = (await (await fetch(`${url}/orders/a%2Fb/receipt-link`)).json()) as { link: string };
  assert.ok(link.startsWith(`${url}/receipts/a%2Fb?`));
  for (let turn = 0; turn < 2; turn++) assert.deepEqual(await (await fetch(link)).json(), { id: 'a/b' });
  assert.equal((await fetch(link.replace('a%2Fb', 'c'))).status, 403);
  console.log(`${link} works, and does not for another receipt`);
}

async function restartUnderLoad(deployment: Deployment): Promise<void> {
  const replicas = new Set<number>();
  const lost: unknown[] = [];
  let sent = 0;
  let running = true;
  const clients = Array.from({ length: CLIENTS }, async () => {
    while (running)
      await order(deployment.url, sent++).then(
        (replica) => replicas.add(replica),
        (error) => lost.push(error),
      );
  });
  try {
    for (let round = 0; round <= RESTARTS; round++) {
      if (round > 0) await deployment.restart();
      await sleep(1000);
    }
  } finally {
    running = false;
    await Promise.all(clients);
  }
  console.log(`${sent} requests, ${lost.length} lost, answered by ${replicas.size} processes`);
  assert.deepEqual([lost[0], replicas.size], [undefined, 2 * (RESTARTS + 1)]);
}

async function main(): Promise<void> {
  const env = { SIGNING_KEY: randomBytes(32).toString('hex') };
  const deployment = new Deployment((port) => ({
    args: [BIN, 'serve', join(__dirname, 'app.ts'), `--port=${port}`, `--grace=${GRACE_MS}`],
    env,
  }));
  try {
    await deployment.start();
    console.log(`${deployment.url}/orders/7 answers ${await (await fetch(`${deployment.url}/orders/7`)).text()}`);
    for (const url of [deployment.url, deployment.tlsUrl]) await checkClient(url, deployment.certificate);
    await checkSignedLink(deployment.url);
    await restartUnderLoad(deployment);
  } finally {
    await deployment.stop();
  }
}

void main();
