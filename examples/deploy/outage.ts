// Runs two instances of the bundle of examples/invoices behind nginx, and checks that they share the rate limit and the
// events. Then it stops and starts Redis and PostgreSQL under a stream of writes. `npm run test:outage` supplies both.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import jwt from 'jsonwebtoken';
import { Client } from 'pg';
import { BIN, Deployment } from './replicas';

const [WRITERS, RATE_LIMIT] = [8, 300];
const WRITES_PER_STEP = 40;
/** A request that takes longer has hung: the app gives up on a server after two seconds. */
const HANG_MS = 5000;
const PATIENCE_MS = 15_000;

const OUTAGES = [
  { server: 'Redis', control: 'REDIS_CONTROL', stop: ['stop'] },
  { server: 'PostgreSQL', control: 'POSTGRES_CONTROL', stop: ['stop', 'fast'] },
  // As in a crash: no checkpoint is made, and the next start replays the log.
  { server: 'PostgreSQL', control: 'POSTGRES_CONTROL', stop: ['stop', 'immediate'] },
];

const run = promisify(execFile);
const createSecret = () => randomBytes(32).toString('hex');
const JWT_SECRET = createSecret();

function signIn(tenant: string): Record<string, string> {
  return { authorization: `Bearer ${jwt.sign({ tenant, role: 'accountant' }, JWT_SECRET, { expiresIn: '1h' })}` };
}

async function ask(url: string, init?: RequestInit): Promise<{ status: number; text: string }> {
  const response = await fetch(url, { ...init, signal: AbortSignal.timeout(HANG_MS) });
  return { status: response.status, text: await response.text() };
}

/** The customer's name is the idempotency key too. */
function addInvoice(url: string, tenant: string, customer: string): ReturnType<typeof ask> {
  const headers = { ...signIn(tenant), 'content-type': 'application/json', 'idempotency-key': customer };
  return ask(`${url}/invoices`, { method: 'POST', headers, body: JSON.stringify({ customer, cents: 100 }) });
}

async function waitUntil(what: string, holds: () => boolean | Promise<boolean>): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS;
  while (!(await holds())) {
    assert.ok(Date.now() < deadline, `Waited in vain until ${what}`);
    await sleep(20);
  }
}

/** An open stream of a tenant's events. */
class Watcher {
  text = '';
  ended = false;

  static async open(url: string, tenant: string): Promise<Watcher> {
    const response = await fetch(`${url}/invoices/events`, { headers: signIn(tenant) });
    assert.equal(response.status, 200);
    const watcher = new Watcher();
    // A stream that breaks does not count as ended.
    watcher.#read(response.body!).catch(() => {});
    return watcher;
  }

  async #read(body: ReadableStream<Uint8Array>): Promise<void> {
    for await (const chunk of body) this.text += Buffer.from(chunk).toString();
    this.ended = true;
  }
}

/** Clients that add invoices without end, and repeat each request until it is acknowledged. */
class Writers {
  /** The id of each customer's invoice. */
  readonly acknowledged = new Map<string, string>();
  /** The server that the app may blame. Any other refusal is a fault. */
  down: string | undefined;
  refused = 0;
  readonly #faults: unknown[] = [];
  readonly #clients: Promise<unknown>[];
  #started = 0;
  #running = true;

  constructor(private readonly url: string) {
    this.#clients = Array.from({ length: WRITERS }, () => this.#write().catch((error) => this.#faults.push(error)));
  }

  /** Waits until so many more writes have had that outcome. */
  async waitFor(outcome: 'acknowledged' | 'refused'): Promise<void> {
    const count = () => (outcome === 'refused' ? this.refused : this.acknowledged.size);
    const goal = count() + WRITES_PER_STEP;
    await waitUntil(`writes are ${outcome}`, () => {
      assert.ifError(this.#faults[0]);
      return count() >= goal;
    });
  }

  async stop(): Promise<void> {
    this.#running = false;
    await Promise.all(this.#clients);
  }

  check(): void {
    assert.ifError(this.#faults[0]);
    assert.equal(this.acknowledged.size, this.#started);
  }

  async #write(): Promise<void> {
    while (this.#running) {
      // Each is a tenant of its own, to stay under the limit.
      const name = `writer-${this.#started++}`;
      let answer = await addInvoice(this.url, name, name);
      while (answer.status !== 201) {
        assert.equal(answer.status, 503, answer.text);
        assert.ok(answer.text.includes(`${this.down} is unavailable`), answer.text);
        this.refused++;
        if (!this.#running) return;
        await sleep(50);
        answer = await addInvoice(this.url, name, name);
      }
      this.acknowledged.set(name, JSON.parse(answer.text).id);
    }
  }
}

async function waitForReadiness(deployment: Deployment, status: number): Promise<void> {
  for (const url of deployment.replicaUrls) {
    await waitUntil(`${url}/ready answers ${status}`, async () => (await ask(`${url}/ready`)).status === status);
  }
}

/** Each instance gets half of the tenant's requests, so neither would refuse one by its own count. */
async function checkLimit(deployment: Deployment, tenant: string): Promise<void> {
  const headers = signIn(tenant);
  const list = async () => (await ask(`${deployment.url}/invoices`, { headers })).status;
  await deployment.throughEach(async () => {
    for (let sent = 0; sent < RATE_LIMIT / 2; sent++) assert.equal(await list(), 200);
  });
  assert.deepEqual(await deployment.throughEach(list), [429, 429]);
  console.log(`After ${RATE_LIMIT / 2} requests to each instance, both refuse the tenant`);
}

/** Opens a stream on each instance and writes through each. Both streams must show both invoices, once. */
async function checkEvents(deployment: Deployment, tenant: string): Promise<Watcher[]> {
  const watchers = await deployment.throughEach(() => Watcher.open(deployment.url, tenant));
  const ids = await deployment.throughEach(async (name) => {
    const { status, text } = await addInvoice(deployment.url, tenant, name);
    assert.equal(status, 201, text);
    return JSON.parse(text).id as string;
  });
  for (const watcher of watchers) {
    await waitUntil('the events arrive', () => ids.every((id) => watcher.text.includes(id)));
    assert.equal(watcher.text.match(/^event: ?created$/gm)?.length, ids.length, watcher.text);
  }
  return watchers;
}

async function checkOutages(deployment: Deployment, writers: Writers): Promise<void> {
  let watchers = await checkEvents(deployment, 'watcher');
  console.log('Each instance streams the events of both');
  await writers.waitFor('acknowledged');

  for (const { server, control, stop } of OUTAGES) {
    const title = `${server}, ${stop.join(' ')}`;
    const refusedBefore = writers.refused;
    writers.down = server;
    await run('bash', [process.env[control]!, ...stop]);
    await waitForReadiness(deployment, 503);
    await writers.waitFor('refused');
    // Otherwise their clients would never learn that they have missed events.
    if (server === 'Redis') await waitUntil('the streams end', () => watchers.every(({ ended }) => ended));

    await run('bash', [process.env[control]!, 'start']);
    await waitForReadiness(deployment, 200);
    await writers.waitFor('acknowledged');
    writers.down = undefined;
    watchers = await checkEvents(deployment, `watcher after ${title}`);
    console.log(`${title}: ${writers.refused - refusedBefore} clear refusals. Readiness, writes and events are back`);
  }
}

async function checkRows(deployment: Deployment, acknowledged: Map<string, string>): Promise<void> {
  // The keys have outlived the outages too, so a client that missed its answer gets the same invoice.
  for (const [name, id] of [...acknowledged].filter((_, index) => index % 10 === 0)) {
    assert.equal(JSON.parse((await addInvoice(deployment.url, name, name)).text).id, id);
  }
  const client = new Client(process.env.DATABASE_URL);
  await client.connect();
  const { rows } = await client
    .query("SELECT customer, id FROM invoices WHERE tenant LIKE 'writer-%'")
    .finally(() => client.end());
  assert.equal(rows.length, acknowledged.size);
  assert.deepEqual(new Map(rows.map(({ customer, id }) => [customer, id])), acknowledged);
  console.log(`Each of ${acknowledged.size} acknowledged writes is in the database once, and no other is`);
}

async function main(): Promise<void> {
  for (const { control } of OUTAGES) assert.ok(process.env[control], 'Run this with `npm run test:outage`');
  // Far from node_modules, so that the bundle has only itself.
  const folder = mkdtempSync(join(tmpdir(), 'routemark-outage-'));
  const bundle = join(folder, 'main.mjs');
  const secrets = { JWT_SECRET, LINK_SECRET: createSecret(), WEBHOOK_SECRET: createSecret() };
  const env = { ...secrets, HOST: '127.0.0.1', RATE_LIMIT: String(RATE_LIMIT) };
  // The instances log every 503, which is of interest only if a check fails.
  let log = '';
  const deployment = new Deployment(
    (port) => ({ args: [bundle], env: { ...env, PORT: String(port) } }),
    (text) => (log += text),
  );
  try {
    await run(process.execPath, [BIN, 'build', 'src/main.ts', '--out', bundle], {
      cwd: join(__dirname, '../invoices'),
    });
    // Nothing starts an instance a second time, so one that answers at the end has stayed alive.
    await deployment.start();
    await waitForReadiness(deployment, 200);

    const writers = new Writers(deployment.url);
    await checkOutages(deployment, writers).finally(() => writers.stop());
    writers.check();
    await checkRows(deployment, writers.acknowledged);
    // Last, to show that it also holds on a Redis that has restarted.
    await checkLimit(deployment, 'greedy');
  } catch (error) {
    console.error(`The end of the instances' log:\n${log.slice(-4000)}`);
    throw error;
  } finally {
    await deployment.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

void main();
