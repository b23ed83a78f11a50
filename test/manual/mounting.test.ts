// In a process of its own, because jest cannot load @fastify/middie. test/package/hosts.test.mjs runs the page's sample
// for Lambda, and the cluster of deployment.md.
import { installed, startNode } from '../support/child';
import { findSample } from './pages';

const program = (sample: string) => `
  import { once } from 'node:events';
  import { createServer } from 'node:http';
  import { createApp } from 'routemark';

  const app = await createApp({});
  app.router.get('cart', '/cart', (ctx) => ctx.url('cart'));

  ${sample}

  await inFastify.ready();
  for (const listener of [inExpress, inFastify.routing, inKoa.callback()]) {
    const server = createServer(listener).listen(0, '127.0.0.1');
    await once(server, 'listening');
    console.log(await (await fetch('http://127.0.0.1:' + server.address().port + '/shop/cart')).text());
    server.close().closeAllConnections();
  }
  console.log(await (await inHono.request('/shop/cart')).text());`;

test('mounted in Express, Fastify, Koa and Hono, the app answers and links under the prefix', async () => {
  const files = { 'main.mjs': program(findSample('docs/frameworks.md', 'inKoa')) };
  const cwd = installed(files, ['@fastify', 'express', 'fastify', 'hono', 'koa', 'tsyringe']);

  const result = await startNode(['main.mjs'], cwd).exited;

  expect(result).toMatchObject({ status: 0, stdout: '/shop/cart\n'.repeat(4), stderr: '' });
}, 60_000);
