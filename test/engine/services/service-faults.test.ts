import { runInThisContext } from 'node:vm';
import { Inject } from '@nestjs/common';
import { discoverControllers, Get, QueryParam } from 'routemark';
import { container, inject, injectable, instanceCachingFactory } from 'tsyringe';
import { routemark, typeScriptProject } from '../../support/cli';
import { faultOf, serve } from '../../support/serve';

test('one missing registration is one fault, however many routes and controllers need it', async () => {
  @injectable()
  class Repository {
    constructor(@inject('database') readonly database: unknown) {}
  }
  @injectable()
  class Users {
    constructor(_repository: Repository) {}
    @Get('/a') a() {}
    @Get('/b') b() {}
  }
  @injectable()
  class Posts {
    constructor(@inject('database') _database: unknown) {}
    @Get('/c') c() {}
  }
  const error = await faultOf({ controllers: [Users, Posts] });
  expect(error.faults).toBeUndefined();
  expect(error.message).toMatch(/Nothing is registered as "database"[^]*Register it before the app is made/);
});

test("a library's class that needs arguments is to be registered", async () => {
  class DataSource {
    constructor(readonly options: object) {}
  }
  @injectable()
  class Users {
    constructor(_source: DataSource) {}
    @Get('/') list() {}
  }
  await expect(discoverControllers(Users)).rejects.toThrow('container.registerInstance(DataSource');
});

test("a command that was given a folder says to name the app's module", async () => {
  const cwd = typeScriptProject({
    'src/controllers/a.ts': `import { Get } from 'routemark'; import { inject, injectable } from 'tsyringe';
      @injectable() export class A { constructor(@inject('db') db: unknown) {} @Get('/') show() {} }`,
  });
  expect((await routemark(cwd, 'check', 'src/controllers')).stderr).toMatch(/"db"[^]*name that module/);
});

test.each([
  ['a controller', "import type { Store } from '../store';", 'Store'],
  ['a controller, with an inline type', "import { type Store } from '../store';", 'Store'],
  ['a service', "import { Service } from '../service';", 'Service'],
])('a class that %s imports with "import type" is named', async (_, importLine, type) => {
  const cwd = typeScriptProject({
    'src/store.ts': 'export class Store {}',
    'src/service.ts': `import { injectable } from 'tsyringe'; import type { Store } from './store';
      @injectable() export class Service { constructor(store: Store) {} }`,
    'src/controllers/a.ts': `import { Get, RouteGroup } from 'routemark'; ${importLine}
      @RouteGroup() export class A { constructor(private it: ${type}) {} @Get('/') show() {} }`,
  });
  expect((await routemark(cwd, 'check', 'src/controllers')).stderr).toContain('Store is imported with "import type"');
});

test('a factory that gives a promise gets a warning that names @OnStart, unless a promise is declared', async () => {
  @injectable()
  class Unaware {
    constructor(@inject('db') _db: { count(): number }) {}
    @Get('/a') show() {}
  }
  @injectable()
  class Aware {
    constructor(@inject('db') _db: Promise<{ count(): number }>) {}
    @Get('/b') show() {}
  }
  const own = container.createChildContainer().register('db', { useFactory: instanceCachingFactory(async () => ({})) });
  const { logs } = await serve({ controllers: [Unaware, Aware], container: own });
  expect(logs.warn).toEqual([expect.stringMatching(/"db" gives a promise, and parameter 1 of Unaware[^]*@OnStart/)]);
});

function takerOf(service: unknown) {
  class Taker {
    static inject = [service];
    @Get('/') show() {}
  }
  return Taker;
}

describe('the start is refused', () => {
  class Hen {
    static get inject() {
      return [Egg];
    }
  }
  class Egg {
    static inject = [Hen];
  }
  class Pager {
    @QueryParam() page: number = 1;
  }
  @injectable()
  class Early {
    constructor(@inject(undefined as never) _later: unknown) {}
  }

  test.each([
    ['a circle', Hen, /Hen depends on itself \(Taker > Hen > Egg > Hen\)[^]*delay/],
    ['a service with request values', Pager, /The service Pager asks for request values[^]*Take the Context/],
    ['a token that is undefined', Early, /A service is undefined \(Taker > Early > undefined\)[^]*import each other/],
  ])('for %s', async (_, service, message) => {
    expect(await faultOf({ controllers: takerOf(service) })).toMatchObject({
      code: 'ERR_SERVICE',
      message: expect.stringMatching(message),
    });
  });

  test('for a constructor that throws, which is the cause', async () => {
    const cause = new Error('No key');
    class Mailer {
      constructor() {
        throw cause;
      }
    }
    const error = await faultOf({ controllers: takerOf(Mailer) });
    expect(error).toMatchObject({
      code: 'ERR_SERVICE',
      message: expect.stringContaining('Building Taker failed: No key'),
    });
    expect(error.cause).toBe(cause);
  });

  test('for a parameter without a class, though the source file is gone', async () => {
    const code = `(Get) => {
      class Built { constructor(store) {} show() {} }
      Get('/')(Built.prototype, 'show', { value: Built.prototype.show });
      return Built;
    }`;
    const Built = runInThisContext(code, { filename: `${__dirname}/gone.ts` })(Get);
    Reflect.defineMetadata('design:paramtypes', [Object], Built);
    expect((await faultOf({ controllers: Built })).message).toMatch(/are no service[^]*gone\.ts[^]*needs @inject/);
  });
});

test("Nest's @Inject() gets a warning that names tsyringe's", async () => {
  class Mailer {
    @Inject('config') config: unknown;
  }
  const { logs } = await serve({ controllers: takerOf(Mailer) });
  expect(logs.warn).toEqual([expect.stringMatching(/@Inject\(\) is ignored in Mailer[^]*@inject\(token\)/)]);
});
