import { Type } from 'class-transformer';
import { IsString } from 'class-validator';
import fc from 'fast-check';
import { z } from 'zod';
import { inbox } from '../../support/inbox';
import { serve } from '../../support/serve';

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
