import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { Body, Context, Get, Post } from 'routemark';
import type { Init } from '../../../support/client';
import { open, TRANSPORTS } from '../../../support/transports';

class Note {
  text: string = '';
}
class Input {
  @Get('/tags/{tag}') tag(ctx: Context) {
    return { ...ctx.params, query: [...ctx.query] };
  }
  @Get('/hosted', { host: 'api.test' }) hosted(ctx: Context) {
    return [ctx.host];
  }
  @Post('/echo') @Post('/small', { bodyLimit: 10 }) async echo(ctx: Context) {
    return { body: await ctx.body(), size: (await ctx.bytes()).length };
  }
  @Post('/note') note(@Body(Note) note: Note) {
    return note;
  }
  @Post('/upload') async upload(@Body(Object) { file }: { file: File }) {
    return [file.name, file.type, await file.text()];
  }
  @Post('/request') async request({ request }: Context) {
    return [request.method, new URL(request.url).search, await request.json()];
  }
}

const typed = (type: string, body: Init['body'], more = {}): Init => ({
  headers: { 'content-type': type, ...more },
  body,
});
const asJson = (body: Init['body'], more = {}) => typed('application/json', body, more);
const FORM = 'application/x-www-form-urlencoded';
const multipart = (disposition: string, content: string) =>
  typed(
    'multipart/form-data; boundary=X',
    `--X\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${content}\r\n--X--\r\n`,
  );
const NOTE = '{"text":"é€"}';
const fields = (count: number) => Array(count).fill('a=1').join('&');
const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth);
const keys = (count: number) =>
  JSON.stringify(Object.fromEntries(Array.from({ length: count }, (_, n) => [`k${n}`, 1])));

describe.each(TRANSPORTS)('$name', (transport) => {
  const served = open(transport, { controllers: [Input] });
  afterEach(async () => {
    const { ask, logs } = await served;
    expect([(await ask('/tags/next')).status, logs.error, Object.keys(Object.prototype)]).toEqual([200, [], []]);
  });

  test.each<[string, Init]>([
    ['a type in any case', typed('APPLICATION/Json; Charset=UTF-8', NOTE)],
    ['a +json type', typed('application/vnd.api+json', NOTE)],
    ['a BOM', asJson(`\uFEFF${NOTE}`)],
    ['UTF-16LE', typed('application/json; charset=utf-16le', Buffer.from(NOTE, 'utf16le'))],
    [
      'UTF-16BE with a BOM',
      typed('application/json; charset=utf-16', Buffer.from(`\uFEFF${NOTE}`, 'utf16le').swap16()),
    ],
    ['a form', typed(FORM, 'text=%C3%A9%E2%82%AC')],
    ['a Latin-1 form', typed(`${FORM}; charset=ISO-8859-1`, 'text=%E9%80')],
    ['multipart', multipart('name="text"', 'é€')],
    ['gzip', asJson(gzipSync(NOTE), { 'content-encoding': 'gzip' })],
    ['deflate', asJson(deflateSync(NOTE), { 'content-encoding': 'deflate' })],
    ['br', asJson(brotliCompressSync(NOTE), { 'content-encoding': 'br' })],
    ['__proto__ and constructor keys', asJson('{"__proto__":{"a":1},"constructor":{"prototype":{"a":1}},"text":"é€"}')],
  ])('reads %s', async (_, init) => expect(await (await served).json('/note', init)).toEqual({ text: 'é€' }));

  test.each<[string, number, string, Init?]>([
    ['a lone percent sign', 400, '/tags/50%'],
    ['escapes that are no UTF-8', 400, '/tags/%C3%28'],
    ['a NUL', 400, '/tags/%00'],
    ['dots behind an escaped slash', 400, '/tags/..%2Fb'],
    ['a long target', 414, `/tags/${'a'.repeat(8200)}`],
    ['1,001 query fields', 400, `/tags/a?${fields(1001)}`],
    ['1,001 form fields', 400, '/echo', typed(FORM, fields(1001))],
    ['an unknown charset', 415, '/note', typed('application/json; charset=klingon', NOTE)],
    ['an unknown encoding', 415, '/note', asJson(NOTE, { 'content-encoding': 'zip' })],
    ['a type that a class cannot be read from', 415, '/note', typed('text/plain', NOTE)],
    ['bytes that are no UTF-8', 400, '/note', asJson(Buffer.from('{"text":"é"}', 'latin1'))],
    ['a form that is no UTF-8', 400, '/note', typed(FORM, 'text=%E9')],
    ['broken gzip', 400, '/note', asJson(NOTE, { 'content-encoding': 'gzip' })],
    ['multipart without a boundary', 400, '/note', typed('multipart/form-data', 'a')],
    [
      'multipart that is cut short',
      400,
      '/note',
      typed('multipart/form-data; boundary=X', '--X\r\nContent-Disposition: form-data; name="text"\r\n\r\na'),
    ],
    ['an empty body that is needed', 400, '/note', asJson('')],
    ['a body over the limit', 413, '/echo', asJson(' '.repeat(2 ** 20 + 1))],
    ["a body over the route's limit", 413, '/small', asJson(NOTE)],
    [
      'a body that inflates past the limit',
      413,
      '/echo',
      asJson(gzipSync(' '.repeat(2 ** 21)), { 'content-encoding': 'gzip' }),
    ],
    ['JSON 129 deep', 400, '/echo', asJson(nested(129))],
    ['JSON 100,000 deep', 400, '/echo', asJson(nested(100_000))],
    ['10,001 keys for a class', 400, '/note', asJson(keys(10_001))],
  ])('refuses %s with %d', async (_, code, path, init = undefined) => {
    expect(await (await served).ask(path, init)).toMatchObject({ status: code, json: { code } });
  });

  test.each<[string, string, Init?]>([
    ['a 300-character parameter', `/tags/${'a'.repeat(300)}`],
    ['1,000 query fields', `/tags/a?${fields(1000)}`],
    ['JSON 128 deep', '/echo', asJson(nested(128))],
    ['10,000 keys for a class', '/note', asJson(keys(10_000))],
    ['a body at the limit', '/echo', typed('text/plain', ' '.repeat(2 ** 20))],
    ['an empty JSON body that is not needed', '/echo', asJson('')],
    ['an IPv6 host', '/tags/a', { headers: { host: '[::1]:81' } }],
  ])('takes %s', async (_, path, init = undefined) => expect((await (await served).ask(path, init)).status).toBe(200));

  test('a query is plain data', async () => {
    const { query } = await (await served).json('/tags/a?q=%zz&__proto__=1&constructor=2');
    expect(query).toEqual([
      ['q', '%zz'],
      ['__proto__', '1'],
      ['constructor', '2'],
    ]);
  });

  test('a host matches without case and port', async () => {
    expect(await (await served).json('/hosted', { headers: { host: 'API.test:81' } })).toEqual(['api.test:81']);
  });

  test('broken JSON says where', async () => {
    expect((await (await served).json('/echo', asJson('{\n  "a": }'))).message).toContain('line 2, column 8');
  });

  test('a part whose headers are too long says so', async () => {
    expect(await (await served).json('/echo', multipart(`name="${'a'.repeat(16_384)}"`, ''))).toMatchObject({
      code: 400,
      message: expect.stringContaining('the headers of a part are longer than 16384 bytes'),
    });
  });

  test('bytes, files and the fetch Request', async () => {
    const { json } = await served;
    expect(await json('/echo', asJson('[1,  2]'))).toEqual({ body: [1, 2], size: 7 });
    expect(await json('/upload', multipart('name="file"; filename="é.csv"\r\nContent-Type: text/csv', 'a,b'))).toEqual([
      'é.csv',
      'text/csv',
      'a,b',
    ]);
    expect(await json('/request?a=1', { json: 5 })).toEqual(['POST', '?a=1', 5]);
  });
});
