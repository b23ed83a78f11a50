import { Exclude, Expose, Transform } from 'class-transformer';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { html, HttpError, json, raw, redirect, Reply, text, type Context } from 'routemark';
import { installed, startNode } from '../../../support/child';
import { serve } from '../../../support/serve';
import { open, TRANSPORTS } from '../../../support/transports';

class User {
  name = 'Ada';
  @Exclude() password = 'secret';
  site = new URL('https://example.com/');
  @Expose({ name: 'initial' }) get first() {
    return this.name[0];
  }
}
class Admin extends User {}
class Price {
  @Transform(({ value, key, obj }) => `${key} ${value} ${obj.currency}`)
  @Transform(() => 'of a group', { groups: ['admin'] })
  @Transform(() => 'incoming', { toClassOnly: true })
  amount = 5;
  currency = 'EUR';
}
const SHOWN = { name: 'Ada', site: 'https://example.com/', initial: 'A' };
const [JSON_TYPE, TEXT_TYPE, BYTES] = [
  'application/json; charset=utf-8',
  'text/plain; charset=utf-8',
  'application/octet-stream',
];
const HTML_TYPE = 'text/html; charset=utf-8';

async function* chunks(failAt = -1) {
  for (const [index, chunk] of ['a', 'b'].entries()) {
    if (index === failAt) throw new Error('the source broke');
    yield chunk;
  }
}

const REPLIES: [string, () => unknown, number, string | undefined, string][] = [
  ['undefined', () => undefined, 204, undefined, ''],
  ['string', () => '<b>é</b>', 200, TEXT_TYPE, '<b>é</b>'],
  ['empty', () => '', 200, TEXT_TYPE, ''],
  [
    'html',
    () => html`${`<"'&>`}${[html`<br />`, '<']}${raw('<hr>')}`,
    200,
    HTML_TYPE,
    '&lt;&quot;&#39;&amp;&gt;<br />&lt;<hr>',
  ],
  ['null', () => null, 200, JSON_TYPE, 'null'],
  ['zero', () => 0, 200, JSON_TYPE, '0'],
  ['false', async () => false, 200, JSON_TYPE, 'false'],
  ['toJSON', () => ({ a: { toJSON: () => 1 }, constructor: 2 }), 200, JSON_TYPE, '{"a":1,"constructor":2}'],
  ['excluded', () => ({ items: [new User(), new Admin()] }), 200, JSON_TYPE, JSON.stringify({ items: [SHOWN, SHOWN] })],
  ['behind-toJSON', () => ({ toJSON: () => [new User()] }), 200, JSON_TYPE, JSON.stringify([SHOWN])],
  ['transformed', () => new Price(), 200, JSON_TYPE, '{"amount":"amount 5 EUR","currency":"EUR"}'],
  ['bytes', () => Buffer.from('ab'), 200, BYTES, 'ab'],
  ['array-buffer', () => Uint8Array.of(97, 98).buffer, 200, BYTES, 'ab'],
  ['shared-memory', () => Buffer.from(new SharedArrayBuffer(2)).fill('ab'), 200, BYTES, 'ab'],
  ['shared-stream', () => Readable.from([Buffer.from(new SharedArrayBuffer(2)).fill('ab')]), 200, BYTES, 'ab'],
  ['html-in-json', () => ({ a: html`<br />` }), 200, JSON_TYPE, '{"a":"<br />"}'],
  ['node-stream', () => Readable.from(chunks()), 200, BYTES, 'ab'],
  ['web-stream', () => new Blob(['ab']).stream(), 200, BYTES, 'ab'],
  ['iterable', () => chunks(), 200, BYTES, 'ab'],
  ['json', () => json(new User(), 201), 201, JSON_TYPE, JSON.stringify(SHOWN)],
  ['text', () => text('no', 402), 402, TEXT_TYPE, 'no'],
  [
    'response',
    () => new Response('a,b', { status: 202, headers: { 'content-type': 'text/csv' } }),
    202,
    'text/csv',
    'a,b',
  ],
  ['no-content', () => json({ a: 1 }, 204), 204, undefined, ''],
  ['not-modified', () => new Reply(304, 'a'), 304, undefined, ''],
];

const circular: any = {};
circular.self = circular;
const FAILURES: Record<string, (ctx: Context) => unknown> = {
  error: () => Promise.reject(new Error('secret')),
  'non-error': () => Promise.reject('secret'),
  nothing: () => Promise.reject(undefined),
  circular: () => circular,
  'bad-status': () => json(1, 99),
  'early-stream': () => chunks(0),
  'header-break': (ctx) => ctx.setHeader('x-a', 'a\r\nx-injected: secret'),
};

describe.each(TRANSPORTS)('$name', (transport) => {
  const served = open(transport, {}, (app) => {
    for (const [name, handler] of REPLIES) app.router.get(`/${name}`, handler);
    for (const [name, handler] of Object.entries(FAILURES)) app.router.get(`/${name}`, handler);
    app.router
      .get('/late-stream', () => chunks(1))
      .get('/redirect', (ctx) => redirect(ctx.query.get('to')!))
      .get('/teapot', (ctx) => {
        ctx.setHeader('x-kept', 'yes');
        throw new HttpError(418, 'Short and stout');
      })
      .get(
        '/cookies',
        () =>
          new Response(null, {
            headers: [
              ['set-cookie', 'b=2'],
              ['set-cookie', 'c=3'],
            ],
          }),
        {
          middleware: (ctx, next) => (ctx.setCookie('a', `${ctx.cookie('seen')};`, { httpOnly: true }), next()),
        },
      );
  });

  test.each(REPLIES)('%s', async (name, _, status, type, body) => {
    const { ask } = await served;
    const [got, head] = [await ask(`/${name}`), await ask(`/${name}`, { method: 'HEAD' })];
    expect([got.status, got.headers['content-type'], got.text]).toEqual([status, type, body]);
    expect([head.status, head.headers['content-type'], head.text]).toEqual([status, type, '']);
    const isSized = type && !/stream|iterable|response/.test(name);
    for (const { headers } of [got, head])
      expect(headers['content-length']).toBe(isSized ? `${Buffer.byteLength(body)}` : undefined);
  });

  test.each(Object.keys(FAILURES))('%s is a logged 500 that tells nothing', async (name) => {
    const { ask, logs } = await served;
    logs.error.length = 0;
    const answer = await ask(`/${name}`);
    const error = 'Internal Server Error';
    expect(answer.json).toEqual({
      error,
      code: 500,
      message: error,
      path: `/${name}`,
      method: 'GET',
      timestamp: expect.any(String),
    });
    expect([answer.status, answer.headers['x-injected'], logs.error.length]).toEqual([500, undefined, 1]);
  });

  test.each<[string, () => unknown]>([
    ['A promise stands in an html template', () => html`${Promise.resolve('a')}`],
    ['For data, write: json(value, status)', () => new Reply(200, { id: 1 } as never)],
    ['yields strings or bytes, not a value of type object', () => Readable.from([{ a: 1 }])],
    [
      'Content-Length is 1, but the stream gave 2 bytes',
      () => new Reply(200, Readable.from(['ab']), { 'content-length': '1' }),
    ],
  ])('a 500 logs: %s', async (words, handler) => {
    const { ask, logs } = await open(transport, {}, ({ router }) => router.get('/', handler));
    expect([(await ask('/')).status, logs.error]).toMatchObject([
      500,
      [{ code: 'ERR_REPLY', message: expect.stringContaining(words) }],
    ]);
  });

  test('a fetched Response loses the headers of the compression that fetch has undone', async () => {
    const zipped = new Reply(200, gzipSync('plain'), { 'content-encoding': 'gzip' });
    const { server } = await serve({}, ({ router }) => router.get('/', () => zipped));
    const { ask } = await open(transport, {}, ({ router }) => router.get('/', () => fetch(server.url)));
    const { text, headers } = await ask('/');
    expect([text, headers['content-encoding'], headers['content-length']]).toEqual(['plain', undefined, undefined]);
  });

  test('a stream that fails after its first byte is cut', async () => {
    const { ask, logs } = await served;
    logs.error.length = 0;
    // A socket can only be cut. A Response's body fails with the cause itself.
    const failure = transport.name === 'fetch' ? { message: 'the source broke' } : { code: 'ECONNRESET' };
    await expect(ask('/late-stream')).rejects.toMatchObject(failure);
    expect(logs.error.map(({ message }) => message)).toEqual(['the source broke']);
  });

  test('a redirect target cannot make a second header', async () => {
    const { status, headers } = await (await served).ask(`/redirect?to=${encodeURIComponent('/é%20\r\nx-a: 1')}`);
    expect([status, headers.location, headers['x-a']]).toEqual([302, '/%C3%A9%20%0D%0Ax-a:%201', undefined]);
  });

  test('an HttpError keeps the headers set before it', async () => {
    expect(await (await served).ask('/teapot')).toMatchObject({
      status: 418,
      headers: { 'x-kept': 'yes' },
      json: { message: 'Short and stout' },
    });
  });

  test('a cookie from middleware and two from the handler make three lines', async () => {
    const { headers } = await (await served).ask('/cookies', { headers: { cookie: 'x=y; seen=a%20b' } });
    expect(headers['set-cookie']).toEqual(['a=a%20b%3B; Path=/; HttpOnly', 'b=2', 'c=3']);
  });

  test('another method is a 405, and OPTIONS a 204, both with Allow', async () => {
    const { ask } = await served;
    const headers = { allow: 'GET, HEAD, OPTIONS' };
    expect(await ask('/text', { method: 'PUT' })).toMatchObject({
      status: 405,
      headers,
      json: { error: 'Method Not Allowed' },
    });
    expect(await ask('/text', { method: 'OPTIONS' })).toMatchObject({ status: 204, headers });
    expect((await ask('/nowhere')).status).toBe(404);
  });
});

// In a process of its own, as a call outside any app warns the process.
test.each([
  ["html(['<b>'])", '<b>', 'does not escape the items of an array'],
  ['raw(null)', 'null', 'raw takes a string, and writes "null"'],
])('%s is written, with a warning', async (call, markup, words) => {
  const main = `const { html, raw } = require('routemark'); console.log(String(${call}));`;
  expect(await startNode(['-e', main], installed({})).exited).toMatchObject({
    stdout: `${markup}\n`,
    stderr: expect.stringContaining(words),
  });
});

test('a test can compare the body of a Reply', () => {
  expect(new Reply(201, 'made')).toMatchObject({ status: 201, body: 'made' });
  expect(new Reply(200, 'a')).not.toEqual(new Reply(200, 'b'));
});
