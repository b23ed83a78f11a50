import { createAdaptorServer } from '@hono/node-server';
import express from 'express';
import { Hono } from 'hono';
import { once } from 'node:events';
import { createServer } from 'node:http';
import * as http2 from 'node:http2';
import { createApp } from 'routemark';
import { send } from '../support/client';
import { portOf } from '../support/transports';

const made = createApp().then((app) => {
  app.router.post('/echo/{id}', async (ctx) => ({ ...ctx.params, host: ctx.host, body: await ctx.body() }));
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
