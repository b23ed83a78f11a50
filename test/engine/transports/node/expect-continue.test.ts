import { once } from 'node:events';
import { request } from 'node:http';
import express from 'express';
import { fromConnect, HttpError } from 'routemark';
import { serve } from '../../../support/serve';

const served = serve({ bodyLimit: 100, onError: async () => undefined }, ({ router }) =>
  router
    .put('/read', (ctx) => ctx.body())
    .put('/unread', () => 'ok')
    .put('/guarded', (ctx) => ctx.body(), { middleware: () => Promise.reject(new HttpError(401)) })
    .put('/connect', (ctx) => ctx.body(), { middleware: fromConnect(express.text()) }),
);

test.each([
  ['/read', 5, [100, 200]],
  ['/connect', 5, [100, 200]],
  ['/unread', 5, [200]],
  ['/guarded', 5, [401]],
  ['/read', 500, [413]],
  ['/connect', 500, [413]],
  ['/missing', 5, [404]],
])('%s with %d bytes gets %j', async (path, size, expected) => {
  const statuses: number[] = [];
  const headers = { expect: '100-continue', 'content-length': size, 'content-type': 'text/plain' };
  const req = request((await served).server.url + path, { method: 'PUT', headers, agent: false });
  req.on('error', () => {}).on('continue', () => (statuses.push(100), req.end('a'.repeat(size))));
  statuses.push((await once(req, 'response'))[0].statusCode);
  req.destroy();
  expect(statuses).toEqual(expected);
});
