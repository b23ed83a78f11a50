import { createApp, createRouteDecorator, Get, HttpError, type Plugin } from 'routemark';

test("a plugin reads a route's decorators as middleware does, and no namesake passes for one", async () => {
  const Public = createRouteDecorator<[reason: string]>('public');
  const Namesake = createRouteDecorator<[reason: string]>('public');
  @Public('class')
  class Base {
    @Get('/inherited') inherited() {}
  }
  class Open extends Base {
    @Get('/own') @Public('method') own() {}
  }
  class Closed {
    @Get('/closed') @Namesake('class') closed() {}
  }
  const deny = () => Promise.reject(new HttpError(403));
  const plugin: Plugin = {
    name: 'deny',
    setup: (host) => host.onRoute((route) => (Public.get(route) ? undefined : deny)),
  };
  const app = await createApp({ controllers: [Open, Closed], plugins: [plugin] });

  const seen = app
    .describe()
    .map(async (route) => [route.path, [Public.getAll(route), (await app.request(route.path)).status]]);
  expect(Object.fromEntries(await Promise.all(seen))).toEqual({
    '/inherited': [[['class']], 204],
    '/own': [[['class'], ['method']], 204],
    '/closed': [[], 403],
  });
});
