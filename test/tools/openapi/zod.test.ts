import Ajv from 'ajv/dist/2020';
import addFormats from 'ajv-formats';
import { Body, createApp, Get, Post, Query } from 'routemark';
import { openApi } from 'routemark/openapi';
import { z } from 'zod';

const Folder: z.ZodType = z.object({ children: z.set(z.lazy(() => Folder)) });

test.each<[string, z.ZodType, unknown, unknown]>([
  ['a date', z.date().min(new Date(0)), new Date(5), 'soon'],
  ['a date or null', z.date().nullable().optional(), new Date(5), 5],
  ['an instance of Date', z.instanceof(Date), new Date(5), 5],
  ['a bigint', z.int64().default(1n), undefined, 1],
  ['a bigint literal', z.literal(2n), 2n, 2],
  ['a set', z.set(z.object({ at: z.date() }).meta({ id: 'Visit' })), new Set([{ at: new Date(5) }]), [{ at: 5 }]],
  ['a set that holds itself', Folder, { children: new Set([{ children: new Set() }]) }, { children: 1 }],
  ['a map', z.map(z.string(), z.bigint()), new Map([['a', 1n]]), { a: 1 }],
])('%s in a reply is described as it is sent', async (_name, schema, value, wrong) => {
  const app = await createApp();
  app.router.get('/', () => ({ value }), { returns: z.object({ value: schema }) });
  const { paths, components, 'x-routemark-warnings': warnings }: any = openApi(app);
  const described = paths['/'].get.responses[200].content['application/json'].schema;
  const validate = addFormats(new Ajv({ strict: false })).compile({ ...described, components });
  const sent = await (await app.fetch(new Request('http://localhost/'))).json();
  expect([validate(sent), validate({ value: wrong }), warnings]).toEqual([true, false, undefined]);
});

test('only a part that cannot be sent or described gets a warning, and the rest is kept', async () => {
  const schema = z.object({
    id: z.number(),
    strict: z.date().nullable(),
    coerced: z.coerce.date(),
    prepared: z.preprocess((text) => new Date(String(text)), z.date()),
    either: z.union([z.date(), z.string()]),
  });
  class Rows {
    @Post('/', { returns: z.object({ size: z.string().transform((text) => text.length) }) })
    add(@Body({ schema }) _row: unknown) {}
  }
  const document: any = openApi(await createApp({ controllers: Rows, logger: { ...console, warn() {} } }));
  const { properties } = document.paths['/'].post.requestBody.content['application/json'].schema;
  expect(properties).toMatchObject({ id: { type: 'number' }, coerced: { type: 'string', format: 'date-time' } });
  expect(document['x-routemark-warnings']).toEqual([
    'POST /: "strict" of the body takes only a date, which no request can hold. Write z.coerce.date().',
    'POST /: "size" of the reply is decided by a function, so it is described as any value.',
  ]);
});

test.each([
  [z.file(), ['multipart/form-data']],
  [z.array(z.file()).nullable(), ['multipart/form-data']],
  [z.string(), ['application/json', 'application/x-www-form-urlencoded']],
  [z.number(), ['application/json']],
])('a body is a multipart form if it has a file: %#', async (field, mediaTypes) => {
  class Uploads {
    @Post('/') create(@Body(z.object({ field })) _body: object) {}
  }
  const { paths }: any = openApi(await createApp({ controllers: Uploads }));
  expect(Object.keys(paths['/'].post.requestBody.content)).toEqual(mediaTypes);
});

test('a list of objects in a query, which no style describes, gets a warning', async () => {
  class Orders {
    @Get('/') list(@Query(z.object({ lines: z.array(z.object({ id: z.string() })) })) _query: object) {}
  }
  const document: any = openApi(await createApp({ controllers: Orders, ignoreWarnings: ['WARN_OPENAPI'] }));
  expect(document['x-routemark-warnings']).toEqual([expect.stringContaining('a list of objects in its query')]);
});
