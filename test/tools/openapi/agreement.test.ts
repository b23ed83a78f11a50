import { randomUUID } from 'node:crypto';
import { Body, createApp, Get, Post, Query, QueryParam, Returns, type RouteFields } from 'routemark';
import { openApi } from 'routemark/openapi';
import { Transform, Type } from 'class-transformer';
import { IsInt, IsString } from 'class-validator';
import { z } from 'zod';
import { routemark, typeScriptProject } from '../../support/cli';
import { validateOpenApi } from '../../support/validate-openapi';

const JSON_TYPE = 'application/json';
const FORM_TYPE = 'application/x-www-form-urlencoded';
const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });

async function describeApp(controllers: (new () => object)[], routes: RouteFields[] = []) {
  const app = await createApp({ ...(controllers.length > 0 && { controllers }), ignoreWarnings: ['WARN_OPENAPI'] });
  app.router.add(...routes.map((route) => ({ method: 'GET', handler: () => 1, ...route })));
  const document: any = JSON.parse(JSON.stringify(openApi(app)));
  expect(await validateOpenApi(document)).toEqual({ valid: true });
  const { paths, components, 'x-routemark-warnings': warnings = [] } = document;
  return { app, paths, schemas: components.schemas, warnings };
}

test('the openapi fields of a route and its middleware merge at every depth', async () => {
  const header = { schema: { type: 'string' } };
  const openapi = { responses: { 200: { headers: { Limit: header } }, 429: { headers: { 'Retry-After': header } } } };
  const middleware = Object.assign((_ctx: any, next: any) => next(), { openapi });
  const content = { [JSON_TYPE]: { schema: { properties: { id: { description: 'From 1' } } } }, 'text/csv': header };
  class Notes {
    @Post('/', {
      middleware,
      openapi: {
        parameters: [{ name: 'page', in: 'query', description: 'Which page' }],
        requestBody: { description: 'The note' },
        responses: { 200: { headers: { ETag: header }, content } },
      },
    })
    @Returns({ id: Number })
    add(@QueryParam('page') _page: number, @Body(z.array(z.string())) _lines: unknown) {}
  }
  const { responses, parameters, requestBody } = (await describeApp([Notes])).paths['/'].post;
  const schema = { type: 'object', properties: { id: { type: 'number', description: 'From 1' } }, required: ['id'] };
  expect(responses[200]).toEqual({
    description: 'OK',
    headers: { Limit: header, ETag: header },
    content: { [JSON_TYPE]: { schema }, 'text/csv': header },
  });
  expect(responses[429]).toMatchObject({ description: 'Too Many Requests', content: responses.default.content });
  expect(parameters).toMatchObject([{ description: 'Which page', required: true, schema: { type: 'number' } }]);
  expect(requestBody).toMatchObject({
    description: 'The note',
    content: { [JSON_TYPE]: { schema: { type: 'array' } } },
  });
});

test('a whole schema replaces the one of @Returns, and another status replaces the guessed 200', async () => {
  const content = { [JSON_TYPE]: { schema: z.object({ b: z.string() }) } };
  const { paths } = await describeApp(
    [],
    [
      { path: '/a', returns: { a: Number }, openapi: { responses: { 200: { content } } } },
      { path: '/b', openapi: { responses: { 201: { description: 'Made' } } } },
    ],
  );
  expect(Object.keys(paths['/a'].get.responses[200].content[JSON_TYPE].schema.properties)).toEqual(['b']);
  expect(Object.keys(paths['/b'].get.responses)).toEqual(['201', 'default']);
});

test('a name that two schemas or two routes want gets a warning, and equal schemas share one', async () => {
  const summary = (shape: z.ZodRawShape) => z.array(z.object(shape).meta({ id: 'Summary' }));
  const makeTag = () =>
    class Tag {
      name = '';
    };
  const { schemas, warnings } = await describeApp(
    [],
    [
      { path: '/a', returns: summary({ a: z.string() }), openapi: { operationId: 'sum' } },
      { path: '/b', returns: summary({ b: z.string() }), openapi: { operationId: 'sum' } },
      { path: '/c', returns: makeTag() },
      { path: '/d', returns: makeTag() },
    ],
  );
  expect(Object.keys(schemas).sort()).toEqual(['ErrorReply', 'Summary', 'SummaryOutput', 'Tag']);
  expect(warnings).toEqual([expect.stringContaining('operationId sum'), expect.stringContaining('SummaryOutput')]);
});

test('a nameless schema that holds itself is named by its keys', async () => {
  const Tree: z.ZodType = z.object({
    get twigs() {
      return z.array(Tree);
    },
  });
  const { schemas, warnings } = await describeApp(
    [],
    [
      { path: '/one', returns: Tree },
      { path: '/all', returns: z.array(Tree) },
    ],
  );
  expect([Object.keys(schemas).sort(), warnings]).toEqual([['ErrorReply', 'RecursiveTwigsOutput'], []]);
});

test('a tagged union has a discriminator, and no other union has', async () => {
  class Bag {
    grams = 0;
  }
  class Pods {
    count = 0;
  }
  const subTypes = [
    { name: 'bag', value: Bag },
    { name: 'pods', value: Pods },
  ];
  class Order {
    @Type(() => Object, { discriminator: { property: 'kind', subTypes } }) item: Bag = new Bag();
  }
  const member = (kind: string) => z.object({ kind: z.literal(kind), [kind]: z.string() });
  const returns = z.object({
    tagged: z.discriminatedUnion('kind', [member('a'), member('b')]),
    plain: z.union([member('a'), member('a').extend({ more: z.string() })]),
  });
  const { paths, schemas } = await describeApp(
    [],
    [
      { path: '/order', returns: Order },
      { path: '/zod', returns },
    ],
  );
  const { tagged, plain } = paths['/zod'].get.responses[200].content[JSON_TYPE].schema.properties;
  expect([tagged.discriminator, plain.discriminator]).toEqual([{ propertyName: 'kind' }, undefined]);
  const { item } = schemas.Order.properties;
  expect(item.discriminator).toEqual({
    propertyName: 'kind',
    mapping: { bag: ref('BagWithKindBag').$ref, pods: ref('PodsWithKindPods').$ref },
  });
});

test('unions, nullable and async schemas and encoded values in a query agree with the app, or warn', async () => {
  const decode = (text: unknown) => JSON.parse(atob(String(text)));
  const by = (key: string) => z.object({ by: z.literal(key), [key]: z.string() });
  class Paging {
    @Transform(({ value }) => JSON.parse(atob(value))) cursor?: unknown;
  }
  class People {
    @Get('/a') union(@Query(z.union([by('name'), by('city')])) _query: unknown) {}
    @Get('/b') nullable(@Query(by('name').nullable()) _query: unknown) {}
    @Get('/c') later(
      @QueryParam('q', {
        schema: z
          .string()
          .optional()
          .refine(async () => true),
      })
      _q: unknown,
    ) {}
    @Get('/d') encoded(@Query(Paging) _paging: Paging) {}
    @Get('/e') prepared(@Query(z.object({ cursor: z.preprocess(decode, by('id')) })) _query: unknown) {}
  }
  const { paths, warnings } = await describeApp([People]);
  const list = (path: string) =>
    paths[path].get.parameters.map(({ name, required }: any) => (required ? name : `${name}?`));
  expect(['/a', '/b', '/c'].map(list)).toEqual([['by', 'name?', 'city?'], ['by', 'name'], ['q?']]);
  expect(paths['/d'].get.parameters[0]).not.toHaveProperty('content');
  expect(warnings.map((line: string) => line.split(':')[0]).sort()).toEqual(['GET /a', 'GET /d', 'GET /e']);
});

test('a flat body is listed as a form exactly if the app takes one', async () => {
  class SignIn {
    @IsString() name!: string;
    @IsInt() pin!: number;
  }
  class Sessions {
    @Post('/class') byClass(@Body(SignIn) _body: SignIn) {}
    @Post('/text') byText(@Body(z.object({ name: z.string(), pin: z.string() })) _body: unknown) {}
    @Post('/number') byNumber(@Body(z.object({ name: z.string(), pin: z.number() })) _body: unknown) {}
  }
  const { app, paths } = await describeApp([Sessions]);
  for (const path of Object.keys(paths)) {
    const body = new URLSearchParams({ name: 'Ada', pin: '7' });
    const { ok } = await app.fetch(new Request(`http://localhost${path}`, { method: 'POST', body }));
    expect(Object.keys(paths[path].post.requestBody.content)).toEqual(ok ? [JSON_TYPE, FORM_TYPE] : [JSON_TYPE]);
  }
});

test('a default is optional in a request and required in a reply, and is listed only if it never changes', async () => {
  class Note {
    id: string = randomUUID();
    at: number = Date.now();
    size: number = 3;
  }
  const Memo = z.object({
    id: z.string().default(randomUUID),
    at: z.number().default(Date.now),
    size: z.number().default(3),
  });
  class Notes {
    @QueryParam() trace: string = randomUUID();
    @Post('/class', { returns: Note }) byClass(@Body(Note) _note: Note) {}
    @Post('/zod', { returns: Memo }) byZod(@Body(Memo) _memo: unknown) {}
  }
  const { paths, schemas } = await describeApp([Notes]);
  for (const { post } of Object.values<any>(paths)) {
    const [sent, received] = [post.requestBody, post.responses[200]]
      .map(({ content }) => content[JSON_TYPE].schema)
      .map((schema) => schemas[schema.$ref?.split('/').pop()] ?? schema);
    expect([sent.required, received.required]).toEqual([undefined, ['id', 'at', 'size']]);
    expect(Object.values<any>(sent.properties).map((each) => each.default)).toEqual([undefined, undefined, 3]);
    expect(post.parameters[0].schema).toEqual({ type: 'string' });
  }
});

test('the compiler names enums, tags and the type of a file', async () => {
  const source = `import { Body, file, Get, Post, Query, QueryParam } from 'routemark';
    import { IsEnum, IsOptional } from 'class-validator';
    enum Roast { Light = 'light', Dark = 'dark' }
    class Order { @IsEnum(Roast) roast!: Roast; @IsOptional() @IsEnum(Roast, { each: true }) others?: Roast[]; }
    class Filter { @IsEnum(Roast) like!: Roast; }
    type Event = { kind: 'in'; at: number } | { kind: 'out' };
    export class Shop {
      @Post('/orders') add(@Body(Order) order: Order, @QueryParam('roast', { type: Roast }) roast: Roast, @Query(Filter) filter: Filter) { return { roast }; }
      @Get('/event') event(): Event { return { kind: 'out' }; }
      @Get('/file') show() { return Math.random() ? file('a', { type: 'pdf' }) : file('b', { type: 'text/csv; charset=utf-8' }); }
    }`;
  const cwd = typeScriptProject({ 'src/shop.ts': source }, ['@swc/core', 'typescript', 'class-validator']);
  const document = JSON.parse((await routemark(cwd, 'openapi', 'src')).stdout);
  const {
    paths,
    components: { schemas },
  } = document;
  expect(Object.keys(schemas).sort()).toEqual(['ErrorReply', 'Event', 'Order', 'Roast']);
  expect(schemas.Order.properties).toEqual({
    roast: ref('Roast'),
    others: { type: ['array', 'null'], items: ref('Roast') },
  });
  expect(paths['/orders'].post.parameters.map(({ schema }: any) => schema)).toEqual([ref('Roast'), ref('Roast')]);
  expect(schemas.Event.discriminator).toEqual({ propertyName: 'kind' });
  expect(Object.keys(paths['/file'].get.responses[200].content)).toEqual(['application/pdf', 'text/csv']);
  expect(document).not.toHaveProperty('x-routemark-warnings');
}, 60_000);

test('a circle through a list adds no component, and a ReactNode is a page', async () => {
  const source = `import { Get } from 'routemark';
    import type { ReactNode } from 'react';
    interface Shelf { books: Book[] }
    interface Book { shelves: Shelf[] }
    export class Shop {
      @Get('/shelves', { openapi: { responses: { 200: { description: 'All' } } } }) shelves(): Shelf[] { return []; }
      @Get('/page') async page(): Promise<ReactNode> { return null; }
    }`;
  const cwd = typeScriptProject({ 'src/shop.ts': source }, ['@swc/core', 'typescript', 'react', '@types']);
  const { paths, components } = JSON.parse((await routemark(cwd, 'openapi', 'src')).stdout);
  expect(Object.keys(components.schemas).sort()).toEqual(['Book', 'ErrorReply', 'Shelf']);
  expect(paths['/shelves'].get.responses[200].content[JSON_TYPE].schema.items).toEqual(ref('Shelf'));
  expect(paths['/page'].get.responses[200].content).toEqual({ 'text/html': { schema: { type: 'string' } } });
}, 60_000);
