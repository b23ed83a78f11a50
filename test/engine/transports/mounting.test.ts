import { createAdaptorServer } from '@hono/node-server';
import express from 'express';
import { Hono } from 'hono';
import { once } from 'node:events';
import { createServer } from 'node:http';
import * as http2 from 'node:http2';
import Koa from 'koa';
import { Readable } from 'node:stream';
import { createApp, fromConnect, fromExpress } from 'routemark';
import { installed, startNode } from '../../support/child';
import { send } from '../../support/client';
import { recordedApp } from '../../support/serve';
import { portOf } from '../../support/transports';

const made = createApp().then((app) => {
  app.router.post('/echo/{id}', async (ctx) => ({ ...ctx.params, host: ctx.host, body: await ctx.body() }));
  app.router.get('self', '/self', (ctx) => Readable.from([ctx.url('self'), ' ', String(ctx.ip)]));
  return app;
});
const init = { json: { a: 1 }, headers: { host: 'a.test' } };
const expected = { id: '7', host: 'a.test', body: { a: 1 } };

test('Express: a parsed body is used, and a miss is passed on', async () => {
  const outer = express()
    .use(express.json(), (await made).handler)
    .use((_req, res) => void res.send('from Express'));
  const port = await portOf(createServer(outer));
  expect((await send(port, '/echo/7', init)).json).toEqual(expected);
  expect((await send(port, '/other')).text).toBe('from Express');
});

describe('Express: the bytes of a body that its parser has read', () => {
  async function postThrough(parser: express.RequestHandler) {
    const { app, logs } = await recordedApp({}, ({ router }) => router.post('/', (ctx) => ctx.bytes()));
    const { status, text } = await send(await portOf(createServer(express().use(parser, app.handler))), '/', init);
    return { status, text, errors: logs.error };
  }

  test.each([
    ['req.body', express.raw({ type: '*/*' })],
    ['req.rawBody', express.json({ verify: (req, _res, rawBody) => Object.assign(req, { rawBody }) })],
  ])('are found in %s', async (_, parser) => {
    expect(await postThrough(parser)).toEqual({ status: 200, text: '{"a":1}', errors: [] });
  });

  test('are an error that says how to keep them, if they are gone', async () => {
    expect(await postThrough(express.json())).toMatchObject({
      status: 500,
      errors: [{ code: 'ERR_BODY_CONSUMED', message: expect.stringContaining('req.rawBody') }],
    });
  });
});

test('Hono', async () => {
  const { fetch } = new Hono().mount('/sub', (await made).fetch);
  const port = await portOf(createAdaptorServer({ fetch, overrideGlobalObjects: false }) as any);
  expect((await send(port, '/sub/echo/7', init)).json).toEqual(expected);
});

test('node:http2', async () => {
  const session = http2.connect(`http://127.0.0.1:${await portOf(http2.createServer((await made).handler) as any)}`);
  const stream = session.request({
    ':method': 'POST',
    ':path': '/echo/7',
    ':authority': 'a.test',
    'content-type': 'application/json',
  });
  const [headers] = await once(stream.end('{"a":1}'), 'response');
  const body = JSON.parse((await stream.toArray()).join(''));
  session.close();
  expect([headers[':status'], body]).toEqual([200, expected]);
});

test('node:http2: Express middleware reads the body and answers, also after Connect middleware', async () => {
  const { app } = await recordedApp({}, (app) => {
    app.use(fromConnect((_req, _res, next) => next()));
    app.use(fromExpress([express.json(), (req: any, res: any) => res.status(201).cookie('a', '1').json(req.body)]));
  });
  const session = http2.connect(`http://127.0.0.1:${await portOf(http2.createServer(app.handler) as any)}`);
  const stream = session.request({ ':method': 'POST', 'content-type': 'application/json', 'content-length': 7 });
  const [headers] = await once(stream.end('{"a":1}'), 'response');
  const body = (await stream.toArray()).join('');
  session.close();
  expect([headers[':status'], headers['set-cookie'], body]).toEqual([201, ['a=1; Path=/'], '{"a":1}']);
});

describe('under a prefix, ctx.url is right', () => {
  const expectSelf = async (port: number) => expect((await send(port, '/shop/self')).text).toBe('/shop/self 127.0.0.1');

  test('in Hono', async () => {
    const app = await made;
    const { fetch } = new Hono().mount('/shop', (request, env) =>
      app.fetch(request, { mount: '/shop', clientIp: env.incoming.socket.remoteAddress }),
    );
    await expectSelf(await portOf(createAdaptorServer({ fetch, overrideGlobalObjects: false }) as any));
  });

  // In a process of its own, as middie requires an ES module.
  test('in Fastify', async () => {
    const main = `const fastify = require('fastify')();
      require('routemark').createApp().then(async (app) => {
        app.router.post('self', '/self', async (ctx) => [ctx.url('self'), await ctx.body()]);
        await fastify.register(require('@fastify/middie'));
        const url = await fastify.use('/shop', app.handler).listen({ host: '127.0.0.1', port: 0 });
        console.log(await (await fetch(url + '/shop/self', { method: 'POST', body: 'sent' })).text());
        await fastify.close();
      });`;
    const { stdout } = await startNode(['-e', main], installed({}, ['fastify', '@fastify'])).exited;
    expect(stdout).toBe('["/shop/self","sent"]\n');
  });

  test('in Koa', async () => {
    const app = await made;
    const koa = new Koa().use((ctx, next) => {
      if (!ctx.path.startsWith('/shop/')) return next();
      ctx.respond = false;
      app.handler(Object.assign(ctx.req, { baseUrl: '/shop', url: ctx.url.slice('/shop'.length) }), ctx.res);
    });
    await expectSelf(await portOf(createServer(koa.callback())));
  });
});

test('AWS Lambda: a stream is answered, and the request ends', async () => {
  const statuses: number[] = [];
  const app = (await made).onResponse((_ctx, { status }) => statuses.push(status));
  const http = { method: 'GET', path: '/self', sourceIp: '192.0.2.1' };
  const event = {
    version: '2.0',
    routeKey: '$default',
    rawPath: '/self',
    rawQueryString: '',
    headers: { host: 'a.test' },
    requestContext: { http },
  };
  const { body, isBase64Encoded } = await require('@codegenie/serverless-express')({ app: app.handler })(event, {});
  expect([isBase64Encoded ? atob(body) : body, statuses]).toEqual(['/self 192.0.2.1', [200]]);
});

test('Express: a body that its parser has read is held to the limit on depth', async () => {
  const port = await portOf(createServer(express().use(express.json(), (await made).handler)));
  const nest = (depth: number): unknown => (depth === 0 ? 1 : [nest(depth - 1)]);
  expect((await send(port, '/echo/7', { json: nest(10) })).status).toBe(200);
  const { status, json } = await send(port, '/echo/7', { json: nest(500) });
  expect([status, json.message]).toEqual([400, expect.stringMatching(/nest|deep/)]);
});
