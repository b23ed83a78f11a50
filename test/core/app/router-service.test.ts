import 'reflect-metadata';
import { Context, Get, Router, type App, type AppOptions } from 'routemark';
import { container, inject, injectable, Lifecycle, scoped, singleton } from 'tsyringe';
import { recordedApp } from '../../support/serve';

@singleton()
class Mailer {
  constructor(readonly router: Router) {}
}

@scoped(Lifecycle.ContainerScoped)
class Menu {
  constructor(readonly router: Router) {}
}

let seen: unknown[];

@injectable()
class Shared {
  constructor(private router: Router) {}

  @Get('/shared', { name: 'shared' }) show() {
    seen = [this.router];
  }
}

class PerRequest {
  constructor(
    private router: Router,
    private menu: Menu,
    private ctx: Context,
    @inject('made') private made: Router,
  ) {}

  @Get('/each') show() {
    seen = [this.router, this.menu.router, this.ctx.resolve(Router), this.made];
  }
}

container.register('made', { useFactory: (each) => each.createChildContainer().resolve(Router) });
beforeEach(() => container.clearInstances());

const start = (options: AppOptions = {}) => recordedApp({ controllers: [Shared, PerRequest], ...options });

async function listRouters(app: App) {
  await app.fetch(new Request('http://localhost/shared'));
  const first = seen;
  await app.fetch(new Request('http://localhost/each'));
  return [...first, ...seen];
}

test('each of two apps on one container gives its own router, and registers nothing', async () => {
  for (const { app, logs } of [await start(), await start()]) {
    expect((await listRouters(app)).map((router) => router === app.router)).toEqual(Array(5).fill(true));
    expect(logs.warn).toEqual([]);
  }
  expect(container.isRegistered(Router)).toBe(false);
});

test("the user's own registration wins", async () => {
  const own = new Router();
  const { app } = await start({ container: container.createChildContainer().registerInstance(Router, own) });
  expect((await listRouters(app)).map((router) => router === own)).toEqual(Array(5).fill(true));
});

test('an entry of services makes links without a request', async () => {
  const { logs } = await start({ services: [Mailer], baseUrl: 'https://shop.test' });
  expect(container.resolve(Mailer).router.generate('shared', {}, { absolute: true })).toBe('https://shop.test/shared');
  expect(logs.warn).toEqual([]);
});

test.each([
  ['another app', () => start({ services: [Mailer] })],
  ['the user', () => container.resolve(Mailer)],
])('a singleton that %s has built is warned of', async (_, build) => {
  await build();
  const { logs } = await start({ services: [Mailer] });
  expect(logs.warn).toEqual([expect.stringMatching(/Mailer takes the Router[^]*WARN_SHARED_SERVICE/)]);
});

test("a child container that a singleton's factory makes has the app's router", async () => {
  @singleton()
  class Jobs {
    constructor(@inject('made') readonly router: Router) {}
  }
  const { app } = await start({ services: [Jobs] });
  expect(container.resolve(Jobs).router).toBe(app.router);
});
