// The files of this folder are copied into an example, beside what `routemark client` writes with the flags of clients.json.
import assert from 'node:assert/strict';
import type { App } from 'routemark';

type Route = App['router']['routes'][number];

const label = ({ method, path, version }: Route) => [method, path, version].filter(Boolean).join(' ');

/**
 * Makes the calls over a socket, and fails if a route has given no success by their end.
 * @param notJson matches the labels of the routes that need none
 */
export async function callEveryRoute(app: App, call: (baseUrl: string) => Promise<void>, notJson?: RegExp) {
  const called = new Set<string>();
  app.onResponse((ctx, { status }) => {
    if (ctx.route && status < 300) called.add(label(ctx.route));
  });
  const server = await app.listen(0);
  try {
    await call(server.url);
    await app.idle();
  } finally {
    await app.close();
  }
  const uncalled = app.router.routes.map(label).filter((route) => !called.has(route) && !notJson?.test(route));
  assert.deepEqual(uncalled, []);
  console.log('Every JSON route was called');
}
