import { createApp, createRouteDecorator, Get, RouteGroup, RouteParam, Use, type Context, type Next } from 'routemark';
import { builtInPlugins, getHost, type InnerHost } from '../../../src/core/app/plugin';
import type { PlannedRoute } from '../../../src/core/app/planned-route';

const builtIn = builtInPlugins.get();
afterEach(() => builtInPlugins.fill(() => builtIn));

function addPlugin(setup: (host: InnerHost) => void | Promise<void>) {
  builtInPlugins.fill(() => [...builtIn, { name: 'test', setup }]);
}

const note = (name: string) => (ctx: Context, next: Next) => {
  ctx.state.passed = [...((ctx.state.passed as string[]) ?? []), name];
  return next();
};
const Audited = createRouteDecorator<[string]>('audited');

@RouteGroup('/users', { middleware: note('group') })
class Users {
  @Use(note('method'))
  @Get('/{id::int}', { name: 'show' })
  show(@RouteParam('id') id: number, ctx: Context) {
    return { id, passed: ctx.state.passed, audited: Audited.get(ctx) };
  }
}

const get = async (app: Awaited<ReturnType<typeof createApp>>, path: string) =>
  (await app.fetch(new Request(`http://localhost${path}`))).json();

test("what onRoute returns runs after the app's middleware and before the route's own", async () => {
  addPlugin(async (host) => {
    await Promise.resolve();
    host.onRoute(({ name }) => (name === 'show' ? note('plugin') : undefined));
    host.onRoute(() => Audited('by the plugin'));
  });
  const app = (await createApp({ controllers: Users })).use(note('app'));
  app.router.get('/late', (ctx: Context) => ({ passed: ctx.state.passed, audited: Audited.get(ctx) }));
  const audited = ['by the plugin'];
  expect(await get(app, '/users/7')).toEqual({ id: 7, passed: ['app', 'plugin', 'group', 'method'], audited });
  expect(await get(app, '/late')).toEqual({ passed: ['app'], audited });
});

test('a plugin sees a route as a tool does', async () => {
  const seen: PlannedRoute[] = [];
  addPlugin((host) => host.onRoute((route) => void seen.push(route)));
  const app = await createApp({ controllers: Users });
  for (const [route] of [seen, getHost(app).describe()]) {
    expect(route).toMatchObject({
      method: ['GET'],
      path: '/users/{id::int}',
      template: '/users/{id}',
      name: 'show',
      controller: Users,
      handler: 'show',
      values: [{ type: Number, declaration: { name: 'id' } }],
      source: { file: __filename },
    });
    expect(route!.middleware).toHaveLength(2);
  }
});

test("a plugin's warning is said once, and can be ignored by its code", async () => {
  addPlugin((host) =>
    host.onRoute(() => host.warn({ code: 'WARN_HOOK', problem: 'Odd', places: [], fix: 'Mend it.' })),
  );
  const listWarnings = async (ignoreWarnings: string[]) => {
    const warnings: string[] = [];
    const logger = { ...console, warn: (text: string) => void warnings.push(text) };
    const app = await createApp({ controllers: Users, logger, ignoreWarnings });
    app.router.get('/late', () => ({}));
    await get(app, '/late');
    return warnings;
  };
  expect(await listWarnings([])).toEqual(['Odd\nMend it. [WARN_HOOK]']);
  expect(await listWarnings(['WARN_HOOK'])).toEqual([]);
});
