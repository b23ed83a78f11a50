// What RFC 9110, RFC 9112 and RFC 3986 ask, on the bytes that go over the socket.
import { Reply, text } from 'routemark';
import { sendRaw } from '../../support/client';
import { routerOf } from '../../support/router';
import { serve } from '../../support/serve';

const served = serve(
  {
    trailingSlash: 'redirect',
    notFound: { mode: 'throw' },
    onError: (_, ctx) => (ctx.query.has('own') ? 'mine' : undefined),
  },
  ({ router }) =>
    router
      .get('/text', () => 'é€')
      .get('/large', () => 'é'.repeat(3_000_000))
      .get(
        '/status/{code}',
        (ctx) => new Reply(Number(ctx.params.code), 'body', { etag: '"a"', 'content-length': '9' }),
      )
      .post('/body/', (ctx) => ctx.body())
      .any('/request', (ctx) => text(ctx.request.method)),
);

async function exchange(line: string, ...fields: string[]) {
  const raw = await sendRaw(
    (await served).server.port,
    [`${line} HTTP/1.1`, 'Host: a', 'Connection: close', ...fields, '', ''].join('\r\n'),
  );
  const [head, body] = raw.split('\r\n\r\n');
  const [first, ...lines] = head!.split('\r\n');
  const headers = Object.fromEntries(
    lines.map((each) => each.split(': ')).map(([name, value]) => [name!.toLowerCase(), value]),
  );
  return {
    'content-length': undefined,
    'transfer-encoding': undefined,
    ...headers,
    status: Number(first!.split(' ')[1]),
    body,
  };
}

test.each([
  ['GET /text', { status: 200, 'content-length': '5', body: 'é€' }],
  ['HEAD /text', { status: 200, 'content-length': '5', body: '' }],
  ['HEAD /nowhere', { status: 404, body: '' }],
  ['GET /status/200', { 'content-length': '4', body: 'body' }],
  ['GET /status/204', { 'content-length': undefined, 'transfer-encoding': undefined, body: '' }],
  ['GET /status/205', { 'content-length': '0', body: '' }],
  ['GET /status/304', { etag: '"a"', 'content-length': undefined, 'transfer-encoding': undefined, body: '' }],
  ['OPTIONS /text', { status: 204, allow: 'GET, HEAD, OPTIONS', 'content-length': undefined }],
  ['PUT /text', { status: 405, allow: 'GET, HEAD, OPTIONS' }],
  ['PUT /text?own', { status: 405, allow: 'GET, HEAD, OPTIONS', body: 'mine' }],
  ['POST /body?a=%2F', { status: 308, location: '/body/?a=%2F', 'content-length': '0' }],
  ['GET *', { status: 400 }],
  ['TRACE /request', { status: 501 }],
  ['GET /a b', { status: 400, date: expect.stringMatching(/ GMT$/) }],
])('%s', async (line, expected) => {
  expect(await exchange(line)).toMatchObject(expected);
});

test('a text that the socket cannot take at once arrives whole', async () => {
  expect((await (await served).ask('/large')).bytes).toHaveLength(6_000_000);
});

test('an unknown content coding is answered with those that are known', async () => {
  expect(await exchange('POST /body/', 'Content-Encoding: zip', 'Content-Length: 0')).toMatchObject({
    status: 415,
    'accept-encoding': 'gzip, deflate, br',
  });
});

test('a host without a port has the default one', () => {
  const router = routerOf([80, 443, 8080].map((port) => ({ path: `/${port}`, host: `a.test:${port}` })));
  expect(['/80', '/443', '/8080'].map((path) => router.match('GET', path, 'a.test') !== null)).toEqual([
    true,
    true,
    false,
  ]);
  expect(router.match('GET', '/443', 'a.test:80')).toBeNull();
});
