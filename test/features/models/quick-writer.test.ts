// The quick writer is held to the plain one. That is no public name, so this test reaches into src/.
import { Exclude, Expose, Type } from 'class-transformer';
import fc from 'fast-check';
import { json } from 'routemark';
import { toReplyShape } from '../../../src/features/models/reply-type';
import { createShapeWriter } from '../../../src/features/models/writer/to-json';
import { Writer } from '../../../src/features/models/writer/writer';
import { ROOT, startNode } from '../../support/child';
import {
  askedGroups,
  buildClasses,
  choices,
  classSpecs,
  forgetRules,
  makeInstance,
  RUNS,
  TIMEOUT,
} from '../../support/classes';

/** Enough for a function to be generated, and then to meet values that it was not made for. */
const VALUES_PER_CLASS = 10;

function outcomeOf(write: () => unknown) {
  try {
    return write();
  } catch (error) {
    return `threw ${(error as Error).message}`;
  }
}

function expectSameText(values: unknown[], type?: unknown, groups: string[] = []) {
  const shape = toReplyShape(type);
  const write = createShapeWriter(shape, groups);
  for (const value of values) {
    const expected = outcomeOf(() => JSON.stringify(new Writer(groups).toData(value, shape)));
    expect(outcomeOf(() => write(value))).toBe(expected);
  }
}

test(
  'generated classes give the same text, with and without @Returns',
  () => {
    const property = fc.property(classSpecs, askedGroups, choices, (specs, groups, pick) => {
      forgetRules();
      const built = buildClasses(specs);
      const values = Array.from({ length: VALUES_PER_CLASS }, () =>
        makeInstance(built, pick, pick([false, false, true])),
      );
      expectSameText([...values, values], undefined, groups);
      expectSameText([...values, values], built.type, groups);
      expectSameText([{ items: values, other: 1 }], { items: [built.type] }, groups);
    });
    fc.assert(property, RUNS);
  },
  TIMEOUT,
);

class Author {
  name: unknown = 'Ada';
  @Exclude() password = 'secret';
}
class Post {
  id: unknown = 1;
  @Expose({ name: 'heading' }) title: unknown = 'Hello';
  @Type(() => Author) author: unknown = new Author();
}

test('any value, and any change to an instance, gives the same text', () => {
  const anything = fc.oneof(
    fc.anything({
      withBigInt: true,
      withBoxedValues: true,
      withDate: true,
      withMap: true,
      withNullPrototype: true,
      withSet: true,
      withSparseArray: true,
      withTypedArray: true,
      maxDepth: 2,
    }),
    fc.string({ unit: fc.constantFrom(...'a"\\\n\u001fé😀', '\ud800', '\udc00', '\u2028'), maxLength: 20 }),
    fc.constantFrom(() => ({ password: 1 }), Symbol('s'), { name: 'row', password: 'secret' }, [new Author()]),
  );
  const key = fc.constantFrom<PropertyKey>(
    ...'id title heading author password toJSON then constructor 0 extra'.split(' '),
    Symbol.asyncIterator,
  );
  const usual = Array.from({ length: VALUES_PER_CLASS }, () => new Post());
  const property = fc.property(key, anything, (name, value) => {
    const changed = Object.assign(new Post(), { [name]: value });
    expectSameText([...usual, changed, { value }, [value]]);
    expectSameText([...usual, changed], Post);
  });
  fc.assert(property, { ...RUNS, numRuns: RUNS.numRuns * 3 });
});

test('a list in which strings and other values take turns is written as JSON.stringify writes it', () => {
  const lists = fc.array(fc.constantFrom<unknown>('a', '', 'say "b"', 1, null, undefined, ['c'], {}));
  fc.assert(
    fc.property(lists, (list) => json(list).body === JSON.stringify(list)),
    RUNS,
  );
});

test('a date is written as toISOString writes it', () => {
  const dates = fc.oneof(fc.date(), fc.date({ min: new Date(-1), max: new Date('+010000-01-02') }));
  fc.assert(
    fc.property(dates, (date) => json([date]).body === JSON.stringify([date])),
    { seed: 19, numRuns: 20_000 },
  );
});

test('a name is text in generated code', () => {
  class Odd {
    ['"]; throw 1; //\n`${x}`\u2028'] = 1;
  }
  expectSameText(Array.from({ length: VALUES_PER_CLASS }, () => new Odd()));
});

test.each([
  ['without code generation', ['--disallow-code-generation-from-strings'], ''],
  ['with a polluted prototype', [], 'Object.prototype.inherited = 1;'],
])('the text is the same %s', async (_name, flags, change) => {
  const script = `const { json } = require('./dist');
    class A { id = 1 }
    const write = () => json([...Array(9)].map(() => [new A(), {}])).body;
    write(); ${change} console.log(write());`;
  const { stdout } = await startNode([...flags, '-e', script], ROOT).exited;
  expect(JSON.parse(stdout)).toEqual(Array(9).fill([{ id: 1 }, {}]));
});

test('where plain data is left to the engine, an instance or a bigint inside it still is not', async () => {
  const script = `Object.defineProperty(process.versions, 'node', { value: '26.0.0' });
    const { json } = require('./dist');
    class User { id = 1; password = 'secret' }
    require('class-transformer').Exclude()(User.prototype, 'password');
    const values = [{ a: [1] }, { a: [{ user: new User() }] }, [1n], { toJSON: () => new User() }];
    console.log(values.map((value) => json(value).body).join(' '));`;
  const { stdout } = await startNode(['-e', script], ROOT).exited;
  expect(stdout).toBe('{"a":[1]} {"a":[{"user":{"id":1}}]} ["1"] {"id":1}\n');
});

test('a long list has the same text, wherever it is made flat', () => {
  const items = ['plain', 'é😀', 'a"b', 7, undefined, { id: 1, tags: ['x', 'y'] }, 'x'.repeat(997), '', ['a']];
  const list = Array.from({ length: 5000 }, (_, index) => items[(index * index + (index >> 3)) % items.length]);
  expectSameText([list, { list }, [list, list], Array.from({ length: 9000 }, (_, index) => `text ${index}`)]);
});
