import { ConstructorParam, Context, Get, HttpError, RouteGroup, Use, type Next } from 'routemark';
import { container, delay, inject, injectable, injectAll, Lifecycle, scoped, singleton } from 'tsyringe';
import { until } from '../../support/client';
import { serve } from '../../support/serve';

test('a controller without request values is built once; one with them, after its middleware, each time', async () => {
  const built: string[] = [];
  class Once {
    constructor() {
      built.push('once');
    }
    @Get('/once') show() {}
  }
  @Use((ctx, next) => (ctx.params.id === 'no' ? Promise.reject(new HttpError(403)) : next()))
  class Each {
    constructor(@ConstructorParam('id') id: string) {
      built.push(id);
    }
    @Get('/each/{id}') show() {}
  }
  const { ask } = await serve({ controllers: [Once, Each] });
  for (const path of ['/once', '/once', '/each/a', '/each/no', '/each/b']) await ask(path);
  expect(built).toEqual(['once', 'a', 'b']);
});

test('inject, injectAll, delay and a container of its own', async () => {
  class Late {
    name = 'late';
  }
  @RouteGroup('/{id}')
  class Wired {
    constructor(
      @inject('name') private name: string,
      @ConstructorParam('id') private id: number,
      @injectAll('plugin') private plugins: string[],
      @inject(delay(() => Late)) private late: Late,
    ) {}
    @Get() show() {
      return [this.name, this.id, this.plugins, this.late.name];
    }
  }
  const child = container.createChildContainer().registerInstance('name', 'own');
  child.registerInstance('plugin', 'a').registerInstance('plugin', 'b');
  const { json } = await serve({ controllers: [Wired], container: child });
  expect(await json('/1')).toEqual(['own', 1, ['a', 'b'], 'late']);
});

test('a disposable singleton outlives the request that first resolves it; scoped services are disposed once', async () => {
  const disposed: string[] = [];
  let count = 0;
  @singleton()
  class Pool {
    dispose() {
      disposed.push('pool');
    }
  }
  @scoped(Lifecycle.ContainerScoped)
  class Transaction {
    id = ++count;
    constructor(readonly pool: Pool) {}
    dispose() {
      disposed.push(`transaction ${this.id}`);
    }
  }
  @injectable()
  class Begin {
    constructor(private transaction: Transaction) {}
    handle(ctx: Context, next: Next) {
      ctx.state.id = this.transaction.id;
      return next();
    }
  }
  @RouteGroup('/', { scope: 'request', middleware: Begin })
  class Scoped {
    constructor(private transaction: Transaction) {}
    @Get() show(ctx: Context) {
      return [this.transaction.id, ctx.state.id, this.transaction.pool === container.resolve(Pool), disposed.length];
    }
    @Get('/fail') fail() {
      throw new Error('failed');
    }
  }
  const { ask, json } = await serve({ controllers: [Scoped] });
  expect(await json('/')).toEqual([1, 1, true, 0]);
  await ask('/fail');
  await until(() => disposed.length >= 2);
  expect(disposed).toEqual(['transaction 1', 'transaction 2']);
});

test('a disposable transient of a per-request controller is disposed after its stream ends', async () => {
  const events: string[] = [];
  @injectable()
  class Cursor {
    dispose() {
      events.push('disposed');
    }
  }
  @RouteGroup('/{id}')
  class Export {
    constructor(@ConstructorParam('id') _id: string, _cursor: Cursor) {}
    @Get() async *rows() {
      yield 'a';
      await new Promise((resolve) => setTimeout(resolve, 20));
      events.push('last row');
      yield 'b';
    }
  }
  const { ask } = await serve({ controllers: [Export] });
  expect((await ask('/1')).text).toBe('ab');
  await until(() => events.length === 2);
  expect(events).toEqual(['last row', 'disposed']);
});
