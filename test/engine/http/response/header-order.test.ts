import { file, fromConnect, HttpError, json, Reply, type Context, type Middleware } from 'routemark';
import { open, TRANSPORTS } from '../../../support/transports';

function handle(ctx: Context) {
  ctx.setHeader('x-a', 'handler');
  ctx.appendHeader('x-list', 'handler');
  ctx.setCookie('id', 'handler');
  return {};
}
const after =
  (change: (reply: Reply, ctx: Context) => unknown): Middleware =>
  async (ctx, next) =>
    change(await next(), ctx);
const onRes = (headers: Record<string, string>) =>
  fromConnect(
    (_req, res, next) => (Object.entries(headers).forEach(([name, value]) => res.setHeader(name, value)), next()),
  );

describe.each(TRANSPORTS)('$name', (transport) => {
  const USUAL = ['handler', 'handler', ['id=handler; Path=/']];
  const pass = after(({ headers }) => void headers);
  test.each<[string, Middleware[], unknown[]]>([
    ['a read', [pass, pass], USUAL],
    ['a write', [pass, after(({ headers }) => headers.set('x-a', 'later'))], USUAL.with(0, 'later')],
    [
      'a delete',
      [pass, after(({ headers }) => ['x-a', 'x-list', 'set-cookie'].forEach((name) => headers.delete(name)))],
      [undefined, undefined, undefined],
    ],
    [
      'the Context after a write',
      [after(({ headers }, ctx) => (headers.set('x-a', 'no'), ctx.setHeader('x-a', 'later')))],
      USUAL.with(0, 'later'),
    ],
    [
      'a write after the Context',
      [after(({ headers }, ctx) => (ctx.setHeader('x-a', 'no'), headers.set('x-a', 'later')))],
      USUAL.with(0, 'later'),
    ],
    [
      'later additions',
      [after((_, ctx) => (ctx.appendHeader('x-list', 'b'), ctx.setCookie('id', 'b'))), pass],
      ['handler', 'handler, b', ['id=b; Path=/']],
    ],
    ['another reply', [pass, after(() => json({})), pass], USUAL],
    [
      'a copy',
      [
        after(({ body, headers }) => new Reply(200, body, headers)),
        after(({ headers }) => headers.set('x-a', 'later')),
      ],
      USUAL.with(0, 'later'),
    ],
    ['a throw', [after(({ headers }) => (headers.set('x-a', 'no'), Promise.reject(new HttpError(409))))], USUAL],
    ['Connect middleware', [onRes({ 'x-a': 'res', 'x-list': 'res' }), pass], USUAL.with(1, 'res, handler')],
    [
      'a write over Connect middleware',
      [onRes({ 'x-list': 'res' }), after(({ headers }) => headers.set('x-list', 'later'))],
      USUAL.with(1, 'later'),
    ],
  ])('%s', async (_, middleware, expected) => {
    const { app, ask } = await open(transport, {});
    app.router.get('/', handle, { middleware });
    const { headers } = await ask('/');
    expect([headers['x-a'], headers['x-list'], headers['set-cookie']]).toEqual(expected);
  });

  test("middleware reads the Context's headers on any reply", async () => {
    const { app, json } = await open(transport, {});
    app.use(after(({ headers }) => [headers.get('x-a'), headers.getSetCookie()]));
    app.router.get('/plain', handle);
    app.router.get('/file', (ctx) => (handle(ctx), file(__filename)));
    for (const path of ['/plain', '/file']) expect(await json(path)).toEqual(['handler', ['id=handler; Path=/']]);
  });

  test("a reply that is kept does not take one request's headers to the next", async () => {
    const { app, ask } = await open(transport, {});
    let kept: Reply | undefined;
    app.use((_, next) => kept ?? next().then((reply) => (reply.headers.set('x-kept', '1'), (kept = reply))));
    app.router.get('/', handle);
    expect((await ask('/')).headers).toHaveProperty('set-cookie');
    const { headers } = await ask('/');
    expect([headers['x-kept'], headers['x-a'], headers['set-cookie']]).toEqual(['1', undefined, undefined]);
  });

  test('Vary names each header once', async () => {
    const { app, ask } = await open(transport, {});
    app.use(onRes({ vary: 'Origin' }));
    app.router.get('/', (ctx) => ['Accept', 'origin', 'accept'].forEach((name) => ctx.appendHeader('vary', name)));
    expect((await ask('/')).headers.vary).toBe('Origin, Accept');
  });

  const DESCRIBING = {
    etag: '"1"',
    'last-modified': 'x',
    expires: 'x',
    location: '/',
    'cache-control': 'public, max-age=9',
  };
  test.each(['ctx', 'res'])('a 5xx drops what %s said of the failed reply', async (holder) => {
    const { app, ask } = await open(transport, {
      onError(_, ctx) {
        if (!ctx.query.has('own')) return undefined;
        ctx.setHeader('cache-control', 'max-age=1');
        ctx.setHeader('content-type', 'application/problem+json');
        return {};
      },
    });
    app.router.get('/{status}', (ctx) => {
      const given = {
        ...DESCRIBING,
        'x-request-id': '7',
        ...(ctx.query.has('never') && { 'cache-control': 'no-store' }),
      };
      for (const [name, value] of Object.entries(given)) (holder === 'ctx' ? ctx : ctx.node.res).setHeader(name, value);
      throw new HttpError(Number(ctx.params.status));
    });
    const namesOf = async (path: string) => Object.keys((await ask(path)).headers).filter((name) => name in DESCRIBING);
    expect(await namesOf('/503')).toEqual([]);
    expect(await namesOf('/503?own')).toEqual(['cache-control']);
    expect(await namesOf('/503?never')).toEqual(['cache-control']);
    expect((await ask('/404')).headers).toMatchObject(DESCRIBING);
    expect((await ask('/503?own')).headers).toMatchObject({
      'x-request-id': '7',
      'cache-control': 'max-age=1',
      'content-type': 'application/problem+json',
    });
  });
});
