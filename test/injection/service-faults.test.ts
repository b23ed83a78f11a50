import { discoverControllers, Get } from 'routemark';
import { container, inject, injectable, instanceCachingFactory } from 'tsyringe';
import { routemark, typeScriptProject } from '../support/cli';
import { faultOf, serve } from '../support/serve';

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
