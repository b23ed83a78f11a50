import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerOptions } from 'node:http';
import type { AddressInfo } from 'node:net';
import { sendRaw } from '../../../support/client';
import { atEnd, recordedApp } from '../../../support/serve';

/** What the option does, for a Node that lacks it. */
function endUnread(req: IncomingMessage): void {
  const { _readableState: state } = req as unknown as { _readableState: object };
  Object.assign(state, { ended: true, endEmitted: true, destroyed: true, closed: true, closeEmitted: true });
}

test.each(['body', 'bytes', 'stream'])('under optimizeEmptyRequests, ctx.%s() finds an empty body', async (name) => {
  const { app, logs } = await recordedApp({}, ({ router }) => {
    router.post('/body', async (ctx) => [(await ctx.body()) === undefined]);
    router.post('/bytes', async (ctx) => [(await ctx.bytes()).length === 0]);
    router.post('/stream', async (ctx) => [(await ctx.stream().toArray()).length === 0]);
  });
  const server = createServer({ optimizeEmptyRequests: true } as ServerOptions, (req, res) => {
    if (!req.readableEnded) endUnread(req);
    app.handler(req, res);
  }).listen(0, '127.0.0.1');
  atEnd(() => server.close());
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  const reply = await sendRaw(port, `POST /${name} HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n`);
  expect(reply).toMatch(/^HTTP\/1.1 200 .*\[true\]$/s);
  expect(logs.error).toEqual([]);
});
