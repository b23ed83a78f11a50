import { ConstructorParam, Get, Header, QueryParam, RouteParam } from 'routemark';
import * as v from 'valibot';
import { z } from 'zod';
import { serve } from '../../support/serve';

const show = (value: unknown) => `${typeof value} ${value instanceof Date ? value.toISOString() : value}`;

class Values {
  @Get('/number/{v}') number(@RouteParam('v') value: number) {
    return show(value);
  }
  @Get('/boolean/{v}') boolean(@RouteParam('v') value: boolean) {
    return show(value);
  }
  @Get('/bigint/{v}') bigint(@RouteParam('v') value: bigint) {
    return show(value);
  }
  @Get('/date/{v}') date(@RouteParam('v') value: Date) {
    return show(value);
  }
  @Get('/typed/{v::int}') typed(@RouteParam('v') value: unknown) {
    return show(value);
  }
  @Get('/string/{v::int}') string(@RouteParam('v') value: string) {
    return show(value);
  }
  @Get('/query') query(
    @QueryParam('draft', { default: true }) draft: boolean,
    @QueryParam('size', { default: 20 }) size: number,
    @QueryParam('id', { type: [Number], optional: true }) ids?: number[],
  ) {
    return { draft, size, ids };
  }
  @Get('/required') required(@QueryParam('q') q: string, @Header('X-Count') count: number) {
    return { q, count };
  }
  @Get('/schema/{v}') schema(
    @RouteParam('v', { schema: z.coerce.number().max(5) }) value: number,
    @QueryParam('sort', { schema: v.optional(v.picklist(['up', 'down']), 'up') }) sort: string,
    @QueryParam('tag', { schema: z.array(z.string()).default([]) }) tags: string[],
  ) {
    return { value, sort, tags };
  }
}
class Properties {
  @QueryParam() page = 1;
  @Header('accept-language', { optional: true }) language?: string;
  @Get('/properties') show() {
    return { ...this };
  }
}
const served = serve({ controllers: [Values, Properties] });

test.each([
  ['/number/-1.5', 'number -1.5'],
  ['/number/007', 'number 7'],
  ['/number/9007199254740991', 'number 9007199254740991'],
  ['/boolean/FALSE', 'boolean false'],
  ['/boolean/1', 'boolean true'],
  ['/bigint/9007199254740993', 'bigint 9007199254740993'],
  ['/date/2024-02-29', 'object 2024-02-29T00:00:00.000Z'],
  ['/date/2024-02-29T10:00+02:00', 'object 2024-02-29T08:00:00.000Z'],
  ['/typed/7', 'number 7'],
  ['/string/007', 'string 007'],
])('%s is %s', async (path, expected) => {
  expect((await (await served).ask(path)).text).toBe(expected);
});

test.each([
  ...['abc', '0x1f', '1e3', '9007199254740993', '%201', '1.', 'Infinity'].map((text) => `/number/${text}`),
  ...['/boolean/yes', '/bigint/1.5', '/date/2023-02-29', '/date/yesterday', '/schema/6'],
])('%s is a 400 that names the parameter', async (path) => {
  expect(await (await served).json(path)).toMatchObject({
    code: 400,
    message: expect.stringContaining('Route parameter "v"'),
  });
});

test.each([
  ['/query?draft=false', { draft: false, size: 20 }],
  ['/query?size=', { draft: true, size: 20 }],
  ['/query?id=1', { draft: true, size: 20, ids: [1] }],
  ['/query?id=1&id=2&size=0', { draft: true, size: 0, ids: [1, 2] }],
  ['/schema/5', { value: 5, sort: 'up', tags: [] }],
  ['/schema/5?sort=down&tag=a', { value: 5, sort: 'down', tags: ['a'] }],
  ['/properties', { page: 1 }],
  ['/properties?page=3', { page: 3 }],
])('%s', async (path, expected) => {
  expect(await (await served).json(path)).toEqual(expected);
});

test.each([
  ['/query?size=big', 'Query parameter "size" must be a number, but is "big".'],
  ['/query?size=1&size=2', 'Query parameter "size" takes one value, but got 2.'],
  ['/query?id=1&id=x', 'Query parameter "id" must be a number, but is "x".'],
  ['/properties?page=x', 'Query parameter "page" must be a number, but is "x".'],
  ['/required?q=', 'Query parameter "q" is required.'],
  ['/required?q=a', 'Header "X-Count" is required.'],
])('%s is refused', async (path, message) => {
  expect(await (await served).json(path)).toMatchObject({ code: 400, message });
});

test('a header converts', async () => {
  expect(await (await served).json('/required?q=a+b', { headers: { 'x-count': '2' } })).toEqual({ q: 'a b', count: 2 });
});

test("a constructor's value without a type follows the path of each route of its class", async () => {
  class Things {
    constructor(@ConstructorParam('id') private id: unknown) {}
    @Get('/numbers/{id::int}') @Get('/texts/{id}') @Get('/more/{id::int}') show() {
      return [this.id];
    }
  }
  const { json } = await serve({ controllers: Things });
  expect([await json('/numbers/7'), await json('/texts/7'), await json('/more/8')]).toEqual([[7], ['7'], [8]]);
});
