import fc from 'fast-check';
import { once } from 'node:events';
import { createServer, get, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fromConnect } from 'routemark';
import { until } from '../../support/client';
import { atEnd, recordedApp, serve } from '../../support/serve';

const script = fc.record({
  status: fc.option(fc.constantFrom(201, 202, 404, 503), { nil: undefined }),
  message: fc.option(fc.constantFrom('Fine', 'Not now'), { nil: undefined }),
  writesHead: fc.boolean(),
  waitsForBody: fc.boolean(),
});

async function ask(port: number) {
  const response = await new Promise<IncomingMessage>((resolve) =>
    get({ host: '127.0.0.1', port, agent: false }, resolve),
  );
  return [response.statusCode, response.statusMessage, (await response.toArray()).join('')];
}

test('middleware sees and sends the status line as it does on bare node:http', async () => {
  let current: typeof script extends fc.Arbitrary<infer T> ? T : never;
  const middleware = (req: IncomingMessage, res: ServerResponse) => {
    const seen = `${res.statusCode} ${res.statusMessage}`;
    const answer = () => {
      if (current.status) res.statusCode = current.status;
      if (current.message) res.statusMessage = current.message;
      if (current.writesHead) res.writeHead(res.statusCode);
      res.end(seen);
    };
    if (current.waitsForBody) req.once('end', answer).resume();
    else answer();
  };
  const { server } = await serve({}, (app) => app.use(fromConnect(middleware)));
  const bare = createServer(middleware).listen(0, '127.0.0.1');
  atEnd(() => bare.close());
  await once(bare, 'listening');

  const property = fc.asyncProperty(script, async (each) => {
    current = each;
    expect(await ask(server.port)).toEqual(await ask((bare.address() as AddressInfo).port));
  });
  await fc.assert(property, { seed: 19, numRuns: 60 });
});

test.each([[new Error('The upstream is gone')], [undefined]])(
  'under fetch, a response that middleware destroys with %s before its head is a 500',
  async (error) => {
    const statuses: number[] = [];
    const { app } = await recordedApp({}, (app) =>
      app.use(fromConnect((_req, res) => res.destroy(error))).onResponse((_ctx, { status }) => statuses.push(status)),
    );
    expect((await app.fetch(new Request('http://localhost/'))).status).toBe(500);
    await until(() => statuses.length > 0, 2000);
    expect(statuses).toEqual([500]);
  },
  5000,
);

test('under fetch, a status from middleware that no Response can have is a logged 500', async () => {
  const { app, logs } = await recordedApp({}, (app) => app.use(fromConnect((_req, res) => res.writeHead(799).end())));
  expect((await app.fetch(new Request('http://localhost/'))).status).toBe(500);
  expect(logs.error).toMatchObject([{ message: expect.stringContaining('200 to 599') }]);
});

test('a hook that throws once the head is written is logged, and the connection is cut', async () => {
  const failure = new Error('The store is down');
  const breakEnd = fromConnect((_req, res, next) => {
    res.end = () => {
      res.writeHead(200);
      throw failure;
    };
    next();
  });
  const { ask, logs } = await serve({}, (app) => app.use(breakEnd).router.get('/', () => 'a'));
  await expect(ask('/')).rejects.toMatchObject({ code: 'ECONNRESET' });
  expect(logs.error).toEqual([failure]);
});
