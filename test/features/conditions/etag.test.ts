import compression from 'compression';
import { Readable } from 'node:stream';
import { etag, file, fromConnect, html, HttpError, json, precondition, Reply } from 'routemark';
import { serve } from '../../support/serve';
import { open, TRANSPORTS } from '../../support/transports';

const WEAK = /^W\/"[\w-]+"$/;
const having = (tag: string | undefined, method = 'GET') => ({ method, headers: { 'if-none-match': tag! } });

describe.each(TRANSPORTS)('through $name', (transport) => {
  const shared = new Reply(200, 'same', { 'cache-control': 'no-cache', vary: 'Cookie', 'content-language': 'en' });
  const opened = open(transport, {}, (app) => {
    app.use(etag());
    const { router } = app;
    router.add({ path: '/json', handler: (ctx) => ({ n: ctx.query.get('n') }) });
    router.get('/html', async () => html`<p>ä</p>`);
    router.get('/bytes', () => Buffer.from([1, 2, 3]));
    router.get('/empty', () => '');
    router.get('/shared', () => shared);
    router.get('/stream', () => Readable.from(['a']));
    router.get('/created', () => json({}, 201));
    router.get('/missing', () => new HttpError(404));
    router.get('/own', () => new Reply(200, 'a', { etag: '"own"' }));
    router.get('/own-stream', () => new Reply(200, Readable.from(['a']), { etag: '"own"' }));
    router.get('/set', (ctx) => (ctx.setHeader('etag', '"own"'), 'a'));
    router.get('/checked', (ctx) => (precondition(ctx, { etag: 'own' }), 'a'));
    router.get('/file', () => file(__filename));
  });

  test.each(['/json', '/html', '/bytes', '/empty'])('%s gets a weak tag, and then a 304', async (path) => {
    const { ask } = await opened;
    const tag = (await ask(path)).headers.etag;
    expect(tag).toMatch(WEAK);
    expect((await ask(path, { method: 'HEAD' })).headers.etag).toBe(tag);
    for (const method of ['GET', 'HEAD']) {
      expect(await ask(path, having(tag, method))).toMatchObject({ status: 304, text: '', headers: { etag: tag } });
    }
  });

  test('another body has another tag', async () => {
    const { ask } = await opened;
    const tag = (await ask('/json?n=1')).headers.etag;
    expect(await ask('/json?n=2', having(tag))).toMatchObject({ status: 200, json: { n: '2' } });
  });

  test('a 304 keeps what a cache needs, and leaves a reply that is used again as it was', async () => {
    const { ask } = await opened;
    const { headers } = await ask('/shared', having((await ask('/shared')).headers.etag));
    expect(headers).toMatchObject({ 'cache-control': 'no-cache', vary: 'Cookie' });
    expect(Object.keys(headers).filter((name) => name.startsWith('content-'))).toEqual([]);
    expect(await ask('/shared')).toMatchObject({ status: 200, text: 'same' });
  });

  test.each([
    ['GET', '/stream', 200],
    ['GET', '/created', 201],
    ['GET', '/missing', 404],
    ['POST', '/json', 200],
  ])('%s %s is left alone', async (method, path, status) => {
    const answer = await (await opened).ask(path, having('*', method));
    expect([answer.status, answer.headers.etag]).toEqual([status, undefined]);
  });

  test.each(['/own', '/own-stream', '/set', '/checked'])('%s keeps its own tag, which counts', async (path) => {
    const { ask } = await opened;
    expect((await ask(path)).headers.etag).toBe('"own"');
    expect(await ask(path, having('"own"'))).toMatchObject({ status: 304, headers: { etag: '"own"' } });
  });

  test('a file keeps its strong tag', async () => {
    expect((await (await opened).ask('/file')).headers.etag).toMatch(/^"/);
  });

  test('a weak tag never passes If-Match', async () => {
    const { ask } = await opened;
    const answer = await ask('/json', { headers: { 'if-match': (await ask('/json')).headers.etag! } });
    expect(answer).toMatchObject({ status: 412, json: { message: expect.stringContaining('If-Match') } });
  });
});

test('one tag stands for the plain and the compressed body', async () => {
  const { ask } = await serve({}, (app) => {
    app.use(fromConnect(compression({ threshold: 0 })));
    app.router.get('/', () => 'text', { middleware: etag() });
  });
  const { headers } = await ask('/', { headers: { 'accept-encoding': 'gzip' } });
  expect(headers['content-encoding']).toBe('gzip');
  expect((await ask('/', having(headers.etag))).status).toBe(304);
});

test('options are refused', () => {
  expect(() => (etag as (options: object) => unknown)({ weak: false })).toThrow('Write: app.use(etag())');
});

describe.each(TRANSPORTS)('middleware around it, through $name', (transport) => {
  let kept: Reply | undefined;
  const opened = open(transport, {}, (app) => {
    app.use(async (ctx, next) => {
      if (ctx.path === '/before') ctx.setHeader('x-early', '1');
      const reply = await next();
      if (ctx.path === '/read') reply.headers.set('x-seen', reply.headers.get('etag')!);
      if (ctx.path === '/delete') reply.headers.delete('etag');
      if (ctx.path === '/set') ctx.setHeader('etag', '"later"');
      if (ctx.path === '/keep') kept = reply;
      if (ctx.path === '/throw') throw new HttpError(409);
      return ctx.path === '/replace' ? json('other') : reply;
    });
    app.router.get('/kept', () => kept);
    app.router.get('/{any}', () => 'a', { middleware: [etag()] });
  });

  test('sees the tag, and has the last word on it', async () => {
    const { ask } = await opened;
    const tag = (await ask('/keep')).headers.etag;
    expect(tag).toMatch(WEAK);
    expect((await ask('/kept')).headers.etag).toBe(tag);
    expect((await ask('/before')).headers).toMatchObject({ etag: tag, 'x-early': '1' });
    expect((await ask('/read')).headers).toMatchObject({ etag: tag, 'x-seen': tag });
    expect((await ask('/set')).headers.etag).toBe('"later"');
    for (const path of ['/delete', '/replace', '/throw']) expect((await ask(path)).headers.etag).toBeUndefined();
  });
});
