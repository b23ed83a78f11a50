import axios from 'axios';
import { Expose, Type } from 'class-transformer';
import { IsIn, IsInt, IsOptional, Max, Min } from 'class-validator';
import fc from 'fast-check';
import qs from 'qs';
import { Body, createParamDecorator, Get, Header, HttpError, Query, QueryParam, RouteParam, Use } from 'routemark';
import { openApi } from 'routemark/openapi';
import * as v from 'valibot';
import { z } from 'zod';
import { startNode, ROOT } from '../../support/child';
import { TSCONFIG, typeScriptProject } from '../../support/cli';
import { inbox } from '../../support/inbox';
import { serve } from '../../support/serve';

class Filter {
  @IsIn(['open', 'closed']) state!: string;
}
class Search {
  @IsInt() @Min(1) page: number = 1;
  @IsOptional() @IsInt({ each: true }) ids?: number[];
  @Type(() => Filter) filter?: Filter;
  @Expose({ name: 'raw[]' }) raw?: string;
}
const SearchSchema = z.object({
  page: z.coerce.number().min(1).default(1),
  ids: z.array(z.coerce.number()).optional(),
  filter: z.object({ state: z.enum(['open', 'closed']) }).optional(),
  'raw[]': z.string().optional(),
});

const WRITERS: [string, (params: any) => string][] = [
  ['axios', (params) => axios.getUri({ url: '', params }).slice(1)],
  ['qs with indices', (params) => qs.stringify(params)],
  ['qs with brackets', (params) => qs.stringify(params, { arrayFormat: 'brackets' })],
  [
    'URLSearchParams, as a browser does',
    ({ ids, filter }) =>
      String(new URLSearchParams([...ids.map((id: number) => ['ids', id]), ['filter[state]', filter.state]])),
  ],
];

describe.each([
  ['a class', Search],
  ['a schema', SearchSchema],
])('for %s', (_, type) => {
  const both = async (text: string) => [
    await (await inbox(type, {}, Query)).query(text),
    await (await inbox(type, {}, Body)).form(text),
  ];

  test.each(WRITERS)('a query or form from %s gives the same value', async (_name, write) => {
    for (const ids of [[4], [4, 5]]) {
      const params = { ids, filter: { state: 'open' } };
      for (const { value } of await both(write(params))) expect(value).toEqual({ page: 1, ...params });
    }
  });

  test('a name that is declared with brackets is taken literally', async () => {
    const [{ value }] = await both('raw[]=a&ids[]=1');
    expect([value.raw ?? value['raw[]'], value.ids]).toEqual(['a', [1]]);
  });

  test('a fault is a 400 in a query and a 422 in a form, with issues', async () => {
    expect(await both('page=0&filter[state]=x')).toMatchObject(
      [400, 422].map((status) => ({ status, paths: expect.arrayContaining(['page', 'filter.state']) })),
    );
  });

  test.each([
    ['ids[1000]=1', 'index of 1000'],
    [`filter${'[a]'.repeat(9)}=1`, 'more than 8'],
    ['filter[__proto__][x]=1', 'reserved key'],
    ['filter=1&filter[state]=open', 'both as a value and as an object'],
    ['filter[][state]=open', 'Number the items'],
    ['filter[a]b]=1', 'do not pair up'],
  ])('%s is refused', async (text, cause) => {
    for (const answer of await both(text))
      expect(answer).toMatchObject({ status: 400, message: expect.stringContaining(cause) });
  });
});

const pickState = (sent: any) => sent.filter.state;

test.each([
  ['zod', z.preprocess(pickState, z.string())],
  ['valibot', v.pipe(v.any(), v.transform(pickState), v.string())],
])('a transform of %s may count on what brackets make', async (_, schema) => {
  expect((await (await inbox(schema, {}, Query)).query('filter[state]=open')).value).toBe('open');
  expect((await (await inbox(schema, {}, Body)).form('filter[state]=open')).value).toBe('open');
});

describe('the bracket parser', () => {
  const opened = inbox(z.object({ a: z.unknown().optional() }), {}, Query);
  const runs = { seed: Number(process.env.FUZZ_SEED ?? 3), numRuns: 500 };

  test('reads back whatever qs writes', async () => {
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        fc.string({ unit: 'grapheme' }),
        fc.array(tie('value'), { minLength: 1, maxLength: 3 }),
        fc.dictionary(fc.stringMatching(/^[a-zé &=.][a-z0-9]{0,2}$/), tie('value'), {
          minKeys: 1,
          maxKeys: 3,
          noNullPrototype: true,
        }),
      ),
    }));
    const { query } = await opened;
    const property = fc.asyncProperty(value, async (a) => {
      const text = qs.stringify({ a });
      fc.pre(text.length < 8000);
      expect((await query(text)).value).toEqual({ a });
    });
    await fc.assert(property, runs);
  });

  test('keeps every value of any names, or answers 400', async () => {
    const piece = fc.constantFrom(
      '[',
      ']',
      '[]',
      '[0]',
      '[1]',
      '[b]',
      '[01]',
      '[999]',
      '[__proto__]',
      '[constructor]',
      'x',
    );
    const name = fc.array(piece, { maxLength: 4 }).map((pieces) => `a[${pieces.join('').slice(1, -1)}]`);
    const { query } = await opened;
    const property = fc.asyncProperty(fc.array(name, { minLength: 1, maxLength: 5 }), async (names) => {
      const { status, value } = await query(names.map((each, index) => `${each}=v${index}`).join('&'));
      if (status !== 400) expect(JSON.stringify(value).match(/v\d/g)).toHaveLength(names.length);
    });
    await fc.assert(property, runs);
  });
});

enum Order {
  Up = 'asc',
  Down = 'desc',
}
enum Level {
  Low,
  High,
}
const CurrentUser = createParamDecorator(async (ctx) => {
  if (!ctx.state.user) throw new HttpError(401);
  return ctx.state.user;
});
const Cookie = createParamDecorator((ctx, name: string) => ctx.cookie(name));

class Items {
  @Get('/ids') ids(@QueryParam('ids', { type: [Number], separator: ',', default: [] }) ids: number[]) {
    return ids;
  }
  @Get('/enums/{level}') enums(
    @RouteParam('level', { type: Level }) level: Level,
    @QueryParam('order', { type: [Order], optional: true }) order?: Order[],
    @Header('x-size', { oneOf: [10, 20], optional: true }) size?: number,
  ) {
    return { level, order, size };
  }
  @Get('/defaults') defaults(
    @QueryParam('page') page = 1,
    @QueryParam('q') q: string,
    @QueryParam('at') at: Date = new Date(0),
  ) {
    return { page, q, at };
  }
  @Get('/search') search(@Query() search: Search) {
    return search;
  }
}
class Paged {
  @QueryParam('per_page') @Max(50) size: number = 20;
  @Get('/paged') show() {
    return this.size;
  }
}
@Use((ctx, next) => {
  ctx.state.user = ctx.header('x-user');
  return next();
})
class Own {
  @Cookie('theme') theme = 'light';
  constructor(@CurrentUser() private user: string) {}
  @Get('/own') show(@Cookie('lang') lang: string) {
    return [this.user, this.theme, lang];
  }
}
const served = serve({ controllers: [Items, Paged, Own] });

test.each([
  ['/ids?ids[]=4&ids[]=5', [4, 5]],
  ['/ids?ids%5B1%5D=5&ids%5B0%5D=4', [4, 5]],
  ['/ids?ids=4,5&ids=6', [4, 5, 6]],
  ['/enums/0?order=desc', { level: 0, order: ['desc'] }],
  ['/defaults?q=a', { page: 1, q: 'a', at: '1970-01-01T00:00:00.000Z' }],
  ['/defaults?q=a&page=2&at=2025-03-04T10:00:00%2B02', { page: 2, q: 'a', at: '2025-03-04T08:00:00.000Z' }],
  ['/paged?per_page=50', 50],
])('%s', async (path, expected) => {
  expect(await (await served).json(path)).toEqual(expected);
});

test.each([
  ['/ids?ids[a]=4', 'takes a list of values'],
  ['/enums/High', 'must be one of 0, 1'],
  ['/enums/1?order=Up', 'must be one of asc, desc'],
  ['/defaults', '"q" is required'],
  ['/defaults?q=a&at=2025-03-04T10:00:00+02:00', '%2B'],
  ['/paged?per_page=51', 'must not be greater than 50'],
])('%s is a 400', async (path, cause) => {
  expect(await (await served).json(path)).toMatchObject({ code: 400, message: expect.stringContaining(cause) });
});

test('a decorator of your own stands on a constructor parameter, a property and a handler parameter', async () => {
  const { json } = await served;
  expect(await json('/own', { headers: { 'x-user': 'ann', cookie: 'lang=de' } })).toEqual(['ann', 'light', 'de']);
  expect(await json('/own')).toMatchObject({ code: 401 });
});

test('OpenAPI shows members, defaults, separators and the keys of a @Query', async () => {
  const { paths }: any = openApi((await served).app, { title: 't', version: '1' });
  expect(paths['/ids'].get.parameters).toMatchObject([{ style: 'form', explode: false }]);
  expect(paths['/enums/{level}'].get.parameters[1].schema.items).toEqual({ type: 'string', enum: ['asc', 'desc'] });
  expect(paths['/defaults'].get.parameters).toMatchObject([
    { required: false, schema: { default: 1 } },
    { required: true },
    { required: false },
  ]);
  expect(paths['/search'].get.parameters).toMatchObject([
    { name: 'page', in: 'query', required: false, schema: { type: 'integer', minimum: 1, default: 1 } },
    { name: 'ids' },
    { name: 'filter', style: 'deepObject' },
    { name: 'raw[]' },
  ]);
});

test('under swc, an enum from another file is converted as under tsc', async () => {
  const cwd = typeScriptProject({
    'level.ts': 'export enum Level { Low = 1 }',
    'main.ts': `import { discoverControllers, Get, RouteParam } from 'routemark'; import { Level } from './level';
      class Show { @Get('/{a}') show(@RouteParam('a') a: Level) { return [a]; } }
      discoverControllers(Show).then((app) => app.fetch(new Request('http://localhost/1'))).then((r) => r.text()).then(console.log);`,
  });
  expect((await startNode(['--import', 'routemark/register', 'main.ts'], cwd).exited).stdout).toBe('[1]\n');
});

test.each([
  ['legacy', TSCONFIG],
  ['standard', TSCONFIG.replace(/"(experimentalDecorators|emitDecoratorMetadata)":true/g, '"$1":false')],
])('under tsx with %s decorators, all that stands on a property or method works', async (_, tsconfig) => {
  const cwd = typeScriptProject({
    'tsconfig.json': tsconfig,
    'main.ts': `import { Body, createParamDecorator, discoverControllers, OnStart, Post, Query, QueryParam, Returns } from 'routemark';
      enum Order { Up = 'asc' }
      class Search { page = 1; ids = [0]; }
      class Edit { name = ''; age = 0; }
      const Method = createParamDecorator((ctx) => ctx.method);
      class Page {
        @Query(Search) search!: Search;
        @QueryParam('order', { type: Order }) order!: Order;
        @Body(Edit, { key: 'user', partial: true }) edit!: Edit;
        @Method() method!: string;
        hidden = 1;
        @Post('/') @Returns({ search: Search, order: String, edit: Edit, method: String }, { status: 201 }) show() { return this; }
      }
      class Once { @OnStart() start() { console.log('started'); } @Post('/once') show() {} }
      const request = new Request('http://localhost/?ids[]=4&order=asc', { method: 'POST', body: new URLSearchParams('user[age]=3') });
      discoverControllers([Page, Once]).then((app) => app.fetch(request)).then(async (r) => console.log(r.status, await r.text()));`,
  });
  expect(await startNode([`${ROOT}/node_modules/tsx/dist/cli.mjs`, 'main.ts'], cwd).exited).toMatchObject({
    stderr: '',
    stdout: 'started\n201 {"search":{"page":1,"ids":[4]},"order":"asc","edit":{"age":3},"method":"POST"}\n',
  });
});

test.each<[string, unknown, object, string]>([
  ['a class', Search, {}, '{"page":2}'],
  ['a list', [Search], {}, '[ { "page": 2 } ]'],
  ['a key', Search, { key: 'search' }, '{"search":{"page":2}}'],
  ['a schema', SearchSchema, {}, '{"page":2}'],
])('JSON that is sent as a form is refused, and not read as an empty one: %s', async (_, type, options, text) => {
  const { status, message } = await (await inbox(type, options)).form(text);
  expect([status, message]).toEqual([415, expect.stringContaining('Send application/json')]);
});
