import { plainToInstance, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import fc from 'fast-check';
import { Get, Query, QueryParam } from 'routemark';
import * as v from 'valibot';
import { z } from 'zod';
import { inbox } from '../../support/inbox';
import { serve } from '../../support/serve';

class Address {
  @cv.Length(1, 40) city!: string;
  @cv.IsOptional() @cv.IsEmail() email?: string;
}
class Profile {
  @cv.IsString() @cv.MinLength(1, { message: 'Name?' }) name!: string;
  @cv.IsOptional() @cv.IsString() bio?: string;
  @cv.IsOptional() @cv.IsEmail() email?: string;
  @cv.IsIn(['new', 'old']) sort: string = 'new';
  @cv.IsOptional() @cv.IsInt({ message: 'Number?' }) age?: number;
  @cv.IsOptional() @cv.IsBoolean() news?: boolean;
  @cv.IsOptional() @cv.IsEmail({}, { each: true }) copies?: string[];
  @cv.IsOptional() @cv.IsInt({ each: true }) ids?: number[];
  @cv.IsOptional() @Type(() => Address) home?: Address;
}
const ZodProfile = z.object({
  name: z.string().min(1, 'Name?'),
  bio: z.string().optional(),
  email: z.email().optional(),
  sort: z.enum(['new', 'old']).default('new'),
  age: z.coerce.number('Number?').optional(),
  news: z.stringbool().optional(),
  copies: z.array(z.email()).optional(),
  ids: z.array(z.coerce.number()).optional(),
  home: z.object({ city: z.string().min(1), email: z.email().optional() }).optional(),
});
const email = v.pipe(v.string(), v.email());
const number = v.pipe(v.string('Number?'), v.transform(Number), v.number('Number?'));
const ValibotProfile = v.object({
  name: v.pipe(v.string(), v.minLength(1, 'Name?')),
  bio: v.optional(v.string()),
  email: v.optional(email),
  sort: v.optional(v.picklist(['new', 'old']), 'new'),
  age: v.optional(number),
  news: v.optional(
    v.pipe(
      v.string(),
      v.transform((text) => text !== '0'),
    ),
  ),
  copies: v.optional(v.array(email)),
  ids: v.optional(v.array(number)),
  home: v.optional(v.object({ city: v.pipe(v.string(), v.minLength(1)), email: v.optional(email) })),
});

describe.each([
  ['a class', Profile],
  ['zod', ZodProfile],
  ['valibot', ValibotProfile],
])('for %s', (_, type) => {
  const [bodies, queries] = [inbox(type), inbox(type, {}, Query)];
  const both = async (text: string) => [await (await bodies).form(text), await (await queries).query(text)];

  test.each([
    ['bio=&email=&sort=&age=&copies=&home=', { bio: '' }],
    ['age=0&email=', { age: 0 }],
    ['copies=&copies=a@example.com&ids=&ids=0&ids=&ids=4', { copies: ['a@example.com'], ids: [0, 4] }],
    ['ids=', { ids: [] }],
    ['ids=0&ids=1', { ids: [0, 1] }],
    ['home[city]=Oslo&home[email]=', { home: { city: 'Oslo' } }],
    ['home[city]=&home[email]=', {}],
    ['news=0', { news: false }],
    ['news=0&news=1', { news: true }],
    ['news=true&news=false', { news: true }],
    ['news=&news=on', { news: true }],
  ])('%s is read', async (text, expected) => {
    for (const { value } of await both(`name=a&${text}`))
      expect(value).toEqual({ name: 'a', sort: 'new', ...expected });
  });

  test.each([
    ['name=&email=&age=', { path: 'name', message: 'Name?' }],
    ['name=a&age=ten&email=', { path: 'age', message: 'Number?' }],
    ['name=a&age=0&age=1', { path: 'age', message: 'Number?' }],
    ['name=a&news=0&news=1&news=1', { path: 'news' }],
    ['name=a&home[city]=&home[email]=a@example.com', { path: 'home.city' }],
  ])('%s is refused', async (text, issue) => {
    for (const { issues } of await both(text)) expect(issues).toMatchObject([issue]);
  });

  test('a blank in JSON is a value', async () => {
    expect((await (await bodies).json({ name: 'a', email: '' })).paths).toEqual(['email']);
  });
});

test('a blank is still dropped once the class is read by generated code', async () => {
  const { form } = await inbox(Profile);
  for (let count = 0; count < 5; count++) {
    expect((await form('name=a&email=&bio=')).value).toEqual({ name: 'a', sort: 'new', bio: '' });
  }
});

test('partial does not make a blank required field optional', async () => {
  expect((await (await inbox(Profile, { partial: true })).form('name=&email=')).paths).toEqual(['name']);
});

test('a blank is no 0 for a required number or a rule across fields, and a null of your own stays', async () => {
  const Range = z
    .object({
      min: z.coerce.number(),
      max: z.coerce.number().optional(),
      step: z.preprocess((text) => text || null, z.string().nullable()),
    })
    .refine(({ min, max }) => max === undefined || min <= max);
  const { form } = await inbox(Range);
  expect((await form('min=5&max=&step=')).value).toEqual({ min: 5, step: null });
  expect((await form('min=&max=3')).paths).toEqual(['min']);
});

test('a single query value takes a checkbox too', async () => {
  class Search {
    @Get('/') list(@QueryParam('a') a: boolean, @QueryParam('b', { schema: z.stringbool() }) b: boolean) {
      return [a, b];
    }
  }
  const { json } = await serve({ controllers: [Search] });
  expect(await json('/?a=0&a=1&b=0&b=1')).toEqual([true, true]);
  expect(await json('/?a=on&b=0')).toEqual([true, false]);
});

test('one value is a list, whether its @Transform expects text, a list or either', async () => {
  class Search {
    @Transform(({ value }) => value.split(',')) split!: string[];
    @Transform(({ value }) => value.map(Number)) mapped!: number[];
    @Transform(({ value }) => value) kept!: string[];
  }
  const { value } = await (await inbox(Search, {}, Query)).query('split=a,b&mapped=1&kept=a');
  expect(value).toEqual({ split: ['a', 'b'], mapped: [1], kept: ['a'] });
});

test('nothing passes @ValidateNested that class-validator refuses', async () => {
  class Line {
    @cv.IsInt() count!: number;
  }
  const extras = [
    cv.IsObject(),
    cv.IsObject({ each: true }),
    cv.IsNotEmptyObject(),
    cv.IsOptional(),
    cv.IsArray(),
    Type(() => Line),
    Transform(({ value }) => value),
  ];
  const line = fc.constantFrom<unknown>({ count: 1 }, { count: 'many' }, {}, null, 'text');
  const lines = fc.array(line, { maxLength: 2 });
  const values = fc.array(fc.oneof(line, lines, fc.array(lines, { maxLength: 2 })), { minLength: 8, maxLength: 8 });
  let accepted = 0;
  const property = fc.asyncProperty(
    fc.subarray(extras, { maxLength: 3 }),
    fc.boolean(),
    values,
    async (decorators, each, sent) => {
      class Holder {}
      for (const decorate of [cv.ValidateNested({ each }), ...decorators]) decorate(Holder.prototype, 'held');
      const { json } = await inbox(Holder);
      for (const held of sent) {
        const { status } = await json({ held });
        expect(status).toBeLessThan(500);
        if (status >= 400) continue;
        accepted++;
        expect(await cv.validate(plainToInstance(Holder, { held }))).toEqual([]);
      }
    },
  );
  await fc.assert(property, { seed: Number(process.env.FUZZ_SEED ?? 3), numRuns: 80 });
  expect(accepted).toBeGreaterThan(20);
});

test('@IsObject() beside @ValidateNested() without a class gets a warning', async () => {
  class Order {
    @cv.IsObject() @cv.ValidateNested() home!: Address | null;
  }
  expect((await inbox(Order)).logs.warn).toEqual([expect.stringMatching(/Order\.home[^]*@Type/)]);
});

test('the entries of a Map are read as fields are: blanks and checkboxes', async () => {
  class Basket {
    @cv.IsInt({ each: true }) qty!: Map<string, number>;
    @cv.IsBoolean({ each: true }) pick!: Map<string, boolean>;
    @cv.IsEmail({}, { each: true }) mail!: Map<string, string>;
    @cv.IsString({ each: true }) note!: Map<string, string>;
  }
  const { form } = await inbox(Basket);
  const sent = 'qty[41]=2&qty[97]=&pick[41]=0&pick[41]=1&pick[7]=0&mail[1]=a@example.com&mail[2]=&note[1]=a&note[2]=';
  expect((await form(sent)).value).toEqual({
    qty: new Map([['41', 2]]),
    pick: new Map(Object.entries({ 41: true, 7: false })),
    mail: new Map([['1', 'a@example.com']]),
    note: new Map(Object.entries({ 1: 'a', 2: '' })),
  });
});

test('a blank that a @Transform turns into 0 is absent, unless 0 is its default', async () => {
  const AsNumber = () => Transform(({ value }) => Number(value));
  class Search {
    @cv.IsOptional() @AsNumber() @cv.IsNumber() most?: number;
    @AsNumber() @cv.IsInt() limit: number = 20;
    @Transform(({ value }) => Number(value) || 0) @cv.IsInt() skip!: number;
  }
  const { form } = await inbox(Search);
  expect((await form('most=&limit=&skip=')).value).toEqual({ limit: 20, skip: 0 });
  expect((await form('most=0&limit=0&skip=2')).value).toEqual({ most: 0, limit: 0, skip: 2 });
});

test('under a key, a form of only hidden fields gives the defaults, and one with other fields is refused', async () => {
  class Settings {
    @cv.IsBoolean() news: boolean = false;
  }
  const { form } = await inbox(Settings, { key: 'user' });
  expect((await form('_csrf=x&_method=PUT')).value).toEqual({ news: false });
  expect((await form('_csrf=x&news=1')).status).toBe(400);
});
