import compression from 'compression';
import cors from 'cors';
import helmet from 'helmet';
import { gunzipSync } from 'node:zlib';
import { Context, fromConnect, Get, HttpError, json, RouteGroup, RouteNotFoundError, Use, type Next } from 'routemark';
import { inject, injectable, container } from 'tsyringe';
import { open, TRANSPORTS } from '../../support/transports';

const mark = (name: string) => (ctx: Context, next: Next) => (((ctx.state.ran ??= []) as string[]).push(name), next());
const refuse = () => json({ refused: true }, 401);

describe.each(TRANSPORTS)('$name', (transport) => {
  test('runs in order: before, use, groups, class, route, handler', async () => {
    @injectable()
    class Named {
      constructor(@inject('name') private name: string) {}
      handle(ctx: Context, next: Next) {
        return mark(this.name)(ctx, next);
      }
    }
    @RouteGroup('/c', { group: 'outer.inner' })
    @Use(Named)
    class Ordered {
      @Get('/', { middleware: 'alias' }) show(ctx: Context) {
        return ctx.state.ran;
      }
    }
    const { app, json } = await open(transport, {
      controllers: [Ordered],
      container: container.createChildContainer().registerInstance('name', 'class'),
      middleware: { alias: mark('route') },
      locators: [{ locate: (router) => router.group('outer', '/o').group('inner', '/i').use(mark('inner')) }],
    });
    app.use(mark('use')).before(mark('before'));
    expect(await json('/o/i/c')).toEqual(['before', 'use', 'inner', 'class', 'route']);
    app.router.group('outer').use(mark('outer'));
    expect(await json('/o/i/c')).toEqual(['before', 'use', 'outer', 'inner', 'class', 'route']);
  });

  test('before may change the path and the method', async () => {
    const { json } = await open(transport, {}, (app) => {
      app.router.delete('/new', (ctx) => [ctx.query.get('q')]);
      app.before((ctx, next) => ((ctx.path = '/new'), (ctx.method = 'DELETE'), next()));
    });
    expect(await json('/old?q=1')).toEqual(['1']);
  });

  test('next gives the reply, or throws what was thrown', async () => {
    const { ask } = await open(transport, {}, (app) => {
      app.router.get('/ok', () => 'a').get('/bad', () => Promise.reject(new Error('inner')));
      app.use(async (_ctx, next) => {
        try {
          const reply = await next();
          reply.headers.set('x-seen', `${reply.status} ${reply.body}`);
          reply.status = 202;
        } catch (error) {
          return (error as Error).message;
        }
      });
    });
    expect(await ask('/ok')).toMatchObject({ status: 202, text: 'a', headers: { 'x-seen': '200 a' } });
    expect((await ask('/bad')).text).toBe('inner');
  });

  test('forgetting next, or calling it twice, is an error that names the middleware', async () => {
    const forgetful = () => {};
    const eager = async (_ctx: Context, next: Next) => (await next(), next());
    const { ask, logs } = await open(transport, {}, ({ router }) =>
      router.get('/a', () => 'a', { middleware: forgetful }).get('/b', () => 'b', { middleware: eager }),
    );
    expect([(await ask('/a')).status, (await ask('/b')).status]).toEqual([500, 500]);
    expect(logs.error.map(({ message }) => message)).toEqual([
      expect.stringContaining('forgetful returned nothing'),
      expect.stringContaining('eager called next() twice'),
    ]);
  });

  test('no spelling of a path gets around a guard', async () => {
    @RouteGroup('/staff', { middleware: refuse })
    class Staff {
      @Get() list() {}
    }
    @RouteGroup('/managers')
    class Managers extends Staff {}
    const { ask } = await open(transport, { controllers: [Staff, Managers], caseSensitive: false });
    for (const path of ['/staff', '/st%61ff', '/staff/', '/STAFF', '/managers'])
      expect((await ask(path)).status).toBe(401);
  });

  test('onError may answer; when it throws, the answer is a 500', async () => {
    const onError = (error: any) => {
      if (error.message === 'again') throw new Error('onError broke');
      return error.message === 'own' ? json({ own: true }, 409) : undefined;
    };
    const { json: get } = await open(transport, { onError }, ({ router }) =>
      router.get('/{message}', (ctx) => Promise.reject(new HttpError(403, ctx.params.message))),
    );
    expect(await get('/own')).toEqual({ own: true });
    expect([(await get('/other')).code, (await get('/again')).code]).toEqual([403, 500]);
  });

  test('generated URLs and redirects carry the prefix and the mount path', async () => {
    const { ask } = await open(transport, { forwardedPrefix: true, trailingSlash: 'redirect' }, ({ router }) =>
      router.get('user', '/users/{id}', (ctx) => ctx.url('user', { id: 2 })).get('/docs/', () => 'docs'),
    );
    const behind = (path: string, prefix: string) => ask(path, { headers: { 'x-forwarded-prefix': prefix } });
    const { mount } = transport;
    expect((await behind('/users/1', '/app/')).text).toBe(`/app${mount}/users/2`);
    for (const bad of ['//x', '/\\x', 'http://x', '/a/..'])
      expect((await behind('/users/1', bad)).text).toBe(`${mount}/users/2`);
    expect(await behind('/users/%5Cx/?q=1', '/app')).toMatchObject({
      status: 308,
      headers: { location: `/app${mount}/users/%5Cx?q=1` },
    });
    expect((await ask('/docs')).headers.location).toBe(`${mount}/docs/`);
  });

  test('cors answers a preflight before the auth behind it', async () => {
    const { ask } = await open(transport, {}, ({ router }) =>
      router
        .group('api', '/api')
        .use(fromConnect(cors({ origin: 'https://a.test' })), refuse)
        .put('/x', () => 'put'),
    );
    const headers = { origin: 'https://a.test', 'access-control-request-method': 'PUT' };
    const allowed = { 'access-control-allow-origin': 'https://a.test' };
    expect(await ask('/api/x', { method: 'OPTIONS', headers })).toMatchObject({ status: 204, headers: allowed });
    expect(await ask('/api/x', { method: 'PUT', headers })).toMatchObject({ status: 401, headers: allowed });
  });

  test('a preflight never runs the handler', async () => {
    let calls = 0;
    const { ask } = await open(transport, {}, ({ router }) =>
      router.put('/x', () => calls++).any('/y', () => calls++, 'POST'),
    );
    const { status } = await ask('/x', {
      method: 'OPTIONS',
      headers: { origin: 'https://a.test', 'access-control-request-method': 'PUT' },
    });
    expect([status, calls]).toEqual([204, 0]);
  });

  test('helmet and compression', async () => {
    const long = 'a'.repeat(100_000);
    const { ask } = await open(transport, {}, (app) => {
      app.use(fromConnect(helmet()), fromConnect(compression() as any));
      app.router.get('/text', () => long).get('/stream', () => new Response(long));
    });
    for (const path of ['/text', '/stream']) {
      const { headers, bytes } = await ask(path, { headers: { 'accept-encoding': 'gzip' } });
      expect(headers).toMatchObject({ 'content-encoding': 'gzip', 'x-content-type-options': 'nosniff' });
      expect(gunzipSync(bytes).toString()).toBe(long);
    }
  });
});

// Under Express, a miss is passed on.
describe.each(TRANSPORTS.slice(0, 2))('a miss over $name', (transport) => {
  test('is an ordinary reply that middleware sees', async () => {
    const { ask } = await open(transport, { notFound: { message: 'Not here' } }, (app) =>
      app.use(async (ctx, next) => ctx.setHeader('x-seen', `${ctx.route} ${(await next()).status}`)),
    );
    expect(await ask('/a?b')).toMatchObject({
      headers: { 'x-seen': 'null 404' },
      json: { error: 'Not Found', code: 404, message: 'Not here', path: '/a', method: 'GET' },
    });
  });

  test('is thrown in throw mode, which one request may override', async () => {
    const onError = (error: unknown) => error instanceof RouteNotFoundError && [error.requestMethod, error.path];
    const { ask, json } = await open(transport, { notFound: { mode: 'throw' }, onError }, (app) =>
      app.use((ctx, next) => ((ctx.notFoundMode = ctx.query.has('json') ? 'json' : undefined), next())),
    );
    expect(await ask('/a')).toMatchObject({ status: 404, json: ['GET', '/a'] });
    expect((await json('/a?json')).code).toBe(404);
  });
});

describe.each(TRANSPORTS)('habits from Express, over $name', (transport) => {
  test.each<[string, (ctx: Context, next: any) => unknown]>([
    ['returned', (_, next) => next(new HttpError(403))],
    ['not returned', (_, next) => void next(new HttpError(403))],
    ['given to catch', (_, next) => Promise.reject(new HttpError(403)).catch(next)],
  ])('next(error) refuses the request: %s', async (_, middleware) => {
    const handler = jest.fn(() => 'secret');
    const { ask } = await open(transport, {}, ({ router }) => router.get('/', handler, { middleware }));
    expect((await ask('/')).status).toBe(403);
    expect(handler).not.toHaveBeenCalled();
  });

  test('next with any other argument goes on', async () => {
    const middleware = (_: Context, next: Next) => Promise.resolve({ id: 1 }).then(next);
    const { json } = await open(transport, {}, ({ router }) => router.get('/', () => [1], { middleware }));
    expect(await json('/')).toEqual([1]);
  });

  test('a maker of middleware that was not called is named', async () => {
    const requireRole = () => refuse;
    const { ask, logs } = await open(transport, {}, ({ router }) =>
      router.get('/', () => 'secret', { middleware: requireRole }),
    );
    expect((await ask('/')).status).toBe(500);
    expect(logs.error[0]!.message).toContain('call it where it is added: requireRole(…)');
  });
});
