import { createHmac, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'csv-parse/sync';
import { EventSource } from 'eventsource';
import { Redis } from 'ioredis';
import jwt from 'jsonwebtoken';
import { Pool } from 'pg';
import { RateLimiterRedis } from 'rate-limiter-flexible';
import type { App, AppOptions } from 'routemark';
import buildApp from '../../examples/invoices/src/app';
import { openRedis } from '../../examples/invoices/src/glue/redis';
import { openPool } from '../../examples/invoices/src/glue/sql';
import { installed, ROOT, startNode } from '../support/child';
import { routemark } from '../support/cli';
import { compileProject } from '../support/compile';
import { project } from '../support/project';

jest.setTimeout(120_000);

const EXAMPLE = join(ROOT, 'examples/invoices');
const PACKAGES = `@swc/core @types class-transformer class-validator cors csv-stringify esbuild ioredis jsonwebtoken
  openapi-fetch pg prom-client rate-limiter-flexible tsyringe typescript zod`.split(/\s+/);
// The repository's own tsconfig leads to routemark's sources, and a user's to the package.
const { compilerOptions } = JSON.parse(readFileSync(join(ROOT, 'tsconfig.json'), 'utf8'));
const TSCONFIG = JSON.stringify({ compilerOptions: { ...compilerOptions, paths: undefined } });
const copy = installed({ 'package.json': '{}', 'tsconfig.json': TSCONFIG }, PACKAGES);

beforeAll(async () => {
  cpSync(join(EXAMPLE, 'src'), join(copy, 'src'), { recursive: true });
  cpSync(join(__dirname, 'calls/invoices.ts'), join(copy, 'calls/invoices.ts'));
  for (const version of ['1', '2']) {
    const flags = ['--out', `calls/api-${version}.ts`, '--for-version', version];
    const { status, stderr } = await routemark(copy, 'client', 'src/app.ts', ...flags);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  }
});

describe('the source', () => {
  const read = (file: string) => readFileSync(join(EXAMPLE, 'src', file), 'utf8');
  const list = (folder: string) => readdirSync(join(EXAMPLE, 'src', folder)).map((name) => `${folder}/${name}`);
  const glue = ['app.ts', 'main.ts', ...list('glue')];

  // The aim is 90. This is the true figure, so that it cannot grow unseen.
  test('has a known number of lines of glue', () => {
    expect(list('.').sort()).toEqual(['./app.ts', './controllers', './glue', './invoices', './main.ts']);
    const code = glue.map((file) => read(file).replace(/^import [^;]+;|^ *\/\*\*[^]*?\*\/|^ *\/\/.*/gm, ''));
    expect(code.flatMap((text) => text.split('\n')).filter((line) => line.trim()).length).toBe(173);
  });

  test('has no any and no ctx.node', () => {
    const files = [...glue, ...list('controllers'), ...list('invoices')];
    expect(files.filter((file) => /(as |: |<)any\b|\.node\b/.test(read(file)))).toEqual([]);
  });

  test('gives check nothing to find', async () => {
    const { status, stdout, stderr } = await routemark(copy, 'check', 'src/app.ts');
    expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: expect.stringMatching(/ 0 findings/), stderr: '' });
  });

  test('has a client that lets the right calls compile, and no wrong one', () => {
    expect(compileProject(copy)).toEqual({ status: 0, stdout: '' });
  });
});

const { DATABASE_URL, REDIS_URL } = process.env;
const SETTINGS = {
  JWT_SECRET: randomUUID(),
  LINK_SECRET: randomUUID(),
  WEBHOOK_SECRET: randomUUID(),
  CORS_ORIGINS: 'https://books.example',
};
const ADA = { customer: 'Ada', cents: 1200 };

type Instance = { app: App; url: string };
type Tenant = ReturnType<typeof signIn>;

/** The generated clients of a user, and short forms of the common calls. Each test has tenants of its own. */
function signIn({ url }: { url: string }, tenant: string = randomUUID(), role = 'accountant', expiresIn = 3600) {
  const headers = { authorization: `Bearer ${jwt.sign({ tenant, role }, SETTINGS.JWT_SECRET, { expiresIn })}` };
  const [api, api2] = [1, 2].map((version) =>
    require(join(copy, `calls/api-${version}.ts`)).createClient({ baseUrl: url, headers }),
  );
  const post = (body: object = ADA, key?: string) =>
    api.POST('/invoices', { body, params: { header: key ? { 'idempotency-key': key } : {} } });
  return {
    url,
    tenant,
    headers,
    api,
    api2,
    post,
    add: async (body?: object) => (await post(body)).data,
    list: async () => (await api.GET('/invoices')).data,
    get: (id: string, headers = {}) => api.GET('/invoices/{id}', { params: { path: { id } }, headers }),
    link: (id: string) => api.GET('/invoices/{id}/link', { params: { path: { id } } }),
    patch: (id: string, body: object, etag?: string) =>
      api.PATCH('/invoices/{id}', { params: { path: { id } }, body, headers: { 'if-match': etag } }),
  };
}

const statusOf = async (call: Promise<{ response: Response }>) => (await call).response.status;
const sign = (body: string) => createHmac('sha256', SETTINGS.WEBHOOK_SECRET).update(body).digest('hex');

async function report({ url }: { url: string }, body: string, signature = sign(body)) {
  const headers = { 'content-type': 'application/json', 'x-signature': signature };
  return (await fetch(`${url}/webhooks/payments`, { method: 'POST', body, headers })).status;
}

async function until(holds: () => unknown) {
  for (let tries = 0; !(await holds()); tries++) {
    if (tries === 1000) throw new Error(`This never held: ${holds}`);
    await sleep(20);
  }
}

/** Runs a call while the apps in this process believe that it is later. */
async function later<T>(seconds: number, call: () => Promise<T>): Promise<T> {
  const now = Date.now;
  const clock = jest.spyOn(Date, 'now').mockImplementation(() => now() + seconds * 1000);
  return call().finally(() => clock.mockRestore());
}

(DATABASE_URL && REDIS_URL ? describe : describe.skip)('with PostgreSQL and Redis', () => {
  const cleanUps: (() => unknown)[] = [];
  const warn = jest.spyOn(console, 'warn');
  let admin: Pool;
  let one: Instance;
  let two: Instance;

  async function createDatabase(): Promise<string> {
    const name = `invoices_${randomUUID().replaceAll('-', '')}`;
    await admin.query(`CREATE DATABASE ${name}`);
    cleanUps.push(() => admin.query(`DROP DATABASE ${name}`));
    return Object.assign(new URL(DATABASE_URL!), { pathname: name }).href;
  }

  async function start(overrides: AppOptions['overrides'] = []): Promise<Instance> {
    const app = await buildApp(overrides);
    cleanUps.push(() => app.close());
    return { app, url: (await app.listen(0)).url };
  }

  async function watch({ url, headers }: Tenant) {
    const source = new EventSource(`${url}/invoices/events`, {
      fetch: (input, init) => fetch(input, { ...init, headers: { ...init.headers, ...headers } }),
    });
    cleanUps.push(() => source.close());
    const seen: [string, unknown][] = [];
    for (const name of ['created', 'updated', 'paid']) {
      source.addEventListener(name, ({ data }) => seen.push([name, JSON.parse(data)]));
    }
    const ended = new Promise((resolve) => source.addEventListener('error', () => resolve(source.close())));
    await once(source, 'open');
    return { seen, ended };
  }

  /** Stands before a server, and can drop its connections, or keep them and pass nothing on. */
  async function createRelay(target: string) {
    const { hostname, port } = new URL(target);
    const sockets = new Set<Socket>();
    let state: 'up' | 'down' | 'silent' = 'up';
    const server = createServer((near) => {
      if (state === 'down') return near.destroy();
      const far = connect(Number(port), hostname);
      for (const [from, to] of [
        [near, far],
        [far, near],
      ]) {
        sockets.add(from);
        from.on('data', (bytes) => state === 'up' && to.write(bytes));
        from.on('error', () => to.destroy()).on('close', () => to.destroy());
      }
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    cleanUps.push(() => server.close());
    return {
      url: Object.assign(new URL(target), { host: `127.0.0.1:${(server.address() as AddressInfo).port}` }).href,
      set(next: typeof state) {
        state = next;
        if (next !== 'silent') for (const socket of sockets) socket.destroy();
      },
    };
  }

  async function withDatabase<T>(work: (pool: Pool) => Promise<T>): Promise<T> {
    const pool = new Pool({ connectionString: process.env.DATABASE_URL });
    return work(pool).finally(() => pool.end());
  }

  beforeAll(async () => {
    admin = new Pool({ connectionString: DATABASE_URL });
    cleanUps.push(() => admin.end());
    Object.assign(process.env, SETTINGS, { DATABASE_URL: await createDatabase() });
    // Both start at once, on an empty database.
    [one, two] = await Promise.all([start(), start()]);
  });

  afterAll(async () => {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
    expect(warn.mock.calls).toEqual([]);
  });

  test('a token must be signed, current and complete', async () => {
    const claims = { tenant: 'acme', role: 'viewer' };
    const tokens = [
      '',
      jwt.sign(claims, 'another secret', { expiresIn: 60 }),
      jwt.sign(claims, SETTINGS.JWT_SECRET, { expiresIn: -1 }),
      jwt.sign(claims, SETTINGS.JWT_SECRET),
      jwt.sign({ role: 'viewer' }, SETTINGS.JWT_SECRET, { expiresIn: 60 }),
    ];
    for (const token of tokens) {
      for (const path of ['/invoices', '/invoices/events', `/invoices/${randomUUID()}`]) {
        const response = await fetch(one.url + path, { headers: { authorization: `Bearer ${token}` } });
        expect([response.status, response.headers.get('www-authenticate')]).toEqual([401, 'Bearer']);
      }
    }
  });

  test('an accountant writes, a viewer reads, and another tenant sees nothing', async () => {
    const acme = signIn(one);
    const { data: invoice, response } = await acme.post({ ...ADA, status: 'paid', tenant: 'other' });
    expect(invoice).toEqual({ id: expect.any(String), ...ADA, status: 'open', revision: 1 });
    expect([response.status, response.headers.get('location')]).toEqual([201, `/invoices/${invoice.id}`]);

    const viewer = signIn(two, acme.tenant, 'viewer');
    expect((await viewer.get(invoice.id)).data).toEqual(invoice);
    expect(await statusOf(viewer.post())).toBe(403);
    expect(await statusOf(viewer.patch(invoice.id, { cents: 1 }, '"1"'))).toBe(403);

    const other = signIn(one);
    expect(await other.list()).toEqual([]);
    expect(await statusOf(other.get(invoice.id))).toBe(404);
    expect(await statusOf(other.link(invoice.id))).toBe(404);
    expect(await statusOf(other.patch(invoice.id, { cents: 1 }, '"1"'))).toBe(404);
    expect(await acme.list()).toEqual([invoice]);
  });

  test('bad input is refused before it reaches the database', async () => {
    const acme = signIn(one);
    const { id } = await acme.add();
    for (const bad of [{ cents: 2 ** 31 }, { cents: 1.5 }, { cents: null }, { customer: '' }, { customer: 'a\0' }]) {
      expect(await statusOf(acme.post({ ...ADA, ...bad }))).toBe(422);
      expect(await statusOf(acme.patch(id, bad, '"1"'))).toBe(422);
    }
    expect(await statusOf(acme.get('7'))).toBe(404);
    expect(await statusOf(acme.post(ADA, 'k'.repeat(201)))).toBe(400);
    expect(await statusOf(acme.api.GET('/invoices', { params: { query: { size: 101 } } }))).toBe(400);
  });

  test('a list comes in pages, in the shape of each version', async () => {
    const acme = signIn(one);
    const invoices = [await acme.add(), await acme.add(), await acme.add()];
    const first = await acme.api.GET('/invoices', { params: { query: { size: 2 } } });
    expect(first.data).toEqual(invoices.slice(0, 2));
    expect(first.response.headers.get('link')).toBe('</invoices?page=2&size=2>; rel="next"');
    expect(first.response.headers.get('vary')).toMatch(/api-version/i);

    const last = await acme.api2.GET('/invoices', { params: { query: { page: 2, size: 2 } } });
    expect(last.data).toEqual({ invoices: invoices.slice(2), hasMore: false });
    expect(last.response.headers.get('link')).toBeNull();
    expect((await fetch(`${one.url}/invoices`, { headers: { ...acme.headers, 'api-version': '3' } })).status).toBe(400);
  });

  test("in CSV, users' text stays text", async () => {
    const acme = signIn(one);
    const formulas = ['=1+1', '+1', '-1', '@SUM(A1)'];
    for (const customer of [...formulas, 'Smith, "Jo"', 'a;=1']) await acme.add({ customer, cents: 5 });
    for (const api of [acme.api, acme.api2]) {
      const { data, response } = await api.GET('/invoices', { headers: { accept: 'text/csv' }, parseAs: 'text' });
      expect(response.headers.get('content-type')).toBe('text/csv; charset=utf-8');
      const customers = parse(data, { columns: true }).map((row: any) => row.customer);
      expect(customers).toEqual([...formulas.map((text) => `'${text}`), 'Smith, "Jo"', 'a;=1']);
      expect(data).toContain('"a;=1"');
    }
    expect(await statusOf(acme.api.GET('/invoices', { headers: { accept: 'image/png' } }))).toBe(406);
  });

  test('a change needs the current ETag', async () => {
    const acme = signIn(one);
    const { data: invoice, response } = await acme.post();
    const etag = response.headers.get('etag');
    expect(await statusOf(acme.get(invoice.id, { 'if-none-match': etag }))).toBe(304);
    expect(await statusOf(acme.patch(invoice.id, { cents: 5 }))).toBe(428);

    const changed = await acme.patch(invoice.id, { cents: 5 }, etag);
    expect(changed.data).toEqual({ ...invoice, cents: 5, revision: 2 });
    expect((await acme.get(invoice.id)).response.headers.get('etag')).toBe(changed.response.headers.get('etag'));
    expect(await statusOf(acme.patch(invoice.id, { cents: 6 }, etag))).toBe(412);
  });

  test('of concurrent changes with one ETag, one wins', async () => {
    const acme = signIn(one);
    const users = [acme, signIn(two, acme.tenant)];
    const { id } = await acme.add();
    const calls = await Promise.all(
      Array.from({ length: 30 }, (_, n) => users[n % 2].patch(id, { cents: n + 1 }, '"1"')),
    );
    expect(calls.map(({ response }) => response.status).sort()).toEqual([200, ...Array(29).fill(412)]);
    expect((await acme.get(id)).data).toEqual(calls.find(({ data }) => data).data);
  });

  test('an idempotency key replays its reply, concurrently and across instances', async () => {
    const acme = signIn(one);
    const users = [acme, signIn(two, acme.tenant)];
    const calls = await Promise.all(Array.from({ length: 30 }, (_, n) => users[n % 2].post(ADA, 'first')));
    const [invoice, ...others] = await acme.list();
    expect(others).toEqual([]);

    await acme.patch(invoice.id, { cents: 1 }, '"1"');
    for (const { data, response } of [...calls, await acme.post(ADA, 'first')]) {
      const headers = ['location', 'etag', 'content-type'].map((name) => response.headers.get(name));
      expect([response.status, data]).toEqual([201, invoice]);
      expect(headers).toEqual([`/invoices/${invoice.id}`, '"1"', 'application/json; charset=utf-8']);
    }
  });

  test('a key belongs to one tenant and one body, and a refused request does not use it up', async () => {
    const acme = signIn(one);
    expect(await statusOf(acme.post({ cents: 1 }, 'key'))).toBe(422);
    const { data: invoice } = await acme.post(ADA, 'key');
    expect((await acme.post({ ...ADA, cents: 1 }, 'key')).error.message).toMatch('used for another request');
    expect(await statusOf(signIn(one, acme.tenant, 'viewer').post(ADA, 'key'))).toBe(403);
    expect(await acme.list()).toEqual([invoice]);

    const other = signIn(one);
    const { data: own } = await other.post(ADA, 'key');
    expect(await other.list()).toEqual([own]);
    expect(own.id).not.toBe(invoice.id);
  });

  test('a write whose commit fails is not acknowledged, announced or remembered', async () => {
    await withDatabase((pool) =>
      pool.query(`CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'refused'; END $$;
        CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON invoices INITIALLY DEFERRED
        FOR EACH ROW WHEN (NEW.customer = 'Doomed') EXECUTE FUNCTION refuse()`),
    );
    const acme = signIn(one);
    const { seen } = await watch(acme);
    const log = jest.spyOn(console, 'error').mockImplementation(() => {});
    expect(await statusOf(acme.post({ customer: 'Doomed', cents: 1 }, 'key'))).toBe(500);
    log.mockRestore();

    const { data: invoice } = await acme.post(ADA, 'key');
    await until(() => seen.length > 0);
    expect(seen).toEqual([['created', invoice]]);
    expect(await acme.list()).toEqual([invoice]);
  });

  test('the webhook is signed over its bytes', async () => {
    const acme = signIn(one);
    const { id } = await acme.add();
    const compact = JSON.stringify({ tenant: acme.tenant, invoice: id });
    const spaced = `${compact} \n`;
    for (const wrong of ['', 'abc', 'é'.repeat(64), sign(compact)]) expect(await report(one, spaced, wrong)).toBe(403);
    expect(await report(one, JSON.stringify({ tenant: 'other', invoice: id }))).toBe(404);
    expect(await report(one, '{}')).toBe(422);
    expect((await acme.get(id)).data.status).toBe('open');

    expect(await report(one, spaced)).toBe(204);
    expect((await acme.get(id)).data.status).toBe('paid');
    expect(await statusOf(acme.patch(id, { cents: 1 }, '"2"'))).toBe(409);
  });

  test('events cross instances and stay in their tenant, and a replayed webhook adds none', async () => {
    const [acme, other] = [signIn(one), signIn(one)];
    const near = await watch(acme);
    const far = await watch(signIn(two, acme.tenant, 'viewer'));
    const foreign = await watch(other);

    const created = await acme.add();
    const { data: updated } = await acme.patch(created.id, { cents: 9 }, '"1"');
    const body = JSON.stringify({ tenant: acme.tenant, invoice: created.id });
    expect(await Promise.all([one, two, one, two].map((to) => report(to, body)))).toEqual([204, 204, 204, 204]);
    const [last, own] = [await acme.add(), await other.add()];

    await until(() => near.seen.length >= 4 && far.seen.length >= 4 && foreign.seen.length >= 1);
    const paid = { ...updated, status: 'paid', revision: 3 };
    expect(far.seen).toEqual([...Object.entries({ created, updated, paid }), ['created', last]]);
    expect(near.seen).toEqual(far.seen);
    expect(foreign.seen).toEqual([['created', own]]);
  });

  test('a stream sends nothing after its token has expired', async () => {
    const acme = signIn(one);
    const { seen, ended } = await watch(signIn(one, acme.tenant, 'viewer', 60));
    await later(61, () => Promise.all([acme.add(), ended]));
    expect(seen).toEqual([]);
  });

  test('a download link needs no token, opens one invoice, and expires', async () => {
    const acme = signIn(one);
    const [invoice, second] = [await acme.add(), await acme.add()];
    const url = two.url + (await acme.link(invoice.id)).data.url;
    const response = await fetch(url);
    expect(response.headers.get('cache-control')).toBe('no-store');
    expect(parse(await response.text(), { from: 2 })).toEqual([[invoice.id, 'Ada', '1200', 'open']]);

    for (const changed of [url.replace(invoice.id, second.id), url.replace(acme.tenant, 'other'), url.split('?')[0]]) {
      expect((await fetch(changed)).status).toBe(403);
    }
    expect((await later(302, () => fetch(url))).status).toBe(410);
  });

  test('CORS lets in the listed origins, also on errors', async () => {
    const ask = (origin: string) =>
      fetch(`${one.url}/invoices/${randomUUID()}`, {
        method: 'OPTIONS',
        headers: { origin, 'access-control-request-method': 'PATCH', 'access-control-request-headers': 'if-match' },
      });
    const origin = SETTINGS.CORS_ORIGINS;
    const allowed = await ask(origin);
    expect([allowed.status, allowed.headers.get('access-control-allow-origin')]).toEqual([204, origin]);
    expect(allowed.headers.get('access-control-allow-headers')).toBe('if-match');
    expect((await ask('https://other.example')).headers.get('access-control-allow-origin')).toBeNull();

    const refused = await fetch(`${one.url}/invoices`, { headers: { origin } });
    expect([refused.status, refused.headers.get('access-control-allow-origin')]).toEqual([401, origin]);
    expect(refused.headers.get('access-control-expose-headers')).toMatch('ETag');
  });

  test("instances share a tenant's limit", async () => {
    const limiter: AppOptions['overrides'] = [
      {
        token: 'limiter',
        useFactory: (c) => new RateLimiterRedis({ storeClient: c.resolve(Redis), points: 3, duration: 600 }),
      },
    ];
    const [left, right] = await Promise.all([start(limiter), start(limiter)]);
    const tenant = randomUUID();
    for (const to of [left, right, left]) expect(await statusOf(signIn(to, tenant).post())).toBe(201);
    const { response } = await signIn(right, tenant).post();
    expect(response.status).toBe(429);
    expect(Number(response.headers.get('retry-after'))).toBeGreaterThan(0);
    expect(await statusOf(signIn(right).post())).toBe(201);
  });

  test('metrics are labelled by template', async () => {
    const fresh = await start();
    const acme = signIn(fresh);
    for (const { id } of [await acme.add(), await acme.add()]) await acme.get(id);
    await (await fetch(`${fresh.url}/nowhere`)).text();
    await fresh.app.idle();
    const text = await (await fetch(`${fresh.url}/metrics`)).text();
    expect(text.match(/(?<=_count).*/g)).toEqual([
      '{method="POST",route="/invoices",status="201"} 2',
      '{method="GET",route="/invoices/{id}",status="200"} 2',
      '{method="GET",route="none",status="404"} 1',
    ]);
  });

  describe('an outage', () => {
    let log: jest.SpyInstance;
    beforeEach(() => void (log = jest.spyOn(console, 'error').mockImplementation(() => {})));
    afterEach(() => log.mockRestore());

    const isReady = async ({ url }: Instance) => (await fetch(`${url}/ready`)).ok;

    async function startBehindRelays() {
      const relays = { PostgreSQL: await createRelay(process.env.DATABASE_URL!), Redis: await createRelay(REDIS_URL!) };
      const instance = await start([
        { token: Pool, useFactory: () => openPool([], relays.PostgreSQL.url), dispose: (pool) => pool.end() },
        { token: Redis, useFactory: () => openRedis(relays.Redis.url), dispose: (redis) => redis.disconnect() },
      ]);
      return { relays, instance, acme: signIn(instance) };
    }

    test.each([
      ['PostgreSQL', 'down'],
      ['PostgreSQL', 'silent'],
      ['Redis', 'down'],
      ['Redis', 'silent'],
    ] as const)('is a 503 while %s is %s, and then over', async (server, state) => {
      const { relays, instance, acme } = await startBehindRelays();
      const before = await acme.add();
      relays[server].set(state);
      const [ready, ...calls] = await Promise.all([isReady(instance), acme.post(), acme.get(before.id)]);
      expect(ready).toBe(false);
      for (const { error } of calls) {
        expect(error).toMatchObject({ code: 503, message: `${server} is unavailable. Try again shortly` });
      }

      relays[server].set('up');
      await until(() => isReady(instance));
      const { seen } = await watch(acme);
      const after = await signIn(two, acme.tenant).add();
      await until(() => seen.length > 0);
      expect(seen).toEqual([['created', after]]);
      expect(await acme.list()).toEqual([before, after]);
    });

    /** Starts a change, and runs `meanwhile` while that waits for the row inside its transaction. */
    async function interrupt(acme: Tenant, id: string, meanwhile: () => unknown) {
      return withDatabase(async (pool) => {
        const holder = await pool.connect();
        await holder.query('BEGIN');
        await holder.query('SELECT FROM invoices WHERE id = $1 FOR UPDATE', [id]);
        const call = acme.patch(id, { cents: 7 }, '"1"');
        await until(async () => (await pool.query('SELECT FROM pg_locks WHERE NOT granted')).rowCount);
        await meanwhile();
        holder.release(true);
        return call;
      });
    }

    test('of PostgreSQL inside a transaction saves nothing', async () => {
      const { relays, acme } = await startBehindRelays();
      const invoice = await acme.add();
      expect(await statusOf(interrupt(acme, invoice.id, () => relays.PostgreSQL.set('down')))).toBe(503);
      relays.PostgreSQL.set('up');
      expect((await acme.patch(invoice.id, {}, '"1"')).data).toEqual({ ...invoice, revision: 2 });
    });

    test('of Redis ends the streams, and does not fail a write that commits', async () => {
      const { relays, acme } = await startBehindRelays();
      const { id } = await acme.add();
      const { ended } = await watch(acme);
      expect(await statusOf(interrupt(acme, id, () => relays.Redis.set('down')))).toBe(200);
      await ended;
      relays.Redis.set('up');
      expect((await signIn(one, acme.tenant).get(id)).data.cents).toBe(7);
    });
  });

  test('two bundles start at once on an empty database, and close on SIGTERM', async () => {
    const bundle = join(project(), 'main.mjs');
    const built = await routemark(copy, 'build', 'src/main.ts', '--out', bundle);
    expect({ status: built.status, stderr: built.stderr }).toEqual({ status: 0, stderr: '' });
    const env = { ...SETTINGS, DATABASE_URL: await createDatabase(), HOST: '127.0.0.1', PORT: '0', GRACE_MS: '1000' };

    const refused = await startNode([bundle], project(), { ...env, LINK_SECRET: '' }).exited;
    expect([refused.status, refused.stderr]).toEqual([1, expect.stringContaining('Set LINK_SECRET')]);

    const children = [0, 1].map(() => startNode([bundle], project(), env));
    await until(() => children.every(({ stdout, status }) => stdout.includes('\n') || status !== undefined));
    expect(children.map(({ stderr }) => stderr)).toEqual(['', '']);
    const [left, right] = children.map(({ stdout }) => ({ url: /http:\S+/.exec(stdout)![0] }));
    const acme = signIn(left);
    const { seen, ended } = await watch(signIn(right, acme.tenant));
    const invoice = await acme.add();
    await until(() => seen.length > 0);
    expect(seen).toEqual([['created', invoice]]);

    for (const child of children) child.process.kill('SIGTERM');
    await until(async () => (await fetch(`${left.url}/ready`)).status === 503);
    await ended;
    for (const child of children) expect(await child.exited).toMatchObject({ status: 0, stderr: '' });
  });
});
