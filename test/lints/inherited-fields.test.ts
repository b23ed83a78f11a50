import { Get, Returns, Route, RouteGroup, Upgrade, type AppOptions } from 'routemark';
import { INHERITANCE, type FieldName as Field } from '../../src/lints/inherited-fields';
import { HANDLER_OPTION_RULES, OPTION_RULES, UPGRADE_RULES } from '../../src/engine/route/fields';
import { project } from '../support/project';
import { recordedApp } from '../support/serve';

const SAMPLES: Record<Field, unknown> = {
  middleware: [(_: unknown, next: () => unknown) => next()],
  host: ['admin.test'],
  method: ['POST'],
  bodyLimit: 10,
  timeout: 20,
  origins: ['https://app.test'],
  returns: { id: Number },
  openapi: false,
  requirements: { code: '[a-z]+' },
  options: { roles: ['admin'] },
  group: 'back',
  scope: 'request',
  version: ['2'],
  signed: true,
  status: 201,
  name: 'base',
  priority: 3,
  defaults: { page: 1 },
};
/** A new field joins these only if no route is less safe without it. */
const HARMLESS = ['name', 'status', 'priority', 'defaults'];
const ROUTE_FIELDS = Object.keys({ ...HANDLER_OPTION_RULES, ...UPGRADE_RULES }) as Field[];
const CASES = [
  ...ROUTE_FIELDS.map((field) => ['route', field] as const),
  ...(Object.keys(OPTION_RULES) as Field[]).map((field) => ['group', field] as const),
].filter(([, field]) => !HARMLESS.includes(field));

const cwd = project({ 'routes.json': JSON.stringify({ routes: [{ name: 'back', path: '/back', routes: [] }] }) });

async function start(controllers: AppOptions['controllers']) {
  const { app, logs } = await recordedApp({
    cwd,
    routes: 'routes.json',
    versions: { header: 'Api-Version', default: '2' },
    signingKeys: ['k'.repeat(32)],
    controllers,
  });
  return { record: app.router.routes[0]!, warnings: logs.warn };
}

function extend(level: 'route' | 'group', field: Field, own: object) {
  const fields = { [field]: SAMPLES[field] };
  if (level === 'group') {
    @RouteGroup('/base', fields)
    class Base {
      @Route('/{code}') show() {}
    }
    @RouteGroup('/sub', own)
    class Sub extends Base {}
    return Sub;
  }
  const declare = field === 'origins' ? Upgrade : Route;
  class Base {
    @declare('/base/{code}', fields) show() {}
  }
  class Sub extends Base {
    @declare('/sub/{code}', own) override show() {}
  }
  return Sub;
}

test('the table has every field that a decorator takes', () => {
  expect(Object.keys(INHERITANCE).sort()).toEqual([...ROUTE_FIELDS].sort());
  expect(ROUTE_FIELDS.filter((field) => INHERITANCE[field] === 'own').sort()).toEqual([...HARMLESS].sort());
});

describe.each(CASES)("of its base's %s, the field %s", (level, field) => {
  const isKept = INHERITANCE[field] === 'kept' || (INHERITANCE[field] === 'keptByGroup' && level === 'group');

  test(isKept ? 'is kept by a subclass' : 'is named if a subclass drops it', async () => {
    const { record, warnings } = await start(extend(level, field, {}));
    const named = expect.stringMatching(
      new RegExp(`^Sub\\S* drops ${field}[^]*fields.test.ts[^]*{ ${field}: [^]*DROPPED_FIELD`),
    );
    expect(warnings).toEqual(isKept ? [] : [named]);
    if (isKept) expect(record[field]).toEqual(SAMPLES[field]);
  });

  test('may be repeated', async () => {
    const { record, warnings } = await start(extend(level, field, { [field]: SAMPLES[field] }));
    expect([record[field], warnings]).toEqual([SAMPLES[field], []]);
  });

  test('may be dropped on purpose, as the warning says', async () => {
    const none = { middleware: [], host: [], method: '*', requirements: { code: '.+' }, options: { roles: undefined } };
    expect((await start(extend(level, field, { [field]: Reflect.get(none, field) }))).warnings).toEqual([]);
  });
});

test.each(['route', 'group'] as const)("a subclass opens its base's signed %s only with false", async (level) => {
  expect((await start(extend(level, 'signed', { signed: undefined }))).record.signed).toBe(true);
  expect((await start(extend(level, 'signed', { signed: false }))).record.signed).toBe(false);
});

test("a route from elsewhere that lacks its class's version is named", async () => {
  @RouteGroup({ version: '2' })
  class Users {
    handle() {}
  }
  const { app, logs } = await recordedApp({ versions: { header: 'Api-Version', default: '2' } });
  app.router.get('/users', Users).get('/people', Users, { version: '2' });
  await app.preload();
  expect(logs.warn).toEqual([expect.stringContaining('GET /users does not get version')]);
});

test("a route's tighter limit is missed though the group of both has one", async () => {
  @RouteGroup({ bodyLimit: 1000 })
  class Base {
    @Get('/a', { bodyLimit: 10 }) show() {}
  }
  class Sub extends Base {
    @Get('/b') override show() {}
  }
  expect((await start(Sub)).warnings).toEqual([expect.stringContaining('Sub.show drops bodyLimit')]);
});

test('an override that declares only an error is told that it now sends everything', async () => {
  class Base {
    @Returns({ id: Number }) @Get('/a') show() {}
  }
  class Sub extends Base {
    @Returns({ message: String }, { status: 404 }) override show() {}
  }
  expect((await start(Sub)).warnings).toEqual([expect.stringContaining('Sub.show drops returns')]);
});

test('nothing is named that still holds, or that the route has no use for', async () => {
  @RouteGroup('/base', { method: 'GET', timeout: 20, requirements: { code: '[a-z]+', gone: '[a-z]+' } })
  class Base {
    @Get('/{code}', { returns: { id: Number }, openapi: { summary: 'Base' } }) show() {}
  }
  @RouteGroup('/sub')
  class Sub extends Base {
    @Returns({ name: String }) @Get('/{code::int}') override show() {}
  }
  expect((await start({ from: Sub, timeout: 20 })).warnings).toEqual([]);
});
