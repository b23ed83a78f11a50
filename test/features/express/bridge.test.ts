import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { PassThrough, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import cors from 'cors';
import express from 'express';
import { fromConnect, fromExpress, Reply, type App, type AppOptions } from 'routemark';
import { until } from '../../support/client';
import { serve } from '../../support/serve';
import { open, TRANSPORTS } from '../../support/transports';

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const CSV = 'text/csv; charset=utf-8';

describe.each(TRANSPORTS)('over $name', (transport) => {
  const start = (setUp: (app: App) => unknown, options: AppOptions = {}) => open(transport, options, setUp);

  describe.each([
    ['fromExpress', fromExpress],
    ['fromConnect', fromConnect],
  ] as [string, any][])('%s', (_, adapt) => {
    test('a maker of middleware that was not called fails the request, and is explained', async () => {
      const { ask, logs } = await start((app) => app.use(adapt(cors)));
      expect((await ask('/')).status).toBe(500);
      expect(logs.error[0]!.message).toContain('Call what makes the middleware');
    });

    test('method-override and a rewrite of req.url are followed in app.before', async () => {
      const { json } = await start((app) => {
        app.before(adapt(require('method-override')('_method')));
        app.before(adapt((req, _res, next) => ((req.url = req.url.replace(/^\/fr|\?.*/g, '')), next())));
        app.router.delete('/tickets/{id}', (ctx) => [ctx.method, ctx.path, ctx.params.id, String(ctx.query)]);
      });
      expect(await json('/fr/tickets/7?_method=delete', { method: 'POST' })).toEqual(['DELETE', '/tickets/7', '7', '']);
    });

    test('after matching, a change of the method is warned of', async () => {
      const { ask, logs } = await start((app) => {
        app.use(adapt(require('method-override')('_method'))).router.delete('/', () => 'deleted');
      });
      expect((await ask('/?_method=DELETE', { method: 'POST' })).status).toBe(405);
      expect(logs.warn).toEqual([expect.stringContaining('app.before')]);
    });

    test.each(['body', 'bytes'] as const)('after ctx.%s, later middleware finds req.body', async (read) => {
      const { json } = await start((app) => {
        app.before(async (ctx, next) => (await ctx[read](), next()));
        app.use(adapt(express.urlencoded()), adapt(require('express4').urlencoded({ extended: false })));
        app.use(adapt((req, res) => res.json(req.body)));
      });
      expect(await json('/', { headers: FORM, body: 'token=t' })).toEqual({ token: 't' });
    });

    test('a store survives a pooled callback, and so does one that the middleware sets in it', async () => {
      const [request, tenant] = [new AsyncLocalStorage(), new AsyncLocalStorage()];
      const pool = request.run('an earlier request', () => new AsyncResource('pool'));
      const { json } = await start((app) => {
        app.before((ctx, next) => request.run(ctx.path, next));
        app.use(adapt((_req, _res, next) => setImmediate(() => pool.runInAsyncScope(() => tenant.run('acme', next)))));
        app.router.get('/a', () => [request.getStore(), tenant.getStore()]);
        app.router.get('/b', () => [request.getStore()], {
          middleware: adapt((_req, _res, next) => setImmediate(() => request.run('replaced', next))),
        });
      });
      expect([await json('/a'), await json('/b')]).toEqual([['/a', 'acme'], ['replaced']]);
    });

    test('an answer that comes after the timeout is dropped and logged', async () => {
      let hasAnswered = false;
      const late = (_req, res) => setTimeout(() => (res.status(200).json({}), (hasAnswered = true)), 60);
      const { ask, logs } = await start((app) => app.use(adapt(late)), { timeout: 10 });
      expect((await ask('/')).status).toBe(503);
      await until(() => hasAnswered);
      expect(logs.error.map(({ message }) => message)).toEqual([expect.stringContaining('after the reply')]);
    });

    test('an answer that has begun has no timeout', async () => {
      const slow = (_req, res) => (res.write('a'), setTimeout(() => res.end('b'), 60));
      const { ask } = await start((app) => app.use(adapt(slow)), { timeout: 10 });
      expect(await ask('/')).toMatchObject({ status: 200, text: 'ab' });
    });

    test('a rejection after next() is logged', async () => {
      const failing = async (_req, _res, next) => {
        next();
        await sleep(5);
        throw new Error('late');
      };
      const { ask, logs } = await start((app) => app.use(adapt(failing)).router.get('/', () => 'ok'));
      expect((await ask('/')).text).toBe('ok');
      await until(() => logs.error.length > 0);
      expect(logs.error.map(({ message }) => message)).toEqual(['late']);
    });
  });

  test("req, res and the socket have node's own members", async () => {
    const tune = (req, res, next) => {
      req.setTimeout(60_000);
      req.socket.setNoDelay(true).setKeepAlive(true).unref().ref();
      res.setHeader('x-address', typeof req.socket.address());
      res.setTimeout(60_000).setHeaders(new Map([['x-hosts', req.headersDistinct.host.length]]));
      res.writeEarlyHints({ link: '</a.css>; rel=preload' });
      next();
    };
    const chunked = (_req, res) => res.writeHead(201, { 'transfer-encoding': 'chunked' }).end('whole');
    const { ask } = await start((app) => app.use(fromConnect(tune), fromConnect(chunked)));
    expect(await ask('/')).toMatchObject({
      status: 201,
      text: 'whole',
      headers: { 'x-hosts': '1', 'x-address': 'object' },
    });
  });

  test.each<[string, (res: any) => unknown, number, string, string]>([
    ['sendStatus', (res) => res.sendStatus(403), 403, 'text/plain; charset=utf-8', 'Forbidden'],
    ['send with bytes', (res) => res.send(Buffer.from('ab')), 200, 'application/octet-stream', 'ab'],
    ['send with an object', (res) => res.send({ a: 1 }), 200, 'application/json; charset=utf-8', '{"a":1}'],
    ['set and get', (res) => res.set('Content-Type', CSV).send(res.get('content-type')), 200, CSV, CSV],
    ['set with an object', (res) => res.set({ 'Content-Type': CSV }).send('a'), 200, CSV, 'a'],
  ])("under fromConnect, Express's res.%s works", async (_, answer, status, type, text) => {
    const { ask } = await start((app) => app.use(fromConnect((_req, res) => answer(res))));
    expect(await ask('/')).toMatchObject({ status, text, headers: { 'content-type': type } });
  });

  test('under fromConnect, req.get reads a header', async () => {
    const { json } = await start((app) => app.use(fromConnect((req: any, res: any) => res.json(req.get('X-User')))));
    expect(await json('/', { headers: { 'x-user': 'ann' } })).toBe('ann');
  });

  test('a handler may answer through ctx.node.res, by a pipe or by returning it', async () => {
    const { ask, logs } = await start(({ router }) =>
      router
        .get('/pipe', (ctx) => void Readable.from(['a', 'b']).pipe(ctx.node.res))
        .get('/returned', (ctx) => Readable.from(['a', 'b']).pipe(ctx.node.res), { returns: String })
        .get('/later', ({ node: { res } }) => (setTimeout(() => res.end('ab'), 5), res))
        .get('/missing', (ctx) => void createReadStream('no-such-file').pipe(ctx.node.res))
        .get('/thrown', (ctx) => (Readable.from(['a']).pipe(ctx.node.res), new Reply(409, 'own'))),
    );
    for (const path of ['/pipe', '/returned', '/later'])
      expect(await ask(path)).toMatchObject({ status: 200, text: 'ab' });
    expect([(await ask('/missing')).status, (await ask('/thrown')).text]).toEqual([500, 'own']);
    expect(logs.error).toMatchObject([{ code: 'ENOENT' }]);
  });
});

test('a piped source closes when its client leaves, and a feed that others write to stays', async () => {
  const own: Readable = new Readable({ read() {} });
  const feed = new PassThrough();
  const { server } = await serve({}, ({ router }) =>
    router.get('/own', (ctx) => own.pipe(ctx.node.res)).get('/feed', (ctx) => feed.pipe(ctx.node.res)),
  );
  own.push('a');
  feed.write('a');
  for (const path of ['/feed', '/own']) await (await fetch(server.url + path)).body!.cancel();
  await until(() => own.destroyed && feed.listenerCount('error') === 0);
  expect(feed.destroyed).toBe(false);
});

test('behind compression, waiting for room leaves no listeners', async () => {
  const counts = new Set<number>();
  const countDrainListeners = (_req, res, next) => {
    const on = res.on.bind(res);
    let count = 0;
    res.on = (event, listener) => (event === 'drain' && counts.add(++count), on(event, listener));
    next();
  };
  async function* rows() {
    for (let row = 0; row < 30; row++) yield randomBytes(32_768).toString('hex');
  }
  const { server } = await serve({}, (app) => {
    app.use(fromConnect(require('compression')()), fromConnect(countDrainListeners));
    app.router.get('/', () => new Reply(200, rows(), { 'content-type': 'text/csv' }));
  });
  expect(await (await fetch(server.url)).text()).toHaveLength(30 * 65_536);
  expect([...counts]).toEqual([1]);
});

describe('a handler or middleware that works on req and res itself', () => {
  async function outcomeOf(handler, options: AppOptions, act: (socket: Socket) => unknown = () => {}) {
    const outcomes: string[] = [];
    const statuses: number[] = [];
    const { server, logs } = await serve(options, (app) => {
      app.onResponse((_ctx, { status }) => statuses.push(status));
      app.use((_ctx, next) => {
        setImmediate(() => act(socket));
        return next().then(
          (reply) => (outcomes.push('commit'), reply),
          (error) => (outcomes.push('rollback'), Promise.reject(error)),
        );
      });
      app.router.post('/', handler);
    });
    const socket = connect(server.port, '127.0.0.1').on('error', () => {});
    socket.write('POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 100\r\n\r\nbegun');
    await until(() => outcomes.length > 0 && statuses.length > 0);
    socket.destroy();
    return [...outcomes, ...statuses, ...logs.error.map(({ code }: any) => code)];
  }
  const leave = (socket: Socket) => socket.destroy();

  test('a pipeline that begins after the timeout rejects', async () => {
    const late = async (ctx) => (await sleep(50), pipeline(createReadStream(__filename), ctx.node.res));
    expect(await outcomeOf(late, { timeout: 10 })).toEqual(['rollback', 503]);
  });

  test('a client that leaves before the answer rolls back, and nothing is logged', async () => {
    expect(await outcomeOf((ctx) => ctx.node.res, {}, leave)).toEqual(['rollback', 499]);
    expect(await outcomeOf((ctx) => ctx.node.req.toArray(), {}, leave)).toEqual(['rollback', 499]);
  });

  test('a pipeline that drops the connection has sent no status', async () => {
    const missing = (ctx) => pipeline(createReadStream('no-such-file'), ctx.node.res);
    expect(await outcomeOf(missing, {})).toEqual(['rollback', 499, 'ENOENT']);
  });
});

test('a body over the limit that has arrived whole is kept from middleware too', async () => {
  const { ask } = await serve({ bodyLimit: 5 }, (app) => {
    app.use((ctx, next) => until(() => ctx.node.req.complete).then(next));
    app.use(fromConnect((req, res) => req.on('data', (chunk) => res.end(chunk))));
  });
  expect([(await ask('/', { body: '12345' })).text, (await ask('/', { body: '123456' })).status]).toEqual([
    '12345',
    413,
  ]);
});

test('under fromConnect, middleware may replace req.query for later middleware', async () => {
  const { json } = await serve({}, (app) => {
    app.use(fromConnect((req: any, _res, next) => ((req.query = { ...req.query, b: '2' }), next())));
    app.use(fromConnect((req: any, res: any) => res.json(req.query)));
  });
  expect(await json('/?a=1')).toEqual({ a: '1', b: '2' });
});

test.each([
  ['fromExpress', fromExpress],
  ['fromConnect', fromConnect],
] as [string, any][])('%s: req has the hostname and path of the request', async (_, adapt) => {
  const { json } = await serve({}, (app) => {
    app.use(adapt((req, res) => res.json([req.hostname, req.path, req.params.id])));
    app.router.get('/tickets/{id}', () => 'unreached');
  });
  expect(await json('/tickets/7?a=1', { headers: { host: 'a.test:8080' } })).toEqual(['a.test', '/tickets/7', '7']);
});
