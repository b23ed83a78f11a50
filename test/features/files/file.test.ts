import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { file, Get, Returns, text, type AppOptions } from 'routemark';
import { until } from '../../support/client';
import { atEnd, serve } from '../../support/serve';

const base = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'routemark-file-')));
const root = join(base, 'public');
const ALL = '0123456789';
const DATE = 'Sun, 06 Nov 1994 08:49:37 GMT';
const EARLIER = 'Sun, 06 Nov 1994 08:49:36 GMT';
const LARGE = Buffer.alloc(24 << 20, 'abcdefg');
fs.mkdirSync(join(root, '.git'), { recursive: true });
fs.mkdirSync(join(root, 'folder'));
for (const name of ['a.txt', '.env', '.git/config', '../public-not.txt']) fs.writeFileSync(join(root, name), ALL);
fs.writeFileSync(join(root, 'empty'), '');
fs.writeFileSync(join(root, 'large'), LARGE);
fs.utimesSync(join(root, 'a.txt'), new Date(DATE), new Date(Date.parse(DATE) + 500));
for (const [name, target] of Object.entries({
  in: 'a.txt',
  out: '../public-not.txt',
  up: '..',
  dot: '.env',
  loop: 'loop',
})) {
  fs.symlinkSync(target, join(root, name));
}
fs.symlinkSync(root, join(base, 'current'));
atEnd(() => fs.rmSync(base, { recursive: true }));

class Files {
  @Get('/declared')
  @Returns(String, { status: 201 })
  declared() {
    return file('a.txt', { root });
  }
}

describe.each(['a socket', 'app.fetch'])('over %s', (transport) => {
  async function start(handler: any, options: AppOptions = {}, middleware?: any) {
    const { app, server, logs } = await serve(options, (app) => {
      if (middleware) app.use(middleware);
      app.router.get('/', handler);
    });
    const ask = (headers = {}, path = '/', init = {}) => {
      const request = new Request(`http://127.0.0.1:${server.port}${path}`, { headers, ...init });
      return transport === 'a socket' ? fetch(request) : app.fetch(request);
    };
    return { ask, logs };
  }
  const byName = (ctx: any) => file(ctx.query.get('name') ?? 'a.txt', { root, maxAge: 60 });
  let ask: Awaited<ReturnType<typeof start>>['ask'];
  let etag: string;
  beforeAll(async () => {
    ({ ask } = await start(byName, { controllers: [Files] }));
    etag = (await ask({}, '/', { method: 'HEAD' })).headers.get('etag')!;
  });

  test.each(['GET', 'HEAD'])('%s describes the file', async (method) => {
    const response = await ask(method === 'HEAD' ? { range: 'bytes=0-1' } : {}, '/', { method });
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'content-type': 'text/plain; charset=utf-8',
      'content-length': '10',
      'last-modified': DATE,
      'accept-ranges': 'bytes',
      'cache-control': 'max-age=60',
      etag: expect.stringMatching(/^".+"$/),
    });
    expect(await response.text()).toBe(method === 'GET' ? ALL : '');
  });

  test.each<[Record<string, string>, number]>([
    [{ 'if-none-match': '"a,b", W/TAG' }, 304],
    [{ 'if-none-match': '*', range: 'bytes=99-' }, 304],
    [{ 'if-none-match': '"x"', 'if-modified-since': DATE }, 200],
    [{ 'if-modified-since': DATE }, 304],
    [{ 'if-modified-since': 'Sunday, 06-Nov-94 08:49:37 GMT' }, 304],
    [{ 'if-modified-since': 'Sun Nov  6 08:49:37 1994' }, 304],
    [{ 'if-modified-since': EARLIER }, 200],
    [{ 'if-modified-since': '2999' }, 200],
    [{ 'if-match': 'TAG', 'if-unmodified-since': EARLIER }, 200],
    [{ 'if-match': 'W/TAG' }, 412],
    [{ 'if-match': '"x"', 'if-none-match': 'TAG' }, 412],
    [{ 'if-unmodified-since': EARLIER }, 412],
    [{ 'if-unmodified-since': DATE }, 200],
    [{ 'if-range': 'TAG', range: 'bytes=0-1' }, 206],
    [{ 'if-range': DATE, range: 'bytes=0-1' }, 206],
    [{ 'if-range': 'W/TAG', range: 'bytes=0-1' }, 200],
    [{ 'if-range': 'Mon, 07 Nov 1994 08:49:37 GMT', range: 'bytes=99-' }, 200],
  ])('%j is a %i', async (headers, status) => {
    const response = await ask(Object.entries(headers).map(([name, value]) => [name, value.replace('TAG', etag)]));
    await response.text();
    expect([response.status, response.headers.get('etag')]).toEqual([status, status === 412 ? null : etag]);
  });

  test.each([
    ['bytes=2-4', 206, 'bytes 2-4/10', '234'],
    ['BYTES=8-', 206, 'bytes 8-9/10', '89'],
    ['bytes=-2', 206, 'bytes 8-9/10', '89'],
    ['bytes=-99', 206, 'bytes 0-9/10', ALL],
    [`bytes=9-${'9'.repeat(400)}`, 206, 'bytes 9-9/10', '9'],
    ['bytes= 2-3, ,0-1,50-', 206, 'bytes 0-3/10', '0123'],
    ['bytes=0-0,-1', 200, null, ALL],
    ['bytes=4-2', 200, null, ALL],
    ['items=0-1', 200, null, ALL],
    ['bytes=10-', 416, 'bytes */10', expect.stringContaining('416')],
    ['bytes=-0', 416, 'bytes */10', expect.stringContaining('416')],
  ])('range %#', async (range, ...expected) => {
    const response = await ask({ range });
    expect([response.status, response.headers.get('content-range'), await response.text()]).toEqual(expected);
  });

  test.each([
    'none',
    'folder',
    '',
    '.env',
    '.git/config',
    '../public-not.txt',
    '../public/a.txt',
    'out',
    'up/public-not.txt',
    'dot',
    'loop',
    'a.txt/x',
    'a\0',
  ])('%j is a 404', async (name) => {
    const response = await ask({ 'if-none-match': '*' }, `/?name=${encodeURIComponent(name)}`);
    expect([response.status, response.headers.get('cache-control')]).toEqual([404, null]);
  });

  test.each([
    ['in', ALL],
    ['/a.txt', ALL],
    ['empty', ''],
  ])('%j is sent', async (name, body) => {
    const response = await ask({}, `/?name=${name}`);
    expect([response.status, await response.text()]).toEqual([200, body]);
  });

  test.each([
    [true, 'attachment; filename="a.txt"'],
    ['größe.csv', `attachment; filename="gr__e.csv"; filename*=UTF-8''gr%C3%B6%C3%9Fe.csv`],
    ['a/"b"\r\n\ud800', 'attachment; filename="a_\\"b\\"___"'],
  ])('download: %j', async (download, expected) => {
    const { ask } = await start(() => file(join(root, 'a.txt'), { download, type: 'csv' }));
    const { headers } = await ask();
    expect([headers.get('content-disposition'), headers.get('content-type')]).toEqual([
      expected,
      'text/csv; charset=utf-8',
    ]);
  });

  test('middleware sees the outcome, and one reply with its own headers serves many requests', async () => {
    const reply = file('a.txt', { root });
    reply.headers.set('etag', '"mine"');
    const seen: number[] = [];
    const { ask } = await start(
      (ctx: any) => (ctx.query.has('name') ? byName(ctx) : reply),
      {},
      async (_: any, next: any) => {
        const outcome = await next().catch((error: any) => text('', error.status));
        seen.push(outcome.status);
        return outcome;
      },
    );
    for (const headers of [{ range: 'bytes=0-1' }, { 'if-none-match': '"mine"' }, {}]) await ask(headers);
    await ask({}, '/?name=none');
    expect(seen).toEqual([206, 304, 200, 404]);
  });

  test('a root that is a link confines as its folder does', async () => {
    const { ask } = await start((ctx: any) => file(ctx.query.get('name'), { root: join(base, 'current') }));
    const names = ['a.txt', 'in', 'out', 'up/public-not.txt', 'dot', '../public-not.txt'];
    const responses = await Promise.all(names.map((name) => ask({}, `/?name=${name}`)));
    expect(responses.map(({ status }) => status)).toEqual([200, 200, 404, 404, 404, 404]);
  });

  test('a type that is none is a 500 that names the option', async () => {
    const { ask, logs } = await start(() => file('a.txt', { root, type: 'nonsense' }));
    expect([(await ask()).status, logs.error]).toMatchObject([
      500,
      [{ code: 'ERR_OPTION', message: expect.stringContaining('"type" is "nonsense"') }],
    ]);
  });

  test('a file that is emptied before it is read is a 500, and one that is replaced is sent as it was', async () => {
    const path = join(root, 'changing');
    const { ask, logs } = await start(
      () => (fs.writeFileSync(path, LARGE.subarray(0, 100_000)), file(path)),
      {},
      async (ctx: any, next: any) => {
        const reply = await next();
        if (ctx.query.has('replace')) fs.unlinkSync(path);
        fs.writeFileSync(path, '');
        return reply;
      },
    );
    expect(await (await ask({}, '/?replace')).text()).toHaveLength(100_000);
    expect([(await ask()).status, logs.error]).toMatchObject([
      500,
      [{ code: 'ERR_REPLY', message: 'Content-Length is 100000, but the stream gave 0 bytes.' }],
    ]);
  });

  test.each(['a.txt', 'large'])('a client that leaves before %s is opened is no failure', async (name) => {
    const leaving = new AbortController();
    let hasReplied = false;
    const { ask, logs } = await start(
      (ctx: any) => (setImmediate(() => leaving.abort()), once(ctx.signal, 'abort').then(() => file(name, { root }))),
      {},
      (_: any, next: any) => next().finally(() => setImmediate(() => (hasReplied = true))),
    );
    await Promise.allSettled([ask({}, '/', { signal: leaving.signal })]);
    await until(() => hasReplied);
    expect(logs.error).toEqual([]);
  });

  test('middleware can read a small file as a stream, as it can a large one', async () => {
    async function* reverse(chunks: AsyncIterable<Uint8Array>) {
      for await (const chunk of chunks) yield chunk.reverse();
    }
    const { ask } = await start(byName, {}, async (_: any, next: any) => {
      const reply = await next();
      reply.body = reverse(reply.body);
      return reply;
    });
    expect(await (await ask()).text()).toBe('9876543210');
    expect(await (await ask({ range: 'bytes=0-2' })).text()).toBe('210');
  });

  test('it works under @Returns and from middleware', async () => {
    expect(await (await ask({ range: 'bytes=0-1' }, '/declared')).text()).toBe('01');
    const other = await start(() => 'unused', {}, byName);
    expect(await (await other.ask({ range: 'bytes=0-1' })).text()).toBe('01');
  });

  test('an error page is sent whole, and a missing one does not hide the error', async () => {
    const failure = new Error('Broken');
    const onError = (_: unknown, ctx: any) => Object.assign(byName(ctx), { status: 500 });
    const { ask, logs } = await start(() => Promise.reject(failure), { onError });
    const response = await ask({ range: 'bytes=0-1', 'if-none-match': '*' });
    expect([response.status, await response.text()]).toEqual([500, ALL]);
    await ask({}, '/?name=none');
    expect(logs.error).toEqual([failure, failure]);
  });

  (process.platform === 'linux' ? test : test.skip)('no file stays open', async () => {
    const countOpen = () =>
      fs.readdirSync('/proc/self/fd').filter((fd) => {
        try {
          return fs.readlinkSync(`/proc/self/fd/${fd}`).startsWith(base);
        } catch {
          return false;
        }
      }).length;
    const path = '/?name=large';
    const left = await ask({}, path);
    expect(countOpen()).toBeGreaterThan(0);
    await left.body!.cancel();
    expect(LARGE.equals(Buffer.from(await (await ask({}, path)).arrayBuffer()))).toBe(true);
    await ask({}, path, { method: 'HEAD' });
    await (await ask({}, '/?name=folder')).text();
    for (const headers of [{ 'if-none-match': '*' }, { 'if-match': '"x"' }, { range: 'bytes=-0' }])
      await (await ask(headers, path)).text();
    const replacing = await start(byName, {}, (_: any, next: any) => next().then(() => 'other'));
    expect(await (await replacing.ask({}, path)).text()).toBe('other');
    for (let tries = 0; tries < 100 && countOpen() > 0; tries++) await sleep(20);
    expect(countOpen()).toBe(0);
  });
});

test.each([{ root: undefined }, { root: '' }, { maxAge: -1 }, { download: 1 }, { rot: 'x' }])(
  '%p is refused',
  (options) => {
    expect(() => file('a.txt', options as any)).toThrow(`"${Object.keys(options)[0]}"`);
  },
);

test('a file is found while a deploy points the root at another folder', async () => {
  const link = join(base, 'deployed');
  const releases = ['blue', 'green'].map((name) => join(base, name));
  for (const release of releases) fs.cpSync(join(root, 'a.txt'), join(release, 'a.txt'));
  let next: NodeJS.Immediate | undefined;
  (function deploy() {
    fs.symlinkSync(releases.reverse()[0]!, `${link}.new`);
    fs.renameSync(`${link}.new`, link);
    next = setImmediate(deploy);
  })();
  const { ask } = await serve({}, ({ router }) => router.get('/', () => file('a.txt', { root: link })));
  const answers = await Promise.all(Array.from({ length: 40 }, () => ask('/'))).finally(() => clearImmediate(next));
  expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([200]));
});

test('a root that does not exist is a 404, with one warning', async () => {
  const emitWarning = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  const { ask } = await serve({}, ({ router }) =>
    router.get('/{folder}', (ctx) => file('missing.txt', { root: join(base, ctx.params.folder) })),
  );
  const statuses = [];
  for (const path of ['/public', '/pubilc', '/other']) statuses.push((await ask(path)).status);
  const warnings = emitWarning.mock.calls.map(([text]) => text);
  emitWarning.mockRestore();
  expect([statuses, warnings]).toEqual([[404, 404, 404], [expect.stringMatching(/pubilc", which does not exist/)]]);
});

test('a path that is no string is refused by name', () => {
  expect(() => file(undefined as never)).toThrow('file() takes a path as a string, not undefined.');
});
