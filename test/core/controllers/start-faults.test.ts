import { Body, ConstructorParam, Context, Get, Header, Post, QueryParam, Route, RouteGroup, Use } from 'routemark';
import { inject, injectable, singleton } from 'tsyringe';
import { faultOf, serve, thrownBy } from '../../support/serve';

const HERE = /test\/core\/controllers\/start-faults\.test\.ts:\d+/;

async function expectFault(type: any, ...parts: string[]) {
  const { message } = await faultOf({ controllers: [type] });
  for (const part of parts) expect(message).toContain(part);
  expect(message).toMatch(HERE);
}

test('a constructor that contradicts the order', async () => {
  @RouteGroup('/{id}/{slug}')
  class Swapped {
    @ConstructorParam('slug', 2) slug!: string;
    @ConstructorParam('id', 1) id!: number;
    constructor(_slug: string, _id: number) {}
    @Get() show() {}
  }
  await expectFault(Swapped, 'Swapped', 'Expected: constructor(id: number, slug: string)', 'Reorder');
});

test('a constructor with too few values', async () => {
  @RouteGroup('/{id}/{slug}')
  class Short {
    @ConstructorParam() id!: number;
    @ConstructorParam() slug!: string;
    constructor(_id: number) {}
    @Get() show() {}
  }
  await expectFault(Short, 'Short', 'Expected: constructor(id: number, slug: string)');
});

test('parameters of one type in another order get a warning', async () => {
  @RouteGroup('/{a}/{b}')
  class Shuffled {
    @ConstructorParam() a: string;
    @ConstructorParam() b: string;
    constructor(b: string, a: string) {
      [this.a, this.b] = [a, b];
    }
    @Get() show() {}
  }
  const { logs } = await serve({ controllers: [Shuffled] });
  expect(logs.warn).toEqual([expect.stringContaining('Assumed: constructor(a: string, b: string)')]);
});

test('a constructor without recorded types', async () => {
  class Bare {
    @ConstructorParam() id!: number;
    constructor(_id: number) {}
    @Get('/{id}') show() {}
  }
  await expectFault(Bare, 'Bare', '@injectable()');
});

test('a name that no route supplies', async () => {
  class Misspelt {
    @ConstructorParam('userID') user!: string;
    @Get('/{userId}') show() {}
  }
  await expectFault(Misspelt, 'Misspelt.user', 'No route supplies "userID"', 'Did you mean "userId"?');
});

test('a service that cannot be resolved, with the way to it', async () => {
  @injectable()
  class Repository {
    constructor(@inject('database') readonly database: unknown) {}
  }
  @RouteGroup('/{id}')
  class Needy {
    constructor(@ConstructorParam('id') _id: string, _repository: Repository) {}
    @Get() show() {}
  }
  await expectFault(Needy, 'Needy > Repository > database', "container.register('database'");
});

test('a singleton that depends on a request', async () => {
  @singleton()
  class Session {
    constructor(readonly ctx: Context) {}
  }
  @RouteGroup('/')
  class User {
    constructor(_session: Session) {}
    @Get() show() {}
  }
  @singleton()
  class Shared {
    @ConstructorParam() id!: string;
    @Get('/{id}') show() {}
  }
  await expectFault(User, 'The singleton Session depends on the Context');
  await expectFault(Shared, 'Shared is a singleton');
});

test('a duplicate route names both', async () => {
  class Twice {
    @Get('/users/{id}') one() {}
    @Get('/users/{name}') two() {}
  }
  await expectFault(Twice, 'GET /users/{id} is declared twice with priority 0', 'Twice.one', 'Twice.two', 'priority');
  expect((await faultOf({ controllers: [Twice] })).name).toBe('RouteConflictError');
});

test('values whose type cannot be seen', async () => {
  class Empty {}
  class Unseen {
    @Get('/a') a(@QueryParam('q') _q: string | number) {}
    @Get('/b') b(@Header('x-b') _b: string | number) {}
    @Post('/c') c(@Body() _body: { a: 1 }) {}
    @Post('/d') d(@Body(Empty) _body: Empty) {}
    @Get('/e/{id}') e(_id: number) {}
  }
  await expectFault(Unseen, '5 faults', 'Unseen.a', 'Unseen.b', '@Body(Object)', 'declares no property', 'Unseen.e');
});

test('faults of every kind come together', async () => {
  class Many {
    @Get('/a/{id') pattern() {}
    @Get('/b', { middelware: [] } as any) field() {}
    @Get('/c', { group: 'api' }) group() {}
    @Get('/d') @Use('auht') alias() {}
  }
  const error = await faultOf({ controllers: [Many], middleware: { auth: (_ctx, next) => next() } });
  expect(error.faults!.map(({ code }) => code).sort()).toEqual(
    ['ERR_GROUP', 'ERR_MIDDLEWARE', 'ERR_PATTERN'].concat('ERR_OPTION').sort(),
  );
});

test.each([
  ['without parentheses', () => (Get as any)({}, 'show', {}), 'Call it'],
  ['on a class', () => (Route('/a') as any)(class {}), 'cannot stand on a class'],
  ['on a static method', () => Route('/a')(class {}, 'show', { value() {} }), 'static'],
  ['with undefined middleware', () => Use(undefined as any)(class {}), 'import each other'],
])('a decorator %s', (_, declare, expected) => {
  expect(thrownBy(declare).message).toContain(expected);
});

test('an unknown option offers the nearest', async () => {
  expect((await faultOf({ controlers: 'src' } as any)).message).toContain('Did you mean "controllers"?');
});
