import {
  construct,
  ConstructorParam,
  constructorParams,
  Context,
  Get,
  QueryParam,
  RouteGroup,
  RouteParam,
} from 'routemark';
import { injectable, singleton } from 'tsyringe';
import { faultOf, serve, thrownBy } from '../../support/serve';

@singleton()
class Store {
  readonly name = 'store';
}

class Echo {
  declare args: unknown[];
  @Get() show() {
    return this.args;
  }
}

async function argumentsOf(type: any, path: string) {
  const { json, logs } = await serve({ controllers: [type] });
  expect(logs.warn).toEqual([]);
  return json(path);
}

describe('the order rule, on what a constructor receives', () => {
  test('no order: declaration order', async () => {
    @RouteGroup('/{bar}/{baz}')
    class First extends Echo {
      @ConstructorParam('bar') bar!: string;
      @ConstructorParam('baz') baz!: number;
      constructor(a: string, b: number) {
        super();
        this.args = [a, b];
      }
    }
    @RouteGroup('/{bar}/{baz}')
    class Rearranged extends Echo {
      @ConstructorParam('baz') baz!: number;
      @ConstructorParam('bar') bar!: string;
      constructor(a: number, b: string) {
        super();
        this.args = [a, b];
      }
    }
    expect(await argumentsOf(First, '/x/2')).toEqual(['x', 2]);
    expect(await argumentsOf(Rearranged, '/x/2')).toEqual([2, 'x']);
  });

  test('explicit orders', async () => {
    @RouteGroup('/{bar}/{baz}/{flag}')
    class Example extends Echo {
      @ConstructorParam('bar', 2) bar!: string;
      @ConstructorParam('baz', 1) baz!: number;
      @ConstructorParam('flag', 3) flag!: boolean;
      constructor(a: number, b: string, c: boolean) {
        super();
        this.args = [a, b, c];
      }
    }
    expect(await argumentsOf(Example, '/x/2/false')).toEqual([2, 'x', false]);
  });

  test('ordered first, the rest alphabetically', async () => {
    @RouteGroup('/{zulu}/{alpha}/{beta}/{gamma}')
    class Mixed extends Echo {
      @ConstructorParam('zulu') zulu!: string;
      @ConstructorParam('alpha', 2) alpha!: string;
      @ConstructorParam('beta') beta!: string;
      @ConstructorParam('gamma', 1) gamma!: string;
      constructor(a: string, b: string, c: string, d: string) {
        super();
        this.args = [a, b, c, d];
      }
    }
    expect(await argumentsOf(Mixed, '/z/a/b/g')).toEqual(['g', 'a', 'b', 'z']);
    expect(constructorParams(Mixed)).toEqual([
      { name: 'gamma', property: 'gamma', order: 1 },
      { name: 'alpha', property: 'alpha', order: 2 },
      { name: 'beta', property: 'beta', order: undefined },
      { name: 'zulu', property: 'zulu', order: undefined },
    ]);
    expect(construct(Mixed, 'g', 'a', 'b', 'z')).toMatchObject({ gamma: 'g', zulu: 'z', args: ['g', 'a', 'b', 'z'] });
  });

  test('a name that differs from its property, and one taken from it', async () => {
    @RouteGroup('/{autoName}/{customName}/{bar}')
    class Simple {
      @ConstructorParam('bar') bar!: string;
      @ConstructorParam('customName') myProperty!: number;
      @ConstructorParam() autoName!: boolean;
      args: unknown[];
      constructor(a: string, b: number, c: boolean) {
        this.args = [a, b, c];
      }
      @Get() show() {
        return { ...this };
      }
    }
    expect(await argumentsOf(Simple, '/1/2/x')).toEqual({
      args: ['x', 2, true],
      bar: 'x',
      myProperty: 2,
      autoName: true,
    });
  });

  test('order 0 counts, equal orders keep their place, and names sort by code unit', async () => {
    @RouteGroup('/{a}/{B}/{y}/{x}/{zero}')
    class Ties extends Echo {
      @ConstructorParam() a!: string;
      @ConstructorParam() B!: string;
      @ConstructorParam('y', 5) y!: string;
      @ConstructorParam('x', 5) x!: string;
      @ConstructorParam('zero', 0) zero!: string;
      constructor(...args: string[]) {
        super();
        this.args = args;
      }
    }
    expect(await argumentsOf(Ties, '/a/B/y/x/0')).toEqual(['0', 'y', 'x', 'B', 'a']);
  });

  test("a base class's come first", async () => {
    class Base extends Echo {
      @ConstructorParam() tenant!: string;
    }
    @RouteGroup('/{id}/{tenant}')
    class Child extends Base {
      @ConstructorParam() id!: number;
      constructor(a: string, b: number) {
        super();
        this.args = [a, b];
      }
    }
    expect(await argumentsOf(Child, '/7/acme')).toEqual(['acme', 7]);
    expect(constructorParams(Base).map(({ name }) => name)).toEqual(['tenant']);
  });

  test('an inherited constructor', async () => {
    @injectable()
    class Base extends Echo {
      @ConstructorParam() id!: number;
      constructor(id: number, store: Store) {
        super();
        this.args = [id, store.name];
      }
    }
    @RouteGroup('/{id}')
    class Child extends Base {
      extra = 1;
    }
    expect(await argumentsOf(Child, '/7')).toEqual([7, 'store']);
  });

  test('on parameters, each gets the value of its own name, beside services', async () => {
    @RouteGroup('/{a}/{b}')
    class Parameters extends Echo {
      constructor(@ConstructorParam('b', 2) b: number, store: Store, @ConstructorParam('a', 1) a: string) {
        super();
        this.args = [b, store.name, a];
      }
    }
    expect(await argumentsOf(Parameters, '/x/2')).toEqual([2, 'store', 'x']);
    expect(construct(Parameters, 'x', 2).args).toEqual([2, 'store', 'x']);
  });
});

test('with services only, properties are assigned after new, and an absent value keeps the initializer', async () => {
  @RouteGroup('/{id}[/{page}]')
  class Listing {
    @ConstructorParam() id!: number;
    @ConstructorParam() page = 1;
    constructor(private store: Store) {}
    @Get() show() {
      return [this.id, this.page, this.store.name];
    }
  }
  const { json } = await serve({ controllers: [Listing] });
  expect(await json('/7')).toEqual([7, 1, 'store']);
  expect(await json('/7/3')).toEqual([7, 3, 'store']);
});

test('what the constructor stored is kept; a route default counts; a route without the name gives undefined', async () => {
  @injectable()
  class Shout {
    @ConstructorParam() word: string;
    constructor(word: string) {
      this.word = word?.toUpperCase();
    }
    @Get('/say/{word}') @Get('/default', { defaults: { word: 'hi' } }) @Get('/none') show() {
      return { word: this.word };
    }
  }
  const { json } = await serve({ controllers: [Shout] });
  expect(await Promise.all(['/say/a', '/default', '/none'].map((path) => json(path)))).toEqual([
    { word: 'A' },
    { word: 'HI' },
    {},
  ]);
});

test('static inject names the last positions', async () => {
  class Listed {
    static inject = [Store];
    @ConstructorParam('id', { type: Number }) id: unknown;
    constructor(
      id: unknown,
      private store: { name: string },
    ) {
      this.id = id;
    }
    @Get('/{id}') show() {
      return [this.id, this.store.name];
    }
  }
  expect(await argumentsOf(Listed, '/3')).toEqual([3, 'store']);
});

test("200 overlapping requests never see each other's values", async () => {
  let arrived = 0;
  let release!: () => void;
  const allArrived = new Promise<void>((resolve) => (release = resolve));
  @RouteGroup('/{id}/{slug}')
  class Slow {
    @RouteParam() slug!: string;
    constructor(
      @ConstructorParam('id') private id: number,
      private ctx: Context,
    ) {}
    @Get() async show() {
      if (++arrived === 200) release();
      await allArrived;
      return [this.id, this.slug, this.ctx.header('x-n')];
    }
  }
  const { json } = await serve({ controllers: [Slow] });
  const numbers = Array.from({ length: 200 }, (_, n) => n);
  const answers = await Promise.all(numbers.map((n) => json(`/${n}/s${n}`, { headers: { 'x-n': `h${n}` } })));
  expect(answers).toEqual(numbers.map((n) => [n, `s${n}`, `h${n}`]));
});

test('a parameter with a default that nothing fills keeps it', async () => {
  @RouteGroup('/')
  class Paged extends Echo {
    constructor(store: Store, size: number = 20) {
      super();
      this.args = [store.name, size];
    }
  }
  expect(await argumentsOf(Paged, '/')).toEqual(['store', 20]);
});

test('an initializer gives a property its type, though the constructor awaits a service and prints it', async () => {
  @RouteGroup('/')
  class Paged {
    @QueryParam() size = 20;
    readonly title: string;
    readonly ready: Promise<Store>;
    constructor(store: Store) {
      this.title = `In ${store.name}`;
      this.ready = Promise.resolve(store);
    }
    @Get() show() {
      return [this.title, this.size];
    }
  }
  expect(await argumentsOf(Paged, '/?size=5')).toEqual(['In store', 5]);
});

test('an initializer gives a property its type, though the constructor works only with its real services', async () => {
  @RouteGroup('/')
  class Paged {
    @QueryParam() page = 1;
    readonly url: URL;
    constructor(store: Store) {
      this.url = new URL(`${store.name}://a`);
    }
    @Get() show() {
      return [this.url.href, this.page];
    }
  }
  expect(await argumentsOf(Paged, '/?page=5')).toEqual(['store://a', 5]);
});

test('without type metadata, the order that is assumed is shown', async () => {
  class Untyped {
    constructor(readonly id: string) {}
    @Get('/{id}') show() {
      return [this.id];
    }
  }
  ConstructorParam('id')(Untyped.prototype, 'id');
  Reflect.deleteMetadata('design:type', Untyped.prototype, 'show');
  const { json, logs } = await serve({ controllers: Untyped });
  expect(await json('/7')).toEqual(['7']);
  expect(logs.warn).toEqual([
    expect.stringMatching(/Untyped has no type metadata[^]*Assumed: constructor\(id\)[^]*static inject = \[\]/),
  ]);
});

test('an entry of static inject that is undefined points to a circle of imports', async () => {
  class Early extends Echo {
    static inject = [undefined];
  }
  expect(await faultOf({ controllers: Early })).toMatchObject({
    code: 'ERR_CONSTRUCTOR',
    message: expect.stringMatching(/An entry of Early.inject is undefined[^]*import each other/),
  });
});

test('construct refuses what is no class, and more values than the class takes', () => {
  class Post {
    @ConstructorParam() id!: number;
  }
  expect([thrownBy(() => construct('Post' as never)), thrownBy(() => construct(Post, 1, 2))]).toMatchObject([
    { code: 'ERR_CONSTRUCTOR', message: expect.stringContaining('construct takes a class first') },
    { code: 'ERR_CONSTRUCTOR', message: expect.stringMatching(/got 2 values for Post[^]*It takes: id\./) },
  ]);
});
