import { construct, ConstructorParam, Get, QueryParam } from 'routemark';
import { openApi } from 'routemark/openapi';
import { inject, injectable } from 'tsyringe';
import { faultOf, recordedApp, thrownBy } from '../../support/serve';

const faultOfRoute = (route: object, controllers?: any[]) =>
  faultOf({ controllers, locators: [{ locate: (router) => router.add({ path: '/', ...route }) }] });

test('a route without a handler', async () => {
  expect((await faultOfRoute({})).message).toMatch(/ANY \/ has no handler[^]*Give it a "handler"/);
});

test('a name that two discovered classes have', async () => {
  const make = (path: string) => {
    class Users {
      @Get(path) list() {}
    }
    return Users;
  };
  const { message } = await faultOfRoute({ handler: 'Users::list' }, [make('/a'), make('/b')]);
  expect(message).toMatch(/2 discovered classes are named Users[^]*Pass the class itself/);
});

test('a middleware class without handle', async () => {
  class Guard {
    canActivate() {}
  }
  const { code, message } = await faultOfRoute({ handler: () => '', middleware: Guard });
  expect(code).toBe('ERR_MIDDLEWARE');
  expect(message).toMatch(/Guard has no method "handle"[^]*handle\(ctx, next\)/);
});

test('a middleware class whose service is missing is named as its place', async () => {
  @injectable()
  class Guard {
    constructor(@inject('no such token') _sessions: object) {}
    handle() {}
  }
  expect((await faultOfRoute({ handler: () => '', middleware: Guard })).message).toMatch(
    /no such token[^]*\n {2}Guard/,
  );
});

test('Express middleware that is not wrapped', async () => {
  const middleware = (_req: unknown, _res: unknown, next: () => void) => next();
  expect((await faultOfRoute({ handler: () => '', middleware })).message).toMatch(
    /takes \(req, res, next\)[^]*fromExpress/,
  );
});

test('construct names the class whose service is missing', () => {
  @injectable()
  class Page {
    constructor(@inject('no such token') _store: object) {}
  }
  expect(thrownBy(() => construct(Page)).message).toMatch(/no such token[^]*\n {2}Page/);
});

test('construct names the class whose constructor contradicts its order', () => {
  class Page {
    @ConstructorParam('id', 1) id!: number;
    constructor(_id: number, _store: unknown) {}
  }
  expect(thrownBy(() => construct(Page, 1)).message).toMatch(
    /Expected: constructor\(id: number\)|Add tsyringe's @injectable\(\) to Page/,
  );
});

test('OpenAPI reads an initializer that is no literal, whatever the constructor does with its services', async () => {
  const PAGE_SIZE = 25;
  class Settings {
    readonly Client = class {};
    readonly name = 'shop';
  }
  @injectable()
  class Feed {
    @QueryParam() size = PAGE_SIZE;
    readonly parts: unknown[];
    constructor(settings: Settings) {
      this.parts = [new settings.Client(), `${settings.name}`, Promise.resolve(settings)];
    }
    @Get('/') list() {}
  }
  const { app } = await recordedApp({ controllers: Feed });
  const { paths } = openApi(app, { title: 'Feed', version: '1' }) as any;
  expect(paths['/'].get.parameters).toMatchObject([{ name: 'size', schema: { type: 'number', default: 25 } }]);
});
