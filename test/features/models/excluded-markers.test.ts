// The writer of @Returns is called without a server, for speed, so this test reaches into src/.
import { Exclude, Expose, instanceToPlain, Transform, Type } from 'class-transformer';
import fc from 'fast-check';
import { json } from 'routemark';
import { toReplyShape } from '../../../src/features/models/reply-type';
import { createShapeWriter } from '../../../src/features/models/writer/to-json';
import { ROOT, startNode } from '../../support/child';
import { RUNS, TIMEOUT } from '../../support/classes';

const sent = (value: unknown) => JSON.parse(json(value).body as string);
const emitWarning = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
beforeEach(() => emitWarning.mockClear());
let count = 0;
const mark = () => `MARKER-${count++}`;

class User {
  name = 'shown';
  @Exclude() password = mark();
}
class Admin extends User {
  @Exclude() keys = { codes: [mark()] };
}
class Vault {
  name = 'shown';
  @Exclude() keys = [{ code: mark() }];
}
class Card {
  name = 'shown';
  @Exclude() number = mark();
  @Expose({ name: 'number' }) get masked() {
    return '****';
  }
}
@Exclude()
class Closed {
  @Expose() name = 'shown';
  hash = mark();
}
class Typed {
  name = 'shown';
  @Type(() => Closed) owner = { name: 'shown', hash: mark() };
}
class Box {
  constructor(readonly held: unknown) {}
}

/** A deep copy that knows nothing of decorators, as an ORM makes. */
const copy = (value: unknown) =>
  JSON.parse(
    JSON.stringify(value, (_, each) => (each instanceof Map || each instanceof Set ? [...each.values()] : each)),
  );
const OWN_FORMS = {
  none: undefined,
  spread: (self: object) => ({ ...self }),
  deep: (self: object) => copy({ ...self }),
  envelope: (self: object) => ({ data: [{ ...self }] }),
  library: (self: object) => instanceToPlain(self),
};
const HOLDERS = {
  object: (held: unknown) => ({ held }),
  instance: (held: unknown) => new Box(held),
  list: (held: unknown) => [new User(), held],
  set: (held: unknown) => new Set([held]),
  map: (held: unknown) => new Map([['key', held]]),
  keeps: (held: unknown) => withToJson(new Box(held), () => ({ moved: held })),
  copies: (held: unknown) => withToJson(new Box(held), () => ({ moved: copy(held) })),
  copiesInPlace: (held: unknown) => withToJson(new Box(held), () => ({ held: copy(held) })),
  copiesToMap: (held: unknown) => withToJson(new Box(held), () => new Map([['moved', copy(held)]])),
  copiesFromSymbol: (held: unknown) => withToJson({ [Symbol()]: held }, () => [copy(held)]),
};

function withToJson(value: object, make: ((self: object) => unknown) | undefined) {
  return make ? Object.defineProperty(value, 'toJSON', { value: () => make(value) }) : value;
}
const keyOf = <T extends object>(table: T) => fc.constantFrom(...(Object.keys(table) as (keyof T)[]));
const classes = fc.constantFrom<new () => object>(User, Admin, Vault, Card, Closed, Typed);

test(
  'no marker in an excluded field is ever in the text, at any depth',
  () => {
    const holders = fc.array(keyOf(HOLDERS), { maxLength: 6 });
    const property = fc.property(classes, keyOf(OWN_FORMS), holders, (type, form, path) => {
      const build = () =>
        path.reduce<unknown>((held, name) => HOLDERS[name](held), withToJson(new type(), OWN_FORMS[form]));
      // Enough rows for a function to be generated.
      const rows = Array.from({ length: 10 }, build);
      for (const text of [json(rows).body, createShapeWriter(toReplyShape({ rows: Object }), [])({ rows })]) {
        expect(text).not.toContain('MARKER');
        expect(text).toContain('shown');
      }
    });
    fc.assert(property, RUNS);
  },
  TIMEOUT,
);

test('no marker is in the text under @Returns, whichever class it declares', () => {
  for (const declared of [User, Admin, Card, Closed, Typed, { name: String, number: String, password: String }]) {
    const write = createShapeWriter(toReplyShape([declared]), []);
    for (const type of [User, Admin, Vault, Card, Closed, Typed]) {
      for (const form of Object.values(OWN_FORMS)) {
        const rows = Array.from({ length: 10 }, () => withToJson(Object.assign(new type(), { extra: mark() }), form));
        expect(write(rows)).not.toContain('MARKER');
      }
    }
  }
});

test('a renamed property is sent under the name of an excluded one', () => {
  class Order {
    @Exclude() id = 7;
    @Expose({ name: 'id' }) uuid = 'u-1';
  }
  expect(sent(withToJson(new Order(), instanceToPlain))).toEqual({ id: 'u-1' });
  expect(sent(withToJson(new Order(), OWN_FORMS.spread))).toEqual({ uuid: 'u-1' });
  expect(sent(withToJson(new Order(), () => ({ id: '7' })))).toEqual({ id: 'u-1' });
});

test('a row keeps an id that equals the excluded id of its relation, and an instance keeps its getters', () => {
  class Owner {
    @Exclude() id = 1;
    @Expose() get label() {
      return 'ann';
    }
  }
  const row = withToJson({ id: 1, owner: new Owner() }, (self: any) => ({ id: self.id, boss: self.owner }));
  expect(sent(row)).toEqual({ id: 1, boss: { label: 'ann' } });
});

test('what a toJSON leaves in its place keeps a value that the holder excludes or transforms', () => {
  class Line {
    constructor(
      public id: number,
      public amount: number,
    ) {}
  }
  class Payment {
    @Exclude() id: number;
    @Transform(({ value }) => value / 100) amount: number;
    customer: object;
    constructor(public lines: Line[]) {
      this.id = lines[0]!.id;
      this.amount = lines[0]!.amount;
      this.customer = { id: this.id, name: 'Ada', orders: [{ id: this.id, state: 'open' }] };
    }
  }
  const line = fc.tuple(fc.nat(2), fc.nat(2)).map(([id, amount]) => new Line(id, amount * 1000));
  const forms = fc.constantFrom(OWN_FORMS.spread, (self: any) => ({ ...self, lines: [...self.lines] }));
  const property = fc.property(fc.array(line, { minLength: 1, maxLength: 3 }), forms, (lines, form) => {
    expect(sent(withToJson(new Payment(lines), form))).toEqual(instanceToPlain(new Payment(lines)));
  });
  fc.assert(property, RUNS);
});

test('a value that is left out for equalling an excluded one is warned of once, and a plain copy is not', () => {
  class Member {
    name = 'Ada';
    @Exclude() id = 2;
  }
  const lend = (form: (self: any) => object) =>
    [1, 2, 2].map((bookId) => withToJson({ bookId, member: new Member() }, form));
  expect(sent(lend((self) => ({ by: { ...self.member } })))).toEqual(Array(3).fill({ by: { name: 'Ada' } }));
  expect(sent(lend((self) => ({ bookId: self.bookId })))).toEqual([{ bookId: 1 }, { bookId: 2 }, { bookId: 2 }]);
  expect(emitWarning).not.toHaveBeenCalled();
  const books = sent(lend((self) => ({ book: { id: self.bookId } })));
  expect(books).toEqual([{ book: { id: 1 } }, { book: {} }, { book: {} }]);
  expect(emitWarning.mock.calls).toEqual([
    [expect.stringContaining('excluded Member.id'), expect.objectContaining({ code: 'WARN_DROPPED_FIELD' })],
  ]);
});

test('the store behind an excluded getter, and a snapshot of the fields, lose the value in their place too', () => {
  class Stored {
    store = { password: mark(), version: 1 };
    @Exclude() get password() {
      return this.store.password;
    }
  }
  class Tracked extends User {
    before = { name: 'old', password: this.password };
  }
  expect(sent(withToJson(new Stored(), OWN_FORMS.spread))).toEqual({ store: { version: 1 } });
  expect(emitWarning).not.toHaveBeenCalled();
  expect(sent(withToJson(new Tracked(), OWN_FORMS.spread))).toEqual({ name: 'shown', before: { name: 'old' } });
});

test('rows that all lead to one large graph are searched once for each reply', () => {
  let reads = 0;
  const shared = {
    users: Array.from({ length: 500 }, () => new User()),
    get probe() {
      return ++reads;
    },
  };
  const rows = Array.from({ length: 50 }, (_, at) => withToJson(new Box(shared), () => ({ ...shared.users[at] })));
  expect(sent(rows)).toEqual(Array(50).fill({ name: 'shown' }));
  shared.users[0] = new User();
  expect(sent(rows)).toEqual(Array(50).fill({ name: 'shown' }));
  expect(reads).toBe(2);
});

test('a value without decorators is written as JSON.stringify writes it', () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.anything({
        withBoxedValues: true,
        withDate: true,
        withNullPrototype: true,
        withTypedArray: true,
        maxDepth: 1,
      }),
      fc.constantFrom<unknown>(
        Object(Symbol()),
        () => 1,
        Object.assign(() => 1, { toJSON: () => 'function' }),
      ),
      fc.array(tie('value'), { maxLength: 3 }),
      tie('value').map((held) => new Box(held)),
      tie('value').map((held) => ({ toJSON: () => held })),
      tie('value').map((held) => ({ held, toJSON: (key: string) => ({ key, held }) })),
    ),
  }));
  fc.assert(
    fc.property(value, (each) => void expect(json([each]).body).toBe(JSON.stringify([each]))),
    RUNS,
  );
});

test.each([
  ['raw JSON', '', `[Object.create(null), { price: JSON.rawJSON('1.10') }, { toJSON: () => JSON.rawJSON('1e3') }]`],
  ['a Date whose toJSON was replaced early', 'Date.prototype.toJSON = () => 1', '[new Date(1)]'],
  ['a Date whose toISOString was replaced early', 'Date.prototype.toISOString = () => 1', '[new Date(1)]'],
])('%s is written as JSON.stringify writes it', async (_, change, value) => {
  const flags = 'rawJSON' in JSON ? [] : ['--harmony-json-parse-with-source'];
  const script = `${change}; console.log(require('./dist').json(${value}).body === JSON.stringify(${value}))`;
  expect((await startNode([...flags, '-e', script], ROOT).exited).stdout).toBe('true\n');
});
