import { HttpError, precondition, type Context } from 'routemark';
import { serve } from '../../support/serve';
import { open, TRANSPORTS } from '../../support/transports';

const BEFORE = 'Sun, 01 Mar 2020 09:59:59 GMT';
const AT = 'Sun, 01 Mar 2020 10:00:00 GMT';
const lastModified = new Date('2020-03-01T10:00:00.750Z');

const STATES = {
  both: { etag: 7, lastModified },
  tag: { etag: '7' },
  weak: { etag: 'W/"7"' },
  date: { lastModified },
  absent: { etag: undefined, lastModified: null },
};

// RFC 9110, 13.2.2. Each text has an outcome for each state above, in their order.
// "." goes on, "F" is a 412, and "N" is a 304 for GET and HEAD. Where a change has other outcomes, they follow.
const TABLE: [headers: Record<string, string>, read: string, change?: string][] = [
  [{}, '.....'],
  // Step 1
  [{ 'if-match': '"7"' }, '..FFF'],
  [{ 'if-match': '"a,b", "7"' }, '..FFF'],
  [{ 'if-match': 'W/"7"' }, 'FFFFF'],
  [{ 'if-match': '"6"' }, 'FFFFF'],
  [{ 'if-match': '7' }, 'FFFFF'],
  [{ 'if-match': '*' }, '....F'],
  // Step 2, only without If-Match
  [{ 'if-unmodified-since': AT }, '.....'],
  [{ 'if-unmodified-since': BEFORE }, 'F..F.'],
  [{ 'if-unmodified-since': '2019' }, '.....'],
  [{ 'if-match': '*', 'if-unmodified-since': BEFORE }, '....F'],
  [{ 'if-match': '"6"', 'if-unmodified-since': AT }, 'FFFFF'],
  // Step 3, after both
  [{ 'if-none-match': '"7"' }, 'NNN..', 'FFF..'],
  [{ 'if-none-match': '"6", W/"7"' }, 'NNN..', 'FFF..'],
  [{ 'if-none-match': '"6"' }, '.....'],
  [{ 'if-none-match': '"7' }, '.....'],
  [{ 'if-none-match': '*' }, 'NNNN.', 'FFFF.'],
  [{ 'if-match': '"6"', 'if-none-match': '"7"' }, 'FFFFF'],
  [{ 'if-match': '"7"', 'if-none-match': '"7"' }, 'NNFFF', 'FFFFF'],
  [{ 'if-unmodified-since': BEFORE, 'if-none-match': '"7"' }, 'FNNF.', 'FFFF.'],
  // Step 4, only for GET and HEAD, and without If-None-Match
  [{ 'if-modified-since': AT }, 'N..N.', '.....'],
  [{ 'if-modified-since': BEFORE }, '.....'],
  [{ 'if-modified-since': '2999' }, '.....'],
  [{ 'if-none-match': '"6"', 'if-modified-since': AT }, '.....'],
  [{ 'if-none-match': '"7"', 'if-modified-since': BEFORE }, 'NNN..', 'FFF..'],
  [{ 'if-match': '"7"', 'if-modified-since': AT }, 'N.FFF', '..FFF'],
  [{ 'if-unmodified-since': BEFORE, 'if-modified-since': AT }, 'F..F.'],
];
const LETTERS: Record<number, string> = { 200: '.', 304: 'N', 412: 'F' };

describe.each(TRANSPORTS)('through $name', (transport) => {
  let works = 0;
  const handler = (ctx: Context) => {
    ctx.setHeader('cache-control', 'no-cache');
    precondition(ctx, { ...STATES[ctx.params.state as keyof typeof STATES], required: ctx.query.has('required') });
    works++;
    return 'done';
  };
  const opened = open(transport, {}, (app) => app.router.add({ path: '/{state}', handler }));

  test.each(TABLE)('%j', async (headers, read, change = read) => {
    const { ask } = await opened;
    const expected = { GET: read, HEAD: read, PUT: change, POST: change, DELETE: change, OPTIONS: '.....' };
    for (const [method, outcomes] of Object.entries(expected)) {
      works = 0;
      const answers = await Promise.all(Object.keys(STATES).map((state) => ask(`/${state}`, { method, headers })));
      expect([method, answers.map(({ status }) => LETTERS[status] ?? status).join('')]).toEqual([method, outcomes]);
      expect(works).toBe(outcomes.split('.').length - 1);
    }
  });

  test('a read has the validators, also as a 304, and a change does not', async () => {
    const { ask } = await opened;
    const sent = { etag: '"7"', 'last-modified': AT, 'cache-control': 'no-cache' };
    expect((await ask('/both')).headers).toMatchObject(sent);
    expect(await ask('/both', { headers: { 'if-none-match': '"7"' } })).toMatchObject({ headers: sent, text: '' });
    expect((await ask('/both', { method: 'PUT' })).headers.etag).toBeUndefined();
  });

  test.each([
    ['PUT', 'both', {}, 428, 'Send If-Match'],
    ['PUT', 'date', {}, 428, 'Send If-Unmodified-Since'],
    ['PUT', 'absent', {}, 428, 'Send If-None-Match: *'],
    ['PUT', 'both', { 'if-modified-since': AT }, 428, 'If-Match'],
    ['PUT', 'both', { 'if-unmodified-since': 'today' }, 428, 'If-Match'],
    ['PUT', 'both', { 'if-none-match': 'junk' }, 428, 'If-Match'],
    ['PUT', 'tag', { 'if-unmodified-since': AT }, 428, 'If-Match'],
    ['PUT', 'both', { 'if-match': '"6"' }, 412, 'If-Match does not hold'],
    ['PUT', 'both', { 'if-match': '7' }, 412, 'a tag in quotes'],
    ['PUT', 'both', { 'if-match': '"7"' }, 200, 'done'],
    ['PUT', 'date', { 'if-unmodified-since': AT }, 200, 'done'],
    ['PUT', 'absent', { 'if-none-match': '*' }, 200, 'done'],
    ['GET', 'both', {}, 200, 'done'],
    ['OPTIONS', 'both', {}, 200, 'done'],
  ])('required: %s of %s with %j is a %i', async (method, state, headers, status, text) => {
    const answer = await (await opened).ask(`/${state}?required`, { method, headers });
    expect(answer).toMatchObject({ status, text: expect.stringContaining(text) });
  });
});

test('middleware gets the 304 as a reply, and neither onError nor the logger sees it', async () => {
  const errors: unknown[] = [];
  const seen: unknown[] = [];
  const { ask, logs } = await serve({ onError: (error) => void errors.push(error) }, (app) => {
    app.use(async (_, next) => void seen.push((await next()).status));
    app.router.get('/now', (ctx) => precondition(ctx, { etag: 1 }));
    app.router.get('/later', async (ctx) => precondition(ctx, { etag: await 1 }));
    app.router.get('/guard', () => 'no', { middleware: (ctx, next) => (precondition(ctx, { etag: 1 }), next()) });
  });
  for (const path of ['/now', '/later', '/guard']) {
    expect((await ask(path, { headers: { 'if-none-match': '"1"' } })).status).toBe(304);
  }
  expect([seen, errors, logs.error]).toEqual([[304, 304, 304], [], []]);
  await ask('/now', { headers: { 'if-match': '"2"' } });
  expect(errors).toEqual([expect.any(HttpError)]);
});

test.each([
  [0, '"0"'],
  [12n, '"12"'],
  ['"a"', '"a"'],
  ['2020-03-01 10:00', '"2020-03-01%2010:00"'],
  ['"größe\n%', '"%22gr%C3%B6%C3%9Fe%0A%25"'],
])('the etag %p is sent as %s, which matches', async (etag, sent) => {
  const { ask } = await serve({}, (app) =>
    app.router.add({ path: '/', handler: (ctx) => precondition(ctx, { etag }) }),
  );
  expect((await ask('/')).headers.etag).toBe(sent);
  expect((await ask('/', { method: 'PUT', headers: { 'if-match': sent } })).status).toBe(204);
});

test('a date in the future is sent as now', async () => {
  const future = { lastModified: new Date('2999-01-01') };
  const { ask } = await serve({}, (app) => app.router.get('/', (ctx) => precondition(ctx, future)));
  expect(Date.parse((await ask('/')).headers['last-modified']!)).toBeLessThanOrEqual(Date.now());
});

test.each([
  [{ eTag: 1 }, 'Did you mean "etag"'],
  [{ etag: {} }, 'a string or a number'],
  [{ lastModified: new Date(NaN) }, 'a valid Date'],
])('the options %p are an error that names the fix', async (options, fix) => {
  const { ask, logs } = await serve({}, (app) => app.router.get('/', (ctx) => precondition(ctx, options as never)));
  expect((await ask('/')).status).toBe(500);
  expect(logs.error[0]!.message).toContain(fix);
});
