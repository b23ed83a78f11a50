import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import { fromConnect, fromExpress, Reply, type App, type AppOptions } from 'routemark';
import { installed, ROOT, startNode } from '../../support/child';
import { until } from '../../support/client';
import { project } from '../../support/project';
import { serve, thrownBy } from '../../support/serve';
import { open, TRANSPORTS } from '../../support/transports';

const session = require('express-session');
const { Passport } = require('passport');
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const cookiesOf = ({ headers }: any) => ({
  cookie: headers['set-cookie'].map((each: string) => each.split(';')[0]).join('; '),
});
const sessions = (options = {}) => session({ secret: 's', resave: false, saveUninitialized: false, ...options });
const reqOf = (ctx: any): any => ctx.node.req;

function localPassport() {
  const passport = new Passport();
  const check = (name: string, password: string, done: any) =>
    setImmediate(done, null, password === 'right' && { name });
  passport.use(new (require('passport-local').Strategy)(check));
  passport.serializeUser((user: any, done: any) => done(null, user.name));
  passport.deserializeUser((name: string, done: any) => done(null, { name }));
  return passport;
}

describe.each(TRANSPORTS.slice(0, 2))('over $name', (transport) => {
  const start = (setUp: (app: App) => unknown, options: AppOptions = {}) => open(transport, options, setUp);

  describe.each([
    ['fromExpress', fromExpress],
    ['fromConnect', fromConnect],
  ] as [string, any][])('%s', (_, adapt) => {
    test('a form login with passport and a slow session store, a protected page and a logout', async () => {
      const store = new session.MemoryStore();
      const save = store.set.bind(store);
      store.set = (...args: unknown[]) => setTimeout(save, 40, ...args);
      const passport = localPassport();
      const { ask } = await start((app) => {
        app.use(adapt(sessions({ store })), adapt(passport.session()), adapt(express.urlencoded()));
        const login = adapt(passport.authenticate('local', { successRedirect: '/me', failureRedirect: '/login' }));
        app.router
          .post('/login', () => 'unreached', { middleware: login })
          .get('/me', (ctx) => (reqOf(ctx).user ? [reqOf(ctx).user.name, reqOf(ctx).session.visits] : new Reply(401)))
          .get('/visit', (ctx) => ({ visits: (reqOf(ctx).session.visits = 1) }))
          .post('/logout', (ctx) => new Promise((resolve) => reqOf(ctx).logout(resolve)));
      });
      const logIn = (password: string) => ask('/login', { headers: FORM, body: `username=ann&password=${password}` });
      expect((await logIn('wrong')).headers.location).toBe('/login');
      const answer = await logIn('right');
      const headers = cookiesOf(answer);
      expect([answer.status, answer.headers.location, (await ask('/me')).status]).toEqual([302, '/me', 401]);
      await ask('/visit', { headers });
      expect((await ask('/me', { headers })).json).toEqual(['ann', 1]);
      await ask('/logout', { method: 'POST', headers });
      expect((await ask('/me', { headers })).status).toBe(401);
    });

    test("AsyncLocalStorage reaches the handler, and the Context's headers an answer of the middleware", async () => {
      const storage = new AsyncLocalStorage();
      const { ask } = await start((app) => {
        app.use((ctx, next) => (ctx.setHeader('x-id', '7'), ctx.setCookie('a', '1'), next()));
        app.use(
          adapt((req: any, res: any, next: any) =>
            req.url === '/' ? setImmediate(() => storage.run('kept', next)) : res.end('own'),
          ),
        );
        app.router.get('/', () => storage.getStore());
      });
      const headers = { 'x-id': '7', 'set-cookie': ['a=1; Path=/'] };
      expect([await ask('/'), await ask('/own')]).toMatchObject([
        { text: 'kept', headers },
        { text: 'own', headers },
      ]);
    });

    test.each([{}, { 'transfer-encoding': 'chunked' }])(
      'multer takes an upload, but not past bodyLimit, with %j',
      async (extra) => {
        const { ask } = await start(
          ({ router }) =>
            router.post('/', (ctx) => reqOf(ctx).file.size, { middleware: adapt(require('multer')().single('file')) }),
          { bodyLimit: 1000 },
        );
        const headers = { 'content-type': 'multipart/form-data; boundary=B', ...extra };
        const upload = (size: number) =>
          ask('/', {
            headers,
            body: `--B\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n${'a'.repeat(size)}\r\n--B--\r\n`,
          });
        expect([(await upload(10)).json, (await upload(20_000)).status]).toEqual([10, 413]);
      },
    );

    test("multer's own refusals blame the client", async () => {
      const multer = require('multer')({ limits: { fileSize: 5 } }).single('file');
      const { ask } = await start(({ router }) => router.post('/', () => 'ok', { middleware: adapt(multer) }));
      const upload = (name: string, content: string) =>
        ask('/', {
          headers: { 'content-type': 'multipart/form-data; boundary=B' },
          body: `--B\r\nContent-Disposition: form-data; name="${name}"; filename="a"\r\n\r\n${content}\r\n--B--\r\n`,
        });
      expect([(await upload('file', 'too long')).status, (await upload('other', 'a')).status]).toEqual([413, 400]);
    });

    test('express-rate-limit keeps a bucket for each client', async () => {
      const limiter = require('express-rate-limit').rateLimit({ limit: 1, validate: adapt === fromExpress });
      const { ask } = await start((app) => app.use(adapt(limiter)).router.get('/', () => 'ok'), { trustProxy: 1 });
      const from = async (ip: string) => (await ask('/', { headers: { 'x-forwarded-for': ip } })).status;
      expect([await from('192.0.2.1'), await from('192.0.2.2'), await from('192.0.2.9, 192.0.2.1')]).toEqual([
        200, 200, 429,
      ]);
    });
  });

  test('under fromConnect, what only Express has is a 500 that names fromExpress, also from a callback', async () => {
    const { ask, logs } = await start(({ router }) =>
      router
        .get('/late', () => 1, {
          middleware: fromConnect((_req, res: any) => setImmediate(() => res.status(200).cookie('a', 1))),
        })
        .get('/app', () => 1, { middleware: fromConnect((req: any) => req.app.get('env')) }),
    );
    expect([(await ask('/late')).status, (await ask('/app')).status]).toEqual([500, 500]);
    expect(logs.error.map(({ message }) => message.includes('fromExpress'))).toEqual([true, true]);
  });

  test('cookie-session sets a secure cookie behind a proxy', async () => {
    const { ask } = await start(
      (app) =>
        app
          .use(fromExpress(require('cookie-session')({ keys: ['k'], secure: true })))
          .router.get('/', (ctx) => (reqOf(ctx).session.views = (reqOf(ctx).session.views ?? 0) + 1)),
      { trustProxy: 1 },
    );
    const https = { 'x-forwarded-proto': 'https' };
    const first = await ask('/', { headers: https });
    expect(first.headers['set-cookie']![0]).toContain('secure');
    expect((await ask('/', { headers: { ...https, ...cookiesOf(first) } })).json).toBe(2);
  });

  test('cookie-parser and csrf-csrf', async () => {
    const csrf = require('csrf-csrf').doubleCsrf({ getSecret: () => 's', getSessionIdentifier: () => 'id' });
    const { ask } = await start((app) => {
      app.use(fromExpress([require('cookie-parser')(), csrf.doubleCsrfProtection]));
      app.router.get('/', (ctx) => reqOf(ctx).csrfToken()).post('/', () => 'posted');
    });
    const page = await ask('/');
    const post = async (token: string) =>
      (await ask('/', { method: 'POST', headers: { ...cookiesOf(page), 'x-csrf-token': token } })).status;
    expect([await post(page.text), await post('forged')]).toEqual([200, 403]);
  });

  test('passport-jwt', async () => {
    const { Strategy, ExtractJwt } = require('passport-jwt');
    const strategy = new Strategy(
      { secretOrKey: 's', jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken() },
      (claims: any, done: any) => done(null, claims),
    );
    const guard = fromExpress(new Passport().use(strategy).authenticate('jwt', { session: false }));
    const { ask } = await start(({ router }) => router.get('/', (ctx) => reqOf(ctx).user.sub, { middleware: guard }));
    const authorization = `Bearer ${require('jsonwebtoken').sign({ sub: 'ann' }, 's')}`;
    expect([(await ask('/', { headers: { authorization } })).text, (await ask('/')).status]).toEqual(['ann', 401]);
  });

  test('morgan and pino-http log the status that was sent', async () => {
    const lines: string[] = [];
    const stream = { write: (line: string) => lines.push(line.trim()) };
    const { ask } = await start((app) => {
      app.use(fromExpress(require('morgan')(':method :url :status :res[content-length]', { stream })));
      app.use(fromExpress(require('pino-http')({}, stream)));
      app.router.get('/a', (ctx) => (reqOf(ctx).log.info('inside'), new Reply(201, 'abc')));
    });
    await ask('/a?b');
    await until(() => lines.length === 3);
    expect(lines).toEqual(
      expect.arrayContaining([
        'GET /a?b 201 3',
        expect.stringContaining('"inside"'),
        expect.stringContaining('"statusCode":201'),
      ]),
    );
  });

  test('serve-static and swagger-ui-express, each under its prefix', async () => {
    const swagger = require('swagger-ui-express');
    const { ask } = await start((app) => {
      app.use(fromExpress(require('serve-static')(project({ 'a.txt': 'a'.repeat(200_000) })), { mount: '/assets' }));
      app.use(
        fromExpress([swagger.serve, swagger.setup({ openapi: '3.1.0', info: { title: 'Shop' } })], { mount: '/docs' }),
      );
    });
    expect((await ask('/assets/a.txt')).bytes).toHaveLength(200_000);
    expect(await ask('/assets/a.txt', { headers: { range: 'bytes=0-1' } })).toMatchObject({ status: 206, text: 'aa' });
    expect([(await ask('/assets/b.txt')).status, (await ask('/a.txt')).status]).toEqual([404, 404]);
    expect([(await ask('/docs')).headers.location, (await ask('/docs/swagger-ui-init.js')).text]).toEqual([
      '/docs/',
      expect.stringContaining('Shop'),
    ]);
  });

  test('a Router and a whole app run, and pass on what they do not take', async () => {
    const router = express
      .Router()
      .get('/:id', (req, res) => void res.json([req.baseUrl, req.params.id, req.query.q, req.secure]));
    const legacy = express().get('/old', (req, res) => void res.send(`${req.ip} ${req.protocol}`));
    const { ask } = await start(
      (app) =>
        app
          .use(fromExpress(router, { mount: '/items' }), fromExpress(legacy))
          .router.get('/items/a/new', (ctx) => reqOf(ctx).url),
      { trustProxy: 1 },
    );
    const headers = { 'x-forwarded-for': '192.0.2.1', 'x-forwarded-proto': 'https' };
    expect((await ask('/items/7?q=x', { headers })).json).toEqual(['/items', '7', 'x', true]);
    expect([(await ask('/old', { headers })).text, (await ask('/items/a/new')).text]).toEqual([
      '192.0.2.1 https',
      '/items/a/new',
    ]);
  });

  test('no spelling of a path gets around a mounted guard', async () => {
    const guard = fromExpress((_req: any, res: any) => res.sendStatus(403), { mount: '/admin' });
    const { ask } = await start(
      (app) =>
        app
          .use(guard)
          .router.get('/admin[/users]', () => 'secret')
          .get('/administrator', () => 'open'),
      { caseSensitive: false },
    );
    const paths = ['/admin', '/admin/', '/%61dmin/users', '/ADMIN/users', '/administrator'];
    expect(await Promise.all(paths.map(async (path) => (await ask(path)).status))).toEqual([403, 403, 403, 403, 200]);
  });

  test('with compression, each event of a stream arrives before the next is made', async () => {
    let received = '';
    async function* events() {
      yield 'data: 1\n\n';
      await until(() => received !== '');
      yield 'data: 2\n\n';
    }
    const { app, server } = await serve({}, (each) =>
      each
        .use(fromExpress(require('compression')()))
        .router.get('/', () => new Reply(200, events(), { 'content-type': 'text/event-stream' })),
    );
    const isSocket = transport.name !== 'fetch';
    const response = await (isSocket
      ? fetch(server.url)
      : app.fetch(new Request(server.url, { headers: { 'accept-encoding': 'gzip' } })));
    expect(response.headers.get('content-encoding')).toBe('gzip');
    for await (const chunk of isSocket ? response.body! : response.body!.pipeThrough(new DecompressionStream('gzip')))
      received += Buffer.from(chunk);
    expect(received).toBe('data: 1\n\ndata: 2\n\n');
  });

  test('a hook that throws when the head is written is a logged 500', async () => {
    const breakHead = (_req: any, res: any, next: any) => {
      res.writeHead = () => JSON.parse('broken');
      next();
    };
    const { ask, logs } = await start((app) => app.use(fromConnect(breakHead)).router.get('/', () => sleep(1, 'a')));
    expect([(await ask('/')).status, logs.error.length]).toEqual([500, 1]);
  });
});

test('what is no middleware is refused', () => {
  expect(thrownBy(() => fromExpress(undefined as any)).message).toContain('takes a function');
  expect(thrownBy(() => fromExpress((_e: any, _q: any, _s: any, _n: any) => {})).message).toContain('onError');
  expect(thrownBy(() => fromExpress(() => {}, { mount: '/users/:id' })).message).toContain('without parameters');
});

test('Express 4 works as 5 does', async () => {
  const cwd = installed({
    'main.js': `const express = require('express'); const { createApp, fromExpress } = require('routemark');
      createApp().then(async (app) => {
        app.use(fromExpress((req, res) => res.json([req.query, req.ip, typeof req.param]), { mount: '/a' }));
        const server = await app.listen(0);
        console.log(await (await fetch(server.url + '/a?b[c]=1')).text());
        await app.close();
      });`,
  });
  // The express beside routemark's own sources is version 5.
  const preload = `const Module = require('module'), resolve = Module._resolveFilename;
    Module._resolveFilename = (name, ...rest) => resolve.call(Module, name === 'express' ? '${ROOT}/node_modules/express4' : name, ...rest); require('./main.js')`;
  expect((await startNode(['-e', preload], cwd).exited).stdout).toBe('[{"b":{"c":"1"}},"127.0.0.1","function"]\n');
});

test.each([
  [['express'], 'fromExpress\n'],
  [[], 'ERR_MIDDLEWARE fromExpress needs express.\nRun: npm install express\n'],
])('where routemark cannot see express, it looks in a project that has %j', async (packages, expected) => {
  const main = `const Module = require('module'), load = Module._load;
    Module._load = (name, parent, ...rest) =>
      load(name === 'express' && parent.filename.startsWith(${JSON.stringify(ROOT)}) ? './not-installed' : name, parent, ...rest);
    try { console.log(require('routemark').fromExpress([() => {}, () => {}]).name); }
    catch (error) { console.log(error.code, error.message); }`;
  expect((await startNode(['-e', main], installed({}, packages), { NODE_PATH: '' }).exited).stdout).toBe(expected);
});

test('an upload to multer that its client cancels is not logged as a failure', async () => {
  const { app, server, logs } = await serve();
  const answered = new Promise((resolve) => app.onResponse((_ctx, { status }) => resolve(status)));
  app.use((_ctx, next) => {
    setImmediate(() => client.destroy());
    return next();
  });
  app.router.post('/', () => 'ok', { middleware: fromExpress(require('multer')().single('file')) });
  const client = require('node:net').connect(server.port, '127.0.0.1');
  client.write(
    'POST / HTTP/1.1\r\nHost: a\r\nContent-Type: multipart/form-data; boundary=B\r\nContent-Length: 999\r\n\r\n--B\r\n',
  );
  expect(await answered).toBe(499);
  await server.close();
  expect(logs.error).toEqual([]);
});
