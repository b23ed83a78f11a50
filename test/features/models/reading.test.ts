import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import { Body, Context, HttpError } from 'routemark';
import { injectable, singleton } from 'tsyringe';
import { z } from 'zod';
import { inbox } from '../../support/inbox';

class Card {
  @cv.IsCreditCard() number!: string;
}
class Tag {
  @cv.IsString() name!: string;
}

test('a @Type function chooses by what was sent, and the rules of its choice apply', async () => {
  class Payment {
    @cv.IsIn(['card', 'cash']) kind!: string;
    @Type((help) => (help!.object.kind === 'card' ? Card : Tag)) details!: Card | Tag;
  }
  const { json } = await inbox(Payment);
  expect(await json({ kind: 'card', details: { number: 'no' } })).toMatchObject({
    status: 422,
    paths: ['details.number'],
  });
  expect((await json({ kind: 'cash', details: { name: 'a' } })).value.details).toBeInstanceOf(Tag);
});

test('ordinary classes are taken', async () => {
  class Tags extends Array<Tag> {}
  class Ordinary {
    @cv.IsOptional() @cv.IsDateString() when?: Date;
    @Type(() => Number) points?: number[][];
    @Type(() => Tag) grid?: Tag[][];
    @Type(() => Tag) tags?: Tags;
    @cv.IsOptional() @cv.IsObject() extra?: Record<string, unknown>;
    @cv.IsOptional() @cv.IsDate() due?: Date | null;
    @cv.IsOptional() @cv.IsInt() rank?: number | null;
    @Type(() => Tag) best?: Tag | null;
  }
  const { json, form } = await inbox(Ordinary);
  const sent = {
    when: '2024-01-01',
    points: [[1, 2]],
    grid: [[{ name: 'a' }]],
    extra: { a: { b: 1 } },
    rank: null,
    best: null,
  };
  const { value } = await json({ ...sent, tags: [{ name: 'a' }], due: '2025-03-04T10:00:00+0200' });
  expect(value).toMatchObject({ ...sent, due: new Date('2025-03-04T08:00:00Z') });
  expect(value.tags).toBeInstanceOf(Tags);
  expect((await form('rank=3')).value).toEqual({ rank: 3 });
});

test('@Type converts before @Transform, which may build a class, wrap a list or parse JSON', async () => {
  class Money {
    cents: number;
    constructor(text: string) {
      this.cents = Number(text.replace('.', ''));
    }
  }
  class Offer {
    @Type(() => Number) @Transform(({ value }) => value + 1) page?: number;
    @Transform(({ value }) => new Money(value)) price?: Money;
    @Type(() => Tag) @Transform(({ value }) => [value].flat()) tags?: Tag[];
    @Type(() => Tag) @Transform(({ value }) => JSON.parse(value)) meta?: Tag;
    @Expose() @Transform(({ obj }) => obj.page && `page ${obj.page}`) label?: string;
  }
  const { json } = await inbox(Offer);
  expect((await json({ page: '4', price: '1.50', tags: { name: 'a' }, meta: '{"name":"b","role":1}' })).value).toEqual({
    page: 5,
    price: { cents: 150 },
    tags: [{ name: 'a' }],
    meta: { name: 'b' },
    label: 'page 4',
  });
  expect(await json({ meta: '{"name":1}' })).toMatchObject({ status: 422, paths: ['meta.name'] });
});

test("a @Transform or setter that throws is the client's fault, and its message stays inside", async () => {
  class Person {
    @Transform(({ value }) => value.trim()) name?: string;
    @Transform(() => {
      throw new HttpError(403, 'Not yours');
    })
    role?: string;
    @Expose() set age(_value: unknown) {
      throw new Error('secret');
    }
  }
  const { json } = await inbox(Person);
  expect((await json({ name: 5, age: 1 })).issues).toEqual([
    { path: 'name', message: 'name must be a valid value' },
    { path: 'age', message: 'age must be a valid value' },
  ]);
  expect((await json({ role: 'x' })).status).toBe(403);
});

test('groups apply to both libraries, and a member of a group is out of reach without it', async () => {
  class Account {
    @cv.MinLength(3, { groups: ['create'] }) @cv.MinLength(5, { groups: ['rename'] }) name!: string;
    @Expose({ groups: ['create'], toPlainOnly: true }) isAdmin = false;
    @Expose({ groups: ['rename'], name: 'is_owner' }) isOwner?: boolean;
  }
  const plain = await inbox(Account);
  expect((await plain.json({ name: 'abcde', isAdmin: true, is_owner: true })).value).toEqual({
    name: 'abcde',
    isAdmin: false,
  });
  const create = await inbox(Account, { groups: ['create'] });
  expect((await create.json({ name: 'abc', isAdmin: true })).value).toEqual({ name: 'abc', isAdmin: true });
});

test('partial leaves out the initializers and rules of what was not sent, but not in the items of a list', async () => {
  class Place {
    @cv.IsString() city!: string;
    floor = 0;
  }
  class Profile {
    @cv.IsString() name!: string;
    news = true;
    @Exclude() isAdmin = false;
    @cv.ValidateNested() @Type(() => Place) home!: Place;
    @Type(() => Place) visited!: Place[];
  }
  const { json } = await inbox(Profile, { partial: true });
  expect({ ...(await json({})).value }).toStrictEqual({});
  expect((await json({ news: true, home: { floor: 2 } })).value).toEqual({ news: true, home: { floor: 2 } });
  expect((await json({ name: null, visited: [{}] })).paths.sort()).toEqual(['name', 'visited.0.city']);
});

test.each([
  ['a class', Tag],
  ['a schema', z.object({ name: z.string() })],
])('key takes %s from under a key, which the paths of issues include', async (_, type) => {
  const { json, form } = await inbox(type, { key: 'tag' });
  expect([(await json({ tag: { name: 'a' } })).value, (await form('tag[name]=a')).value]).toEqual([
    { name: 'a' },
    { name: 'a' },
  ]);
  expect(await json({ tag: {} })).toMatchObject({ status: 422, paths: ['tag.name'] });
  expect(await json({ name: 'a' })).toMatchObject({ status: 400, message: expect.stringContaining('"tag"') });
});

test("an issue's path is the key that was sent", async () => {
  class Renamed {
    @Expose({ name: 'e_mail' }) @cv.IsEmail() email!: string;
  }
  expect((await (await inbox(Renamed)).json({ e_mail: 'x' })).paths).toEqual(['e_mail']);
});

test("a form with no field gives the class's defaults", async () => {
  class Preferences {
    news: boolean = false;
  }
  expect((await (await inbox(Preferences)).form('')).value).toEqual({ news: false });
});

test('a class that no request can satisfy gets a warning with the fix, which the client never sees', async () => {
  class Cart {
    @cv.ValidateNested({ each: true }) lines!: Tag[];
    @Exclude() @cv.IsString() owner!: string;
  }
  const { logs, json } = await inbox(Cart);
  expect(logs.warn).toEqual([
    expect.stringMatching(/Cart\.lines[^]*@Type/),
    expect.stringMatching(/Cart\.owner[^]*excluded/),
  ]);
  expect(JSON.stringify(await json({ lines: [{}] }))).not.toMatch(/class|@Type/);
});

test('a promise that @ValidatePromise checks is left to class-validator', async () => {
  class Later {
    @Transform(({ value }) => Promise.resolve(value)) @cv.ValidatePromise() @cv.Min(2) count!: unknown;
  }
  const { json } = await inbox(Later);
  expect([(await json({ count: 2 })).status, (await json({ count: 1 })).paths]).toEqual([204, ['count']]);
});

describe('a constraint class', () => {
  let calls = 0;
  @singleton()
  class Names {
    taken = 'ann';
  }
  function joinClass() {
    @cv.ValidatorConstraint({ async: true })
    @injectable()
    class Free {
      constructor(
        private names: Names,
        private ctx: Context,
      ) {}
      async validate(name: string) {
        calls++;
        return name !== this.names.taken && this.ctx.method === 'POST';
      }
    }
    class Join {
      @cv.Validate(Free) name!: string;
    }
    return { Free, Join };
  }

  test("gets services and the Context from the app's container, and runs once", async () => {
    const { json } = await inbox(joinClass().Join, {}, Body);
    expect([(await json({ name: 'bob' })).status, (await json({ name: 'ann' })).status, calls]).toEqual([204, 422, 2]);
  });

  test('comes from the container of useContainer, if there is one', async () => {
    const { Free, Join } = joinClass();
    cv.useContainer({
      get: (type: any) => (type === Free ? new Free({ taken: 'bob' }, { method: 'POST' } as any) : new type()),
    });
    const { json } = await inbox(Join);
    expect([(await json({ name: 'bob' })).status, (await json({ name: 'ann' })).status]).toEqual([422, 204]);
    cv.useContainer(undefined as any);
  });
});

test.each([
  [
    new Error('secret'),
    { status: 422, issues: [{ path: 'details', message: 'details does not fit the values beside it' }] },
  ],
  [new HttpError(403, 'Not yours'), { status: 403, message: 'Not yours' }],
])('a @Type function that throws %s refuses the request', async (error, answer) => {
  class Payment {
    @Type((_help) => {
      throw error;
    })
    details!: Card;
  }
  expect(await (await inbox(Payment)).json({ details: {} })).toMatchObject(answer);
});

test('a @Transform of a key that was not sent may fail, and only an HttpError then counts', async () => {
  class Note {
    @Expose() @Transform(({ value }) => value.trim()) title?: string;
    @Expose()
    @Transform(({ value }) => {
      if (!value) throw new HttpError(402, 'Pay first');
      return value;
    })
    receipt?: string;
  }
  const { json } = await inbox(Note);
  expect((await json({ receipt: 'a' })).value).toEqual({ receipt: 'a' });
  expect(await json({})).toMatchObject({ status: 402, message: 'Pay first' });
});

test('the items of a list that a @Transform parses are built and checked', async () => {
  class Post {
    @Type(() => Tag) @Transform(({ value }) => JSON.parse(value)) tags!: Tag[];
  }
  const { json } = await inbox(Post);
  const { tags } = (await json({ tags: '[{"name":"a","role":1}]' })).value;
  expect([tags, tags[0] instanceof Tag]).toEqual([[{ name: 'a' }], true]);
  expect(await json({ tags: '[{"name":"a"},{"name":1}]' })).toMatchObject({ status: 422, paths: ['tags.1.name'] });
});

test('a Buffer is made of text or of bytes', async () => {
  class Blob {
    @Type(() => Buffer) data!: Buffer;
  }
  const { json } = await inbox(Blob);
  for (const data of ['hi', [104, 105]]) expect((await json({ data })).value.data).toEqual(Buffer.from('hi'));
  for (const data of [[256], [-1], [1.5], 7, { length: 9 }]) {
    expect((await json({ data })).issues).toEqual([{ path: 'data', message: 'data must be text or a list of bytes' }]);
  }
});

test('getters that fail on a new instance, or on the prototype, do no harm', async () => {
  class Price {
    #currency = 'EUR';
    cents = 0;
    get [Symbol.toStringTag]() {
      return this.#currency;
    }
  }
  class Offer {
    @Type(() => Price) price!: Price;
    @Expose() get euros() {
      return this.price.cents / 100;
    }
  }
  expect((await (await inbox(Offer)).json({ price: { cents: 250 }, euros: 0 })).value.euros).toBe(2.5);
});

test('a class that cannot be built without arguments is refused at start', async () => {
  class Money {
    cents: number;
    constructor(text: string) {
      this.cents = text.length;
    }
  }
  await expect(inbox(Money)).rejects.toMatchObject({
    code: 'ERR_VALUE',
    message: expect.stringContaining('The class Money cannot be built without arguments'),
  });
});

test('an array rule on a Set gets a warning', async () => {
  class Post {
    @cv.ArrayMinSize(1) @Type(() => String) tags!: Set<string>;
  }
  expect((await inbox(Post)).logs.warn).toEqual([expect.stringMatching(/Post\.tags[^]*Declare it as an array/)]);
});

test('a rule that throws is a logged 500', async () => {
  const error = new Error('The database is down');
  const validate = () => {
    throw error;
  };
  class Join {
    @cv.ValidateBy({ name: 'isFree', validator: { validate } }) name!: string;
  }
  const { json, logs } = await inbox(Join);
  expect([(await json({ name: 'a' })).status, logs.error]).toEqual([500, [error]]);
});

test('an async rule that rejects a value of the wrong type leaves it a 422', async () => {
  const validate = async (name?: string) => name?.trim() !== 'ann';
  class Join {
    @cv.ValidateBy({ name: 'isFree', validator: { validate } }, { message: 'Taken' }) name!: string;
  }
  expect((await (await inbox(Join)).json({ name: 5 })).issues).toEqual([
    { path: 'name', message: 'name must be a string' },
  ]);
});

test("a rule's own validateIf decides whether it runs", async () => {
  class Parcel {
    @cv.IsBoolean() isAbroad!: boolean;
    @cv.MinLength(2, { validateIf: (parcel: Parcel) => parcel.isAbroad }) country!: string;
  }
  const { json } = await inbox(Parcel);
  expect((await json({ isAbroad: false, country: '' })).status).toBe(204);
  expect(await json({ isAbroad: true, country: '' })).toMatchObject({ status: 422, paths: ['country'] });
});

test('an async rule with each waits for every item', async () => {
  const validator = { validate: async (name: string) => name !== 'taken' };
  class Team {
    @cv.ValidateBy({ name: 'isFree', validator }, { each: true }) names!: string[];
  }
  const { json } = await inbox(Team);
  expect((await json({ names: ['a', 'b'] })).status).toBe(204);
  expect(await json({ names: ['a', 'taken'] })).toMatchObject({ status: 422, paths: ['names'] });
});

test('an HttpError from a @Transform is the reply', async () => {
  class Order {
    @Transform(() => {
      throw new HttpError(409, 'Sold out');
    })
    sku!: string;
  }
  expect(await (await inbox(Order)).json({ sku: 'a' })).toMatchObject({ status: 409, message: 'Sold out' });
});

test('a JSON number becomes a bigint only if it is exact', async () => {
  class Account {
    @Type(() => BigInt) cents!: bigint;
  }
  const { json } = await inbox(Account);
  expect((await json({ cents: 12 })).value.cents).toBe(BigInt(12));
  expect((await json({ cents: 2 ** 60 })).paths).toEqual(['cents']);
});
