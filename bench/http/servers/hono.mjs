import { Hono } from 'hono';
import { listPaths, ready, Users } from './shared.mjs';

const users = new Users();
const app = new Hono();
for (const path of listPaths(':id')) app.get(path, (c) => c.json(users.find(Number(c.req.param('id')))));

const options = { fetch: app.fetch, port: 0, hostname: '127.0.0.1' };
if (globalThis.Bun) {
  ready(globalThis.Bun.serve(options).port);
} else {
  const { serve } = await import('@hono/node-server');
  serve(options, ({ port }) => ready(port));
}
