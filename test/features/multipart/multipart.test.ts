import { Type } from 'class-transformer';
import { IsString } from 'class-validator';
import fc from 'fast-check';
import { Readable } from 'node:stream';
import { z } from 'zod';
import { inbox } from '../../support/inbox';
import { recordedApp, serve } from '../../support/serve';

const show = async (value: any): Promise<unknown> =>
  typeof value === 'string' ? value : [value.name, value.type, Buffer.from(await value.arrayBuffer()).toString('hex')];
const served = serve({}, (app) =>
  app.router.post('/', async (ctx) => {
    const fields = Object.entries(await ctx.body<object>());
    return Object.fromEntries(await Promise.all(fields.map(async ([name, value]) => [name, await show(value)])));
  }),
);
const send = async (latin1: string) => {
  const headers = { 'content-type': 'multipart/form-data; boundary=B' };
  const { status, json } = await (await served).ask('/', { headers, body: Buffer.from(latin1, 'latin1') });
  return status === 200 ? json : status;
};
const part = (head: string, content: string) =>
  `--B\r\nContent-Disposition: form-data; name="a"${head}\r\n\r\n${content}\r\n--B--\r\n`;

test.each([
  ['a charset', part('\r\nContent-Type: text/plain; charset=shift_jis', '\x82\xa0'), { a: 'あ' }],
  ['an unknown charset', part('\r\nContent-Type: text/plain; charset=nope', 'x'), 415],
  ['bytes that are no UTF-8', part('', '\xe9'), 400],
  ['blanks after a boundary, and a preamble', `hello\r\n${part('', '1').replace('--B', '--B \t')}`, { a: '1' }],
  ['a file name with folders', part('; filename="C:\\up\\a.txt"', ''), { a: ['a.txt', 'text/plain', ''] }],
  ['an encoded file name', part(`; filename="x"; filename*=UTF-8''%C3%A9.txt`, ''), { a: ['é.txt', 'text/plain', ''] }],
  ['headers that run into the next part', `--B\r\nContent-Disposition: form-data; name="b"\r\n${part('', '1')}`, 400],
  ['lines that end in LF alone', part('', '1').replaceAll('\r', ''), 400],
  ['a byte order mark', part('', '\xef\xbb\xbf1'), { a: '1' }],
  ['a transfer encoding', part('\r\nContent-Transfer-Encoding: base64', 'MQ=='), { a: 'MQ==' }],
  ['a quote behind a backslash', part('; filename="5\\".txt"', ''), { a: ['5".txt', 'text/plain', ''] }],
  ['a quote as %22', part('; filename="5%22%20.txt"', ''), { a: ['5"%20.txt', 'text/plain', ''] }],
  ['no last boundary', part('', '1').slice(0, -7), 400],
  ['a part without a name', '--B\r\n\r\n1\r\n--B--', 400],
])('a multipart body with %s', async (_, body, expected) => {
  expect(await send(body)).toEqual(expected);
});

test("whatever Node's FormData writes is read as Node reads it", async () => {
  const content = fc
    .array(fc.constantFrom('\r\n', '--', '\r\n--', 'é', 'a', '"', '\0'))
    .map((pieces) => pieces.join(''));
  const name = fc.stringMatching(/^[a-zé ;=]{1,6}$/);
  const property = fc.asyncProperty(
    fc.dictionary(name, fc.tuple(content, fc.option(name)), { minKeys: 1 }),
    async (fields) => {
      const form = new FormData();
      for (const [key, [text, filename]] of Object.entries(fields))
        form.set(key, filename ? new File([text], filename, { type: 'image/png' }) : text);
      const written = new Response(form);
      const body = Buffer.from(await written.clone().arrayBuffer());
      const expected = await Promise.all(
        [...(await written.formData())].map(async ([key, value]) => [key, await show(value)]),
      );
      const headers = { 'content-type': written.headers.get('content-type')! };
      expect(await (await served).json('/', { headers, body })).toEqual(Object.fromEntries(expected));
    },
  );
  await fc.assert(property, { seed: 2, numRuns: 100 });
});

describe('whole and streamed', () => {
  const opened = recordedApp({}).then(({ app }) => {
    app.router.post('/whole', (ctx) => ctx.body());
    app.router.post('/parts', async (ctx) => {
      const fields: Record<string, unknown> = {};
      for await (const { name, value } of ctx.parts()) fields[name] = value;
      return fields;
    });
    return app;
  });
  const post = async (path: string, latin1: string, type = 'multipart/form-data; boundary=B') => {
    const body = Readable.toWeb(Readable.from([...Buffer.from(latin1, 'latin1')].map((byte) => Buffer.of(byte))));
    const init = { method: 'POST', headers: { 'content-type': type }, body, duplex: 'half' } as RequestInit;
    const response = await (await opened).fetch(new Request(`http://localhost${path}`, init));
    return response.ok ? response.json() : response.status;
  };
  const bare = (name: string) => `--B\r\nContent-Disposition: form-data; name="${name}"\r\n`;
  const field = (name: string, text: string, head = '') => `${bare(name)}${head}\r\n${text}`;
  const join = (...parts: string[]) => `${parts.join('\r\n')}\r\n--B--\r\n`;
  const latin = field('_charset_', 'windows-1252');

  test.each([
    ['parts without a body', join(bare('a'), field('b', '1'), bare('c')), { a: '', b: '1', c: '' }],
    ['a body that is a line break', join(field('a', '\r\n'), field('b', '')), { a: '\r\n', b: '' }],
    ['_charset_, for texts and names', join(latin, field('\xe9', '\x80')), { é: '€', _charset_: 'windows-1252' }],
    [
      'a second byte that is a backslash',
      join(field('_charset_', 'Shift_JIS'), field('\x95\x5c', '')),
      { 表: '', _charset_: 'Shift_JIS' },
    ],
    [
      "a part's own charset before _charset_",
      join(latin, field('a', '\xc3\xa9', 'Content-Type: text/plain; charset=utf-8\r\n')),
      { a: 'é', _charset_: 'windows-1252' },
    ],
    ['a blank _charset_', join(field('_charset_', ''), field('a', '\xc3\xa9')), { a: 'é', _charset_: '' }],
    ['an unknown _charset_', join(field('_charset_', 'nope')), 415],
  ])('%s', async (_, body, expected) => {
    expect([await post('/whole', body), await post('/parts', body)]).toEqual([expected, expected]);
  });

  test('a late _charset_ holds for a whole body, but a stream has gone past', async () => {
    const body = join(field('a', '\xe9'), latin);
    expect([await post('/whole', body), await post('/parts', body)]).toMatchObject([{ a: 'é' }, 400]);
  });

  test.each([
    ['%E9=%80&_charset_=windows-1252', '', { é: '€', _charset_: 'windows-1252' }],
    ['a=%C3%A9&_charset_=windows-1252', '; charset=utf-8', { a: 'é', _charset_: 'windows-1252' }],
    ['a=%C3%A9&_charset_=UTF-16', '', { a: 'é', _charset_: 'UTF-16' }],
    ['a=%C3%A9&_charset_=', '', { a: 'é', _charset_: '' }],
    ['_charset_=nope', '', 415],
  ])('the form %s%s', async (body, parameter, expected) => {
    expect(await post('/whole', body, `application/x-www-form-urlencoded${parameter}`)).toEqual(expected);
  });
});

class Meta {
  @IsString() title!: string;
}
class Upload {
  @Type(() => Meta) meta!: Meta;
  @Type(() => File) photos!: File[];
}

test.each([
  ['a class', Upload],
  ['a schema', z.object({ meta: z.object({ title: z.string() }), photos: z.array(z.file()) })],
])('for %s, a JSON part is data where data is declared, and a file where a file is', async (_, type) => {
  const form = new FormData();
  form.set('meta', new Blob(['{"title":"a"}'], { type: 'application/json' }));
  form.set('photos[]', new File(['{}'], 'a.json', { type: 'application/json' }));
  const { value } = await (await inbox(type)).form(form);
  expect([value.meta, value.photos.map((file: File) => file.name)]).toEqual([{ title: 'a' }, ['a.json']]);
});
