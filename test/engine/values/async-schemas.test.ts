import { installed, startNode } from '../../support/child';

// In a process of its own, which an unhandled rejection would end.
test.each(['zod', 'zod/v3'])('an async rule of %s that rejects fails its request and nothing else', async (zod) => {
  const main = `const { z } = require('${zod}');
    const { Body, createApp, Post, QueryParam, Returns } = require('routemark');
    let calls = 0;
    const failing = z.string().refine(async () => { calls++; throw new Error('The database is down'); });
    class Users { body() {} query() {} reply() { return { name: 'a' }; } }
    Body(z.object({ name: z.array(failing).or(failing) }))(Users.prototype, 'body', 0);
    QueryParam('name', { schema: failing })(Users.prototype, 'query', 0);
    Returns(z.object({ name: failing }))(Users.prototype, 'reply', { value() {} });
    for (const name of ['body', 'query', 'reply']) Post('/' + name)(Users.prototype, name, { value() {} });
    createApp({ controllers: Users, logger: { error() {} } }).then(async (app) => {
      const json = { body: '{"name":"a"}', headers: { 'content-type': 'application/json' } };
      for (const [path, init] of [['body', json], ['body', { body: new URLSearchParams('name=a') }], ['query?name=a'], ['reply']]) {
        console.log((await app.fetch(new Request('http://localhost/' + path, { method: 'POST', ...init }))).status, calls);
      }
    });`;
  expect(await startNode(['-e', main], installed({}, ['zod'])).exited).toMatchObject({
    status: 0,
    stdout: '500 1\n500 2\n500 3\n500 4\n',
  });
});
