// A class that is read often gets a generated function. It is held to the plain reader, which reads the first body.
import { Expose, Type } from 'class-transformer';
import * as rules from 'class-validator';
import { IsEmail, IsInt, MinLength, registerDecorator } from 'class-validator';
import fc from 'fast-check';
import { ClassReader } from '../../../src/features/models/reader/class-reader';
import { DataReading } from '../../../src/features/models/reader/reading';
import { ROOT, startNode } from '../../support/child';
import {
  askedGroups,
  buildClasses,
  choices,
  classSpecs,
  forgetRules,
  makeJson,
  RUNS,
  TIMEOUT,
} from '../../support/classes';
import { inbox } from '../../support/inbox';

const OFTEN = 8;

// Both readers give the same, so only this tells which one has run.
const plainReads = jest.spyOn(DataReading.prototype, 'readInstance');

async function outcomeOf(reader: ClassReader, data: unknown, isText = false) {
  plainReads.mockClear();
  try {
    return { value: await reader.read(data, { subject: 'body', isText }, ({ instance }) => instance) };
  } catch (error: any) {
    return { message: error.message, issues: error.issues };
  }
}

async function usedReader(type: any, options = {}) {
  const reader = new ClassReader(type, options);
  for (let count = 0; count < 3; count++) await outcomeOf(reader, undefined);
  return reader;
}

/** Expects of a used reader what a new one gives, and tells how it came to that. */
async function compare(used: ClassReader, data: unknown, isText = false) {
  const expected = await outcomeOf(new ClassReader(used.type, used.options), data, isText);
  const actual = await outcomeOf(used, data, isText);
  expect(actual).toStrictEqual(expected);
  expect(Object.keys(actual.value ?? {})).toEqual(Object.keys(expected.value ?? {}));
  if (!('value' in actual)) return { way: 'refused' } as const;
  return { way: plainReads.mock.calls.length === 0 ? 'quick' : 'plain', value: actual.value as any } as const;
}

const simpleSpecs = classSpecs.map((specs) =>
  specs.map((spec) => ({
    ...spec,
    properties: spec.properties.map((each): typeof each => ({
      ...each,
      kind: each.kind === 'tagged' || each.kind === 'chosen' ? 'class' : each.kind,
      collection: each.collection === 'set' || each.collection === 'map' ? 'list' : each.collection,
      condition: each.condition === 'validateIf' ? 'optional' : each.condition,
      transforms: undefined,
      getter: undefined,
    })),
  })),
);

test(
  'a reader that has been used gives what a new one gives',
  async () => {
    const seen = { quick: 0, plain: 0, refused: 0 };
    const anySpecs = fc.oneof(classSpecs, simpleSpecs);
    const property = fc.asyncProperty(anySpecs, askedGroups, choices, async (specs, groups, pick) => {
      forgetRules();
      const built = buildClasses(specs);
      const isList = pick([false, false, true]);
      const used = await usedReader(built.type, { groups, isList });
      for (let count = 0; count < OFTEN; count++) {
        const data = makeJson(built, pick, pick([false, true]));
        const { way } = await compare(used, isList ? [makeJson(built, pick), data] : data, pick([false, false, true]));
        seen[way]++;
      }
    });
    await fc.assert(property, RUNS);
    expect(Math.min(...Object.values(seen))).toBeGreaterThan(100);
  },
  TIMEOUT,
);

const joined = (parts: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...parts), { maxLength }).map((picked) => picked.join(''));
const texts = joined(['a', 'a', 'b', 'é', '\n', '😀', '\ud83d', '\ude00', '\ufe0f', '\ufe0e'], 5);
const numbers = fc.constantFrom(-0, 0, 1, -1, 2, 3, 0.5, 1.25, 1e-7, 1e21, 2 ** 53, Infinity, -Infinity, NaN);
const lists = fc.array(fc.constantFrom('a', 1), { maxLength: 3 });
const ODD_PARTS = [...'.-_+@" \n1ſ\u212a\ud800é', '..', 'xn--', 'a'.repeat(50), 'a'.repeat(64)];
const emails = fc
  .tuple(
    fc.constantFrom('a@b.co', 'Ann.Lee+x@mail.example.com', 'a_b@gmail.com', 'a@b-c.de', 'a@b.c', 'a@1.2.3.4', 'a@b'),
    fc.nat(30),
    joined(ODD_PARTS, 2),
  )
  .map(
    ([address, at, odd]) =>
      address.slice(0, at % (address.length + 1)) + odd + address.slice(at % (address.length + 1)),
  );
const anything = fc.oneof(texts, numbers, lists, fc.constantFrom(null, undefined, true, {}, '2'));

type Rule = (options: rules.ValidationOptions) => PropertyDecorator;
const emailRule = (settings?: object): [string, Rule, fc.Arbitrary<unknown>] => [
  `IsEmail(${JSON.stringify(settings)})`,
  (options) => IsEmail(settings && { ...settings }, options),
  fc.oneof(
    emails,
    emails.map((address) => `Ann <${address}>`),
  ),
];
const CASES: [string, Rule, fc.Arbitrary<unknown>][] = [
  ['IsString', rules.IsString, texts],
  ['IsBoolean', rules.IsBoolean, fc.boolean()],
  ['IsInt', IsInt, numbers],
  ['IsNumber', (options) => rules.IsNumber({}, options), numbers],
  ['IsNumber with places', (options) => rules.IsNumber({ maxDecimalPlaces: 1, allowNaN: true }, options), numbers],
  ['IsPositive', rules.IsPositive, numbers],
  ['Min', (options) => rules.Min(0, options), numbers],
  ['Max', (options) => rules.Max(-0, options), numbers],
  ['IsNotEmpty', rules.IsNotEmpty, texts],
  ['MinLength', (options) => MinLength(2, options), texts],
  ['MaxLength', (options) => rules.MaxLength(2, options), texts],
  ['Length', (options) => rules.Length(2, 3, options), texts],
  ['Length without an end', (options) => rules.Length(3, undefined, options), texts],
  ['Matches', (options) => rules.Matches(/^a/, options), texts],
  ['Matches with g', (options) => rules.Matches(/a/g, options), texts],
  ['Matches with text', (options) => rules.Matches('^A', 'i', options), texts],
  ['IsArray', rules.IsArray, lists],
  ['ArrayMinSize', (options) => rules.ArrayMinSize(2, options), lists],
  ['ArrayMaxSize', (options) => rules.ArrayMaxSize(2, options), lists],
  ['IsIn, which is not inlined', (options) => rules.IsIn([0, 1, 2], options), numbers],
  emailRule(),
  emailRule({ allow_utf8_local_part: false, require_tld: false }),
  emailRule({ require_display_name: true }),
  emailRule({ domain_specific_validation: true }),
  emailRule({ blacklisted_chars: '+' }),
  emailRule({ host_blacklist: ['b.co'] }),
  emailRule({ host_whitelist: ['b.co'] }),
];

const HOLDERS: ((value: unknown) => object)[] = [
  (value) => ({ value }),
  (value) => ({ value }),
  (value) => Object.assign(Object.create(null), { value }),
  (value) => Object.create(Object.assign(Object.create(null), { value })),
  (value) => ({ ['__proto__']: { value } }),
  (value) => ({ ['__proto__']: { isAdmin: true }, constructor: 1, value }),
];

test.each(CASES)('%s accepts only what class-validator does', async (name, rule, likely) => {
  forgetRules();
  const readers = [];
  // Without a type and as free-form data, values of any type reach the rule.
  for (const [each, isFreeForm] of [
    [false, false],
    [false, true],
    [true, true],
  ]) {
    class Holder {}
    rule({ each })(Holder.prototype, 'value');
    if (isFreeForm) Type(() => Object)(Holder.prototype, 'value');
    readers.push({ each, used: await usedReader(Holder) });
  }
  const seen = { quick: 0, plain: 0, refused: 0 };
  const values = fc.array(fc.oneof({ weight: 4, arbitrary: likely }, anything), { minLength: 1, maxLength: 2 });
  const inputs = [fc.constantFrom(...readers), values, fc.constantFrom(...HOLDERS)] as const;
  const property = fc.asyncProperty(...inputs, async ({ each, used }, sent, hold) => {
    const { way, value } = await compare(used, hold(each ? sent : sent[0]));
    seen[way]++;
    if (way === 'refused') return;
    expect(rules.validateSync(value)).toEqual([]);
    expect(Object.getPrototypeOf(value)).toBe(used.type.prototype);
  });
  await fc.assert(property, { seed: 14, numRuns: name.startsWith('IsEmail(undefined') ? 3000 : 400 });
  expect(Math.min(seen.quick, seen.refused)).toBeGreaterThan(5);
});

test('no constructor runs twice, wherever the doubt comes', async () => {
  let built = 0;
  class Line {
    @IsInt() serial = ++built;
    @rules.Min(1) count!: number;
  }
  class Basket {
    @IsInt() serial = ++built;
    @rules.ValidateNested() @Type(() => Line) lines!: Line[];
    @rules.IsOptional() @MinLength(2) note?: string;
    @rules.ValidateNested() @Type(() => Line) extras: Line[] = [];
    anything = undefined;
  }
  const used = await usedReader(Basket);
  const [good, bad] = [{ count: 1 }, { count: 0 }];
  const read = async (data: object) => {
    built = 0;
    const { value, issues } = await outcomeOf(used, data);
    expect(built).toBe(3);
    return issues?.map(({ path }: any) => path) ?? (value as Basket).lines.map(({ serial }) => serial);
  };
  expect([await read({ lines: [good, good] }), plainReads.mock.calls.length]).toEqual([[2, 3], 0]);
  expect([await read({ lines: [good, good], anything: [[]] }), plainReads.mock.calls.length]).toEqual([[2, 3], 3]);
  expect(await read({ lines: [bad, good] })).toEqual(['lines.0.count']);
  expect(await read({ lines: [good, bad], note: 'a' })).toEqual(['lines.1.count', 'note']);
});

test('what an initializer gives is checked for each body', async () => {
  let next = 1;
  class Inner {
    @rules.Min(1) count = next;
  }
  class Outer {
    @rules.Max(1) count = next;
    @rules.ValidateNested() @Type(() => Inner) inner = new Inner();
  }
  const used = await usedReader(Outer);
  expect((await compare(used, { inner: {} })).way).toBe('quick');
  for (next of [0, 2]) expect((await compare(used, {})).way).toBe('refused');
});

test('a query is read quickly unless it has a blank', async () => {
  class Search {
    @Expose({ name: 'q' }) @rules.IsString() term!: string;
    @rules.IsOptional() @IsInt() page?: number;
    @IsInt({ each: true }) ids: number[] = [];
  }
  const used = await usedReader(Search);
  expect(await compare(used, { q: 'a', page: '2', ids: '3' }, true)).toEqual({
    way: 'quick',
    value: { term: 'a', page: 2, ids: [3] },
  });
  expect(await compare(used, { q: 'a', page: '' }, true)).toEqual({ way: 'plain', value: { term: 'a', ids: [] } });
});

test('too many keys, or a frozen instance, are refused as before', async () => {
  class Open {
    @IsInt() count = 1;
  }
  const crowded = Object.fromEntries(Array.from({ length: 10_001 }, (_, index) => [`key${index}`, 1]));
  expect((await compare(await usedReader(Open), crowded)).way).toBe('refused');
  let isFrozen = false;
  class Freezing extends Open {
    constructor() {
      super();
      if (isFrozen) Object.freeze(this);
    }
  }
  const used = await usedReader(Freezing);
  isFrozen = true;
  expect((await compare(used, { count: 2 })).way).toBe('refused');
});

test.each(['isEmail', 'isString', 'isUuid'])('a rule of the user with the name %s runs, and once', async (name) => {
  let calls = 0;
  class Named {
    email!: string;
  }
  const validator = { validate: () => ++calls < 0, defaultMessage: () => 'Not that one' };
  registerDecorator({ name, target: Named, propertyName: 'email', validator });
  expect([(await sendOften(Named, { email: 'a@b.co' })).paths, calls]).toEqual([['email'], OFTEN]);
});

async function sendOften(type: unknown, body: unknown) {
  const { json } = await inbox(type);
  const replies = [];
  for (let count = 0; count < OFTEN; count++) replies.push(await json(body));
  expect(replies).toEqual(Array(OFTEN).fill(replies[0]));
  return replies[0]!;
}

test('a rule that waits or counts runs once for each body', async () => {
  let calls = 0;
  class Counted {
    name!: string;
  }
  const validator = { validate: async () => ++calls < 0 };
  registerDecorator({ target: Counted, propertyName: 'name', validator });
  expect([(await sendOften(Counted, { name: 'a' })).paths, calls]).toEqual([['name'], OFTEN]);
});

test('a setter or a rule that throws is a refusal each time', async () => {
  class Touchy {
    @IsEmail() email!: string;
    @IsInt() set count(_value: number) {
      throw new Error('No');
    }
  }
  expect((await sendOften(Touchy, { email: '\ud800@example.com', count: 1 })).paths).toEqual(['count', 'email']);
});

test('a name that looks like code stays a name', async () => {
  const name = '"]; throw 1; //\\\n${a}`';
  class Odd {}
  Reflect.defineMetadata('design:type', String, Odd.prototype, name);
  MinLength(2)(Odd.prototype, name);
  expect((await sendOften(Odd, { [name]: 'ab' })).value[name]).toBe('ab');
  expect((await sendOften(Odd, { [name]: 'a' })).paths).toEqual([name]);
});

test('without code generation, the plain reader goes on', async () => {
  const script = `const { Body, Post, discoverControllers } = require('./dist');
    class Note { count = 0 }
    require('class-validator').Min(2)(Note.prototype, 'count');
    class Notes { add(note) { return note } }
    Body(Note)(Notes.prototype, 'add', 0);
    Post('/')(Notes.prototype, 'add', { value() {} });
    discoverControllers(Notes).then(async (app) => {
      for (const count of [1, 2, 1, 2, 1, 2]) {
        const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify({ count }) };
        console.log((await app.fetch(new Request('http://localhost/', init))).status);
      }
    });`;
  const { stdout } = await startNode(['--disallow-code-generation-from-strings', '-e', script], ROOT).exited;
  expect(stdout).toBe('422\n200\n'.repeat(3));
});
