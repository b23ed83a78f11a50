import 'reflect-metadata';
import { Type } from 'class-transformer';
import fc from 'fast-check';
import { Get, Query, Router, type UrlParams } from 'routemark';
import { z } from 'zod';
import { recordedApp } from '../../support/serve';

class Range {
  @Type(() => Date) from!: Date;
  @Type(() => Number) sizes!: number[];
}

class Filter {
  text!: string;
  isOpen!: boolean;
}
Type(() => String)(Filter.prototype, 'text');
Type(() => Boolean)(Filter.prototype, 'isOpen');

class Search {
  @Type(() => Date) days!: Date[];
  @Type(() => Filter) filter!: Filter;
  @Type(() => Range) range!: Range;
  @Type(() => Range) ranges!: Range[];
}

const FREE = z.object({ free: z.unknown() });
let received: unknown;

class Searches {
  @Get('/typed', { name: 'typed' }) typed(@Query(Search) search: Search) {
    received = search;
  }

  @Get('/free', { name: 'free' }) free(@Query({ schema: FREE }) query: object) {
    received = query;
  }
}

const listOf = <T>(item: fc.Arbitrary<T>) => fc.array(item, { minLength: 1, maxLength: 3 });
const text = fc.string({ unit: fc.constantFrom(...'a1 &=[]#%+?,ü😀'), minLength: 1 });
const date = fc.date({ min: new Date('0000-01-01Z'), max: new Date('9999-12-31T00:00Z'), noInvalidDate: true });
const number = fc.double({ min: -1e15, max: 1e15, noNaN: true }).map((value) => value + 0);
const range = fc.record({ from: date, sizes: listOf(number) });
const search = fc.record({
  days: listOf(date),
  filter: fc.record({ text, isOpen: fc.boolean() }),
  range,
  ranges: listOf(range),
});
const objectOf = (value: fc.Arbitrary<unknown>) =>
  fc.dictionary(fc.constantFrom('a', 'b c', 'ü&', 'x.y'), value, { minKeys: 1, maxKeys: 3 });
const nested = (depth: number): fc.Arbitrary<unknown> =>
  depth === 0 ? text : fc.oneof(text, listOf(nested(depth - 1)), objectOf(nested(depth - 1)));

test.each<[string, fc.Arbitrary<object>]>([
  ['typed', search],
  ['free', fc.record({ free: objectOf(nested(3)) })],
])('@Query gives back what the link to the %s route was given', async (name, values) => {
  const { app } = await recordedApp({ controllers: Searches });
  const property = fc.asyncProperty(values, async (given) => {
    const link = app.router.generate(name, given as UrlParams);
    const response = await app.fetch(new Request(`http://localhost${link}`));
    expect([response.status, await response.text()]).toEqual([204, '']);
    expect(JSON.parse(JSON.stringify(received))).toEqual(JSON.parse(JSON.stringify(given)));
    expect(app.router.generate(name, received as UrlParams).length).toBe(link.length);
  });
  await fc.assert(property, { seed: 14, numRuns: 200 });
});

const link = (params: object) =>
  decodeURIComponent(new Router().get('r', '/r[/{id}]', () => 1).generate('r', params as UrlParams));

test('how values are spelled', () => {
  expect(link({ at: new Date(0), tag: ['a', 'b'], f: { a: 1, none: null, list: [2] }, rows: [null, { id: 3 }] })).toBe(
    '/r?at=1970-01-01T00:00:00.000Z&tag=a&tag=b&f[a]=1&f[list][]=2&rows[0][id]=3',
  );
  expect(link({ set: new Set([1, 2]), map: new Map([[41, 'x']]), empty: {} })).toBe('/r?set=1&set=2&map[41]=x');
});

class Id {
  bytes = [1];
  toString() {
    return '01';
  }
}
const circle: Record<string, unknown> = {};
circle.self = circle;

test.each([
  [{ at: new Date(NaN) }, '"at" must be a valid date'],
  [{ id: new Date(0) }, '"id" must be a string'],
  [{ f: { 'a]': 1 } }, 'cannot stand in brackets'],
  [{ f: { constructor: 1 } }, 'cannot stand in brackets'],
  [{ f: { run() {} } }, '"f[run]" must be a string'],
  [{ f: Promise.resolve() }, 'of type Promise'],
  [{ f: new Id() }, 'of type Id'],
  [{ f: Array(1001).fill({ a: 1 }) }, 'more than 1000 items'],
  [circle, 'holds itself'],
])('refuses what would not be read back: %#', (params, message) => {
  expect(() => link(params)).toThrow(message);
});
