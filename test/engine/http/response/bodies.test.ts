import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { createElement } from 'react';
import { html, raw, Reply } from 'routemark';
import * as routingControllers from 'routing-controllers';
import { thrownBy } from '../../../support/serve';
import { open, portOf, TRANSPORTS } from '../../../support/transports';

const transport = TRANSPORTS[0]!;

test('html joins iterables, and refuses what has no text', () => {
  expect(String(html`${new Set(['<', html`<br />`])}${[1, 2].values()}${new URLSearchParams('a=1&b=2')}`)).toBe(
    '&lt;<br />12a=1&amp;b=2',
  );
  expect(String(html`${'[object Object]'}`)).toBe('[object Object]');
  for (const value of [{}, [{}], createElement('p'), Promise.resolve(''), (async function* () {})()]) {
    expect(thrownBy(() => html`${value}`).code).toBe('ERR_REPLY');
    expect(thrownBy(() => raw(value as never)).code).toBe('ERR_REPLY');
  }
});

test('html is a chunk, and a generator is streamed unless its type is JSON', async () => {
  const { app, ask } = await open(transport, {});
  async function* page() {
    yield html`<p>${'<'}</p>`;
  }
  function* rows() {
    yield* ['a', 'b'];
  }
  app.router.get('/page', () => new Reply(200, page(), { 'content-type': 'text/html' }));
  app.router.get('/rows', (ctx) => (ctx.setHeader('content-type', ctx.query.get('type')!), rows()));
  expect((await ask('/page')).text).toBe('<p>&lt;</p>');
  expect((await ask('/rows?type=text/csv')).text).toBe('ab');
  expect((await ask('/rows?type=application/ld%2Bjson')).text).toBe('["a","b"]');
});

test('an undefined path leaves the default of a cookie', async () => {
  const { app, ask } = await open(transport, {});
  app.router.get('/', (ctx) => ctx.setCookie('a', '1', { path: undefined, maxAge: undefined, sameSite: undefined }));
  expect((await ask('/')).headers['set-cookie']).toEqual(['a=1; Path=/']);
});

test.each([
  [new routingControllers.NotFoundError(), 404, 'Not Found'],
  [new routingControllers.HttpError(409, 'Taken'), 409, 'Taken'],
  [new (class Gone extends routingControllers.HttpError {})(410, 'Left'), 410, 'Left'],
  [new routingControllers.InternalServerError('secret'), 500, 'Internal Server Error'],
  [Object.assign(new Error('of another server'), { httpCode: 401 }), 500, 'Internal Server Error'],
])('the error %s of routing-controllers is a %i', async (error, code, message) => {
  const { app, json } = await open(transport, {});
  app.router.get('/', () => Promise.reject(error));
  expect(await json('/')).toMatchObject({ code, message });
});

test.each([
  ['gzip', undefined],
  ['X-Gzip', undefined],
  ['gzip, other', 'gzip, other'],
  ['other', 'other'],
])('a fetched body in %s says how it is encoded', async (coding, sent) => {
  const packed = gzipSync('hello');
  const head = { 'content-encoding': coding, connection: 'close, X-Hop', 'x-hop': '1', te: 'trailers', 'x-end': '1' };
  const port = await portOf(createServer((_req, res) => res.writeHead(200, head).end(packed)));
  const { app, ask } = await open(transport, {});
  app.router.get('/', () => fetch(`http://127.0.0.1:${port}`));
  const { headers, text } = await ask('/');
  expect([headers['content-encoding'], text]).toEqual([sent, sent ? packed.toString() : 'hello']);
  expect([headers['x-hop'], headers.te, headers['x-end']]).toEqual([undefined, undefined, '1']);
});
