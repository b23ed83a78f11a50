import { AsyncLocalStorage } from 'node:async_hooks';
import { cpSync } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { fromConnect, Get, HttpError, json, Reply, RouteGroup } from 'routemark';
import { Lifecycle, scoped } from 'tsyringe';
import { installed, ROOT, startNode } from '../../support/child';
import { until } from '../../support/client';
import { serve } from '../../support/serve';
import { open, TRANSPORTS } from '../../support/transports';

const fail = (error: unknown) => () => Promise.reject(error);

describe.each(TRANSPORTS)('over $name', (transport) => {
  test('onResponse runs once for every request, with the status that was sent', async () => {
    const seen: unknown[] = [];
    const onError = (error: any) => (error.message === 'own' ? json({}, 503) : undefined);
    const { ask, logs } = await open(transport, { onError }, (app) => {
      app.onResponse(() => JSON.parse('broken'));
      app.onResponse((ctx, { status, error, ms }) => seen.push([ctx.path, status, (error as Error)?.message, ms > 0]));
      app.router
        .get('/stream', () => Readable.from(['a', 'b']))
        .get('/own', fail(new Error('own')))
        .get('/connect', () => 1, { middleware: fromConnect((_req, res) => res.writeHead(401).end()) });
    });
    for (const path of ['/stream', '/own', '/connect', '/missing']) await ask(path);
    await until(() => seen.length === 4);
    expect(seen).toEqual([
      ['/stream', 200, undefined, true],
      ['/own', 503, 'own', true],
      ['/connect', 401, undefined, true],
      ['/missing', 404, undefined, true],
    ]);
    // The listener that throws, four times, and the error that onError answered.
    expect([logs.error.length, logs.error.some(({ message }) => message === 'own')]).toEqual([5, true]);
  });

  test("errors of http-errors and Boom keep their status and headers, and a bare status is another server's", async () => {
    const errors: Record<string, unknown> = {
      'http-errors': require('http-errors')(429, 'Slow down', { headers: { 'retry-after': '5' } }),
      boom: require('@hapi/boom').unauthorized('Who?', 'Bearer'),
      hidden: require('http-errors')(502, 'secret'),
      axios: Object.assign(new Error('secret'), { status: 404 }),
    };
    const { ask, logs } = await open(transport, {}, ({ router }) =>
      router
        .get('/returned', () => new HttpError(410))
        .get('/{name}', (ctx) => Promise.reject(errors[ctx.params.name!])),
    );
    expect(await ask('/http-errors')).toMatchObject({
      status: 429,
      headers: { 'retry-after': '5' },
      json: { message: 'Slow down' },
    });
    expect(await ask('/boom')).toMatchObject({ status: 401, headers: { 'www-authenticate': 'Bearer error="Who?"' } });
    expect([(await ask('/returned')).status, logs.error]).toEqual([410, []]);
    for (const path of ['/hidden', '/axios'])
      expect(await ask(path)).toMatchObject({ status: 500, text: expect.not.stringContaining('secret') });
  });

  test('AsyncLocalStorage reaches generators, and from `before` also onError, onResponse and the logger', async () => {
    const storage = new AsyncLocalStorage<string>();
    const seen: string[] = [];
    const note = (where: string) => void seen.push(`${where} ${storage.getStore()}`);
    const logger = { ...console, error: () => note('logger') };
    const { ask } = await open(transport, { logger, onError: () => note('onError') }, (app) => {
      app.before((ctx, next) => storage.run(ctx.path, next)).onResponse(() => note('onResponse'));
      app.router.get('/fail', fail(new Error('x'))).get('/rows', async function* () {
        yield `${storage.getStore()} `;
        yield `${storage.getStore()}`;
      });
    });
    await ask('/fail');
    await until(() => seen.length === 3);
    expect(seen).toEqual(['onError /fail', 'logger /fail', 'onResponse /fail']);
    expect((await ask('/rows')).text).toBe('/rows /rows');
  });

  test.each([
    ['ASCII text', () => 'a,b'],
    ['other text', () => 'ä,€'],
    ['bytes', () => Buffer.from('a,b')],
    ['a Blob', () => new Blob(['a,b'])],
    ['events', () => new Reply(200, Readable.from(['data: a\n\n']), { 'content-type': 'text/event-stream' })],
    ['nothing', () => undefined],
  ])('a Latin-1 header is the same bytes beside %s', async (_, body) => {
    const name = 'attachment; filename="größe.csv"';
    const { ask } = await open(transport, {}, ({ router }) =>
      router.get('/', (ctx) => (ctx.setHeader('content-disposition', name), body())),
    );
    expect((await ask('/')).headers['content-disposition']).toBe(name);
  });
});

test('a set of headers that node:http refuses is a logged 500', async () => {
  const { ask, logs } = await serve({}, ({ router }) => router.get('/', () => new Reply(200, 'a', { trailer: 'x' })));
  expect([(await ask('/')).status, logs.error.length]).toEqual([500, 1]);
});

test.each(['/node', '/web'])(
  'a client that leaves before the first chunk of %s closes the source and the services',
  async (path) => {
    const events: unknown[] = [];
    @scoped(Lifecycle.ContainerScoped)
    class Lease {
      dispose() {
        events.push('lease');
      }
    }
    @RouteGroup()
    class Silent {
      constructor(_lease: Lease) {}
      @Get('/node') node() {
        return new PassThrough().on('close', () => events.push('source'));
      }
      @Get('/web') web() {
        return new ReadableStream({ cancel: () => void events.push('source') });
      }
    }
    const { server } = await serve({ controllers: Silent }, (app) =>
      app.onResponse((ctx, { status }) => events.push(`${status} ${ctx.ip}`)),
    );
    const leaving = new AbortController();
    const asked = fetch(server.url + path, { signal: leaving.signal }).catch(() => {});
    await sleep(200);
    leaving.abort();
    await asked;
    await until(() => events.length === 3);
    expect(events.sort()).toEqual(['499 127.0.0.1', 'lease', 'source']);
  },
);

test('replies, errors, records and the Context of a second installed copy behave as our own', async () => {
  const cwd = installed(
    {
      'main.js': `const ours = require('routemark'), other = require('./copy/dist');
        class Users {
          static inject = [other.Context];
          constructor(ctx) { this.ctx = ctx; }
          show() {
            const { kind } = this.ctx.params;
            if (kind === 'error') throw new other.HttpError(404);
            return kind === 'json' ? other.json({}, 403) : other.html\`<p>\${ours.html\`<b>\`}\`;
          }
        }
        other.Get('/{kind}')(Users.prototype, 'show', { value() {} });
        ours.discoverControllers(Users).then(async (app) => {
          app.router.add(other.RouteRecord.get('r', '/record', () => 'record'));
          for (const path of ['error', 'json', 'html', 'record']) {
            const response = await app.fetch(new Request('http://localhost/' + path));
            console.log(response.status, response.ok ? await response.text() : '');
          }
          class Own extends ours.HttpError {}
          console.log(new other.HttpError(400) instanceof ours.HttpError, new ours.HttpError(400) instanceof Own);
        });`,
    },
    ['tsyringe', 'reflect-metadata', 'class-transformer'],
  );
  cpSync(`${ROOT}/dist`, `${cwd}/copy/dist`, { recursive: true });
  expect(await startNode(['main.js'], cwd).exited).toMatchObject({
    stderr: '',
    stdout: '404 \n403 \n200 <p><b>\n200 record\ntrue false\n',
  });
});
