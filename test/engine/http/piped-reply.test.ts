import { Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { serve } from '../../support/serve';

test('a reply that middleware has piped is cut off when its source fails', async () => {
  const failure = new Error('The disk has gone');
  const { ask, logs } = await serve({}, (app) => {
    app.use(async (_, next) => {
      const reply = await next();
      reply.body = (reply.body as Readable).pipe(createGzip());
      return reply;
    });
    app.router.get('/', () => {
      const source = new Readable({ read() {} });
      source.push('a');
      setTimeout(() => source.destroy(failure), 20);
      return source;
    });
  });
  expect(
    await ask('/').then(
      ({ status }) => status,
      () => 'cut off',
    ),
  ).not.toBe(200);
  expect(logs.error).toHaveLength(1);
});
