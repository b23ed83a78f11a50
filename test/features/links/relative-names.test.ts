import { Get, RouteGroup, Router, type App, type Context } from 'routemark';
import { recordedApp } from '../../support/serve';

const link = (ctx: Context) => ({ link: ctx.url(ctx.query.get('to')!) });

async function follow(app: App, from: string, to: string) {
  const response = await app.fetch(new Request(`http://app.test${from}?to=${to}`));
  return ((await response.json()) as { link?: string }).link;
}

@RouteGroup('/users', { name: 'users' })
class Users {
  @Get('/list', { name: 'list' }) list() {}
  @Get('/link') link(ctx: Context) {
    return link(ctx);
  }
}
class Home {
  @Get('/list', { name: 'list' }) list() {}
  @Get('/invoice', { name: 'invoice' }) invoice() {}
  @Get('/link', { name: 'users.link' }) link(ctx: Context) {
    return link(ctx);
  }
}
const controllers = ['v1', 'v2'].map((name) => ({ from: [Users, Home], name, path: `/${name}` }));

test.each([
  ['/v1/link', '.invoice', '/v1/invoice'],
  ['/v2/link', '.invoice', '/v2/invoice'],
  ['/v2/link', '.list', '/v2/list'],
  ['/v2/link', '.users.list', '/v2/users/list'],
  ['/v2/users/link', '.list', '/v2/users/list'],
  ['/v2/users/link', '.invoice', '/v2/invoice'],
  ['/v2/users/link', 'v1.invoice', '/v1/invoice'],
])('from %s, %s is %s', async (from, to, expected) => {
  const { app } = await recordedApp({ controllers });
  expect(await follow(app, from, to)).toBe(expected);
});

test('a relative name does not leave the outermost group, and the error has the full name', async () => {
  const { app, logs } = await recordedApp({ controllers });
  app.router.get('about', '/about', link);
  expect(await follow(app, '/about', '.about')).toBe('/about');
  expect(await follow(app, '/v1/link', '.about')).toBeUndefined();
  expect(logs.error[0]!.message).toContain('No route "v1.about"');
  expect(() => app.router.generate('.about')).toThrow('No route ".about"');
});

test('groups from code count, and a route that is named with a dot in front wins', async () => {
  const { app } = await recordedApp({});
  const inner = app.router.group('api', '/api').group('shop', '/shop').group('/plain');
  inner.get('/link', link).get('cart', '/cart', link).get('known', '/known', link);
  app.router.get('.known', '/.known', link);
  expect(await follow(app, '/api/shop/plain/link', '.cart')).toBe('/api/shop/plain/cart');
  expect(await follow(app, '/api/shop/plain/link', '.known')).toBe('/.known');
});

test('a route from a saved table goes by its name', async () => {
  const saved = new Router();
  saved.group('api', '/api').get('link', '/link', 'Home::link').get('list', '/list', 'Home::list');
  const { app } = await recordedApp({ controllers: [Home] });
  app.router.add(saved.toArray());
  expect(await follow(app, '/api/link', '.list')).toBe('/api/list');
});
