import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { inspect } from 'node:util';
import fc from 'fast-check';
import {
  GeneratorError,
  Get,
  Query,
  QueryParam,
  RouteGroup,
  Router,
  Upgrade,
  type App,
  type AppOptions,
  type Context,
} from 'routemark';
import { WebSocket } from 'ws';
import { z } from 'zod';
import { DeferredHandler } from '../../../src/engine/route/handler';
import { project } from '../../support/project';
import { faultOf, recordedApp, serve, thrownBy } from '../../support/serve';
import { open, TRANSPORTS } from '../../support/transports';

const KEY = '0123456789abcdef0123456789abcdef';
const OTHER_KEY = 'another key, of more than 32 bytes';
const signingKeys = [KEY];
const signed = true;
const SIGNED = /[?&]signature=[\da-f]{64}$/;

const echo = (ctx: Context) => ({ params: ctx.params, query: [...ctx.query] });
const ask = (app: App, link: string, init?: RequestInit) =>
  app.fetch(new Request(new URL(link, 'http://app.test'), init));
const statusOf = async (app: App, link: string, init?: RequestInit) => (await ask(app, link, init)).status;

async function start(options: AppOptions = {}) {
  const { app } = await recordedApp({ signingKeys, ...options });
  app.router.get('pdf', '/invoices/{id}/pdf', echo, { signed });
  return app;
}

afterEach(() => jest.restoreAllMocks());

describe('version 1 of the format', () => {
  // The digits are from: printf %s "$message" | openssl dgst -sha256 -hmac "$key"
  test('is that of the manual', async () => {
    const message = '["routemark-link-1","pdf",[["id","7"]],[["expires","1800000600"],["tag","b"],["tag","a"]]]';
    const signature = '01f5a72d3b8731e37ed1935bee95a5f13c5b169fd76ae9bcd14c8ef53ab55007';
    expect(createHmac('sha256', KEY).update(message).digest('hex')).toBe(signature);

    jest.spyOn(Date, 'now').mockReturnValue(1_800_000_000_000);
    const app = await start();
    const link = `/invoices/7/pdf?tag=b&tag=a&expires=1800000600&signature=${signature}`;
    expect(app.router.generate('pdf', { id: 7, tag: ['b', 'a'] }, { expiresIn: 600 })).toBe(link);
    expect(await statusOf(app, link)).toBe(200);
  });

  test('knows a route without a name by its methods and path', async () => {
    const app = await start();
    const handler = () => 'ok';
    app.router.any('/files/{name}', handler, { signed, method: 'POST|GET', host: '{org}.app.test' });
    const message = '["routemark-link-1",[["GET","POST"],"/files/{name}"],[["name","é \\"x\\""],["org","acme"]],[]]';
    const signature = createHmac('sha256', KEY).update(message).digest('hex');
    expect(app.router.generate(handler, { org: 'Acme', name: 'é "x"' })).toBe(
      `/files/%C3%A9%20%22x%22?signature=${signature}`,
    );
  });
});

test('every link verifies, and none with one parameter, key or value changed', async () => {
  const app = await start();
  const unit = fc.oneof(
    fc.constantFrom(...'%+&=?#/\\[]",. aA'),
    fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }),
  );
  const text = fc.string({ unit, maxLength: 6 });
  const id = text.filter((each) => /^[^\0]+$/.test(each) && !/(?:^|[/\\])\.\.?(?:$|[/\\])/.test(each));
  const value = fc.oneof(
    text,
    fc.array(text, { maxLength: 3 }),
    fc.record({ inner: fc.array(text, { maxLength: 2 }) }),
  );
  const query = fc.dictionary(text, value, { maxKeys: 3 });
  const property = fc.asyncProperty(id, id, query, unit, fc.boolean(), async (id, otherId, query, extra, expires) => {
    const link = app.router.generate('pdf', { ...query, id }, expires ? { expiresIn: 600 } : {});
    const { pathname, searchParams } = new URL(link, 'http://app.test');
    const pairs = [...searchParams];
    const own = pairs.filter(([key]) => key !== 'signature' && key !== 'expires');
    expect(await (await ask(app, link)).json()).toEqual({ params: { id }, query: own });

    const write = (list: [string, string][]) => `${pathname}?${new URLSearchParams(list)}`;
    expect(await statusOf(app, write(pairs.toSorted(([a], [b]) => Number(a < b) - Number(a > b))))).toBe(200);
    const changed = pairs.flatMap(([key, text], at) => [
      write(pairs.with(at, [key + extra, text])),
      write(pairs.with(at, [key, text + extra])),
      write(pairs.toSpliced(at, 1)),
      write([...pairs, [key, text]]),
    ]);
    changed.push(write([...pairs, [extra, '']]));
    if (otherId !== id) changed.push(`/invoices/${encodeURIComponent(otherId)}/pdf?${searchParams}`);
    for (const each of changed) expect([each, await statusOf(app, each)]).toEqual([each, 403]);
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test('a signature fits no other route, order of a list, or cut of the same text', async () => {
  const app = await start();
  app.router.get('xml', '/invoices/{id}/xml', echo, { signed });
  const link = app.router.generate('pdf', { id: 7, a: ['1', '2'], b: 'x&c=y' });
  const changes = [
    ['pdf', 'xml'],
    ['a=1&a=2', 'a=2&a=1'],
    ['a=1&a=2', 'a=1,2'],
    ['%26c%3D', '&c='],
    ['?', '?id=7&'],
  ] as const;
  for (const [from, to] of changes) expect(await statusOf(app, link.replace(from, to))).toBe(403);
});

describe.each(TRANSPORTS)('through $name', (transport) => {
  test('the check comes before middleware, and values do not see its keys', async () => {
    const passed: string[] = [];
    class Invoices {
      @Get('/pdf', { name: 'pdf', signed, middleware: (ctx, next) => (passed.push(ctx.method), next()) })
      pdf(
        @Query(z.strictObject({ size: z.string() })) query: object,
        @QueryParam('expires') expires: string = 'unseen',
      ) {
        return { query, expires };
      }
      @Get('/link') link(ctx: Context) {
        return { link: ctx.url('pdf', { size: 'A4' }, { expiresIn: 60 }) };
      }
    }
    const { ask, json } = await open(transport, { signingKeys, controllers: [Invoices] });
    const link = (await json('/link')).link.slice(transport.mount.length);
    expect(await ask('/pdf?size=A4')).toMatchObject({ status: 403, text: expect.stringContaining('no signature') });
    for (const wrong of ['', 'x', '%FF', '%C3%A9'.repeat(32), '0'.repeat(64)]) {
      const answer = await ask(link.replace(/\w+$/, wrong));
      expect(answer).toMatchObject({ status: 403, text: expect.stringContaining('is wrong') });
    }
    expect((await ask('/pdf', { method: 'HEAD' })).status).toBe(403);
    expect(passed).toEqual([]);

    expect(await json(link)).toEqual({ query: { size: 'A4' }, expires: 'unseen' });
    expect((await ask(link, { method: 'HEAD' })).status).toBe(200);
    const preflight = { method: 'OPTIONS', headers: { 'access-control-request-method': 'GET' } };
    expect((await ask(link, preflight)).status).toBe(204);
  });
});

test('a preflight does not get into a route for every method without a signature', async () => {
  const app = await start();
  app.router.any('/all', echo, { signed });
  expect(await statusOf(app, '/all', { method: 'OPTIONS', headers: { 'access-control-request-method': 'GET' } })).toBe(
    403,
  );
});

test('a WebSocket handshake needs the signature', async () => {
  class Feed {
    @Upgrade('/feed', { name: 'feed', signed }) open() {}
  }
  const { app, server } = await serve({ signingKeys, controllers: [Feed] });
  const base = `ws://127.0.0.1:${server.port}`;
  await expect(once(new WebSocket(`${base}/feed`), 'open')).rejects.toThrow('403');
  const socket = new WebSocket(app.router.generate('feed', {}, { base }));
  await once(socket, 'open');
  socket.terminate();
});

test('a link is a 410 from its second on, and a forged one a 403 even then', async () => {
  const now = jest.spyOn(Date, 'now').mockReturnValue(1_000_500);
  const app = await start();
  const link = app.router.generate('pdf', { id: 7 }, { expiresIn: 10, fragment: 'top' });
  expect(link).toMatch(/\?expires=1011&signature=\w+#top$/);
  now.mockReturnValue(1_010_999);
  expect(await statusOf(app, link)).toBe(200);
  now.mockReturnValue(1_011_000);
  expect([await statusOf(app, link), await statusOf(app, link.replace('/7/', '/8/'))]).toEqual([410, 403]);
});

test('defaults, optional parts, case and a redirected slash leave a link sound', async () => {
  const app = await start({ caseSensitive: false, trailingSlash: 'redirect' });
  app.router.get('list', '/list/[?page]', echo, { signed, defaults: { page: 1, layout: 'wide' } });
  app.router.get('tag', '/tags[/{tag}]', echo, { signed });
  const links = [{}, { page: 1 }, { page: 2 }, { layout: 'slim' }].map((values) => app.router.generate('list', values));
  links.push(app.router.generate('tag'), app.router.generate('tag', { tag: 'A' }).replace('tags', 'TAGS'));
  for (const link of links) expect([link, await statusOf(app, link)]).toEqual([link, 200]);
  expect(await statusOf(app, app.router.generate('tag').replace('?', '/a?'))).toBe(403);

  const link = app.router.generate('pdf', { id: 7 });
  expect((await ask(app, link.replace('?', '/?'))).headers.get('location')).toBe(link);
});

test("a host's parameters are covered, and its scheme and port are not", async () => {
  const app = await start({ keepParams: ['locale'] });
  app.router.get('file', '/{locale}/file', echo, { signed, host: '{org}.app.test' });
  app.router.get('/{locale}/link', (ctx) => ({ link: ctx.url('file') }));
  const { link } = (await (await ask(app, 'http://acme.app.test/de/link')).json()) as { link: string };
  expect(link).toBe(app.router.generate('file', { org: 'ACME', locale: 'de' }));
  expect(await statusOf(app, `https://acme.app.test:8443${link}`)).toBe(200);
  expect(await statusOf(app, `http://other.app.test${link}`)).toBe(403);
  expect(() => app.router.generate('file', { locale: 'de' })).toThrow(/no value for "org".*signature covers/);
});

describe('keys', () => {
  test('the first signs, all verify, and an old one may be unset', async () => {
    const before = await start();
    const during = await start({ signingKeys: [Buffer.from(OTHER_KEY), undefined, '', KEY] });
    const after = await start({ signingKeys: [OTHER_KEY, undefined] });
    const [old, fresh] = [before, during].map(({ router }) => router.generate('pdf', { id: 7 }));
    const statuses = [statusOf(during, old!), statusOf(after, fresh!), statusOf(after, old!), statusOf(before, fresh!)];
    expect(await Promise.all(statuses)).toEqual([200, 200, 403, 403]);
  });

  test.each([
    [KEY, 'is no array'],
    [[], '[0], the key that signs, is not set'],
    [[undefined, KEY], '[0], the key that signs, is not set'],
    [[KEY, KEY.slice(0, 31)], '[1] is too short'],
    [[{ key: KEY }], '[0] is no string'],
  ])('%j is a fault that shows no key', async (keys, problem) => {
    const error = await faultOf({ signingKeys: keys as never });
    expect(error).toMatchObject({ code: 'ERR_OPTION', message: expect.stringContaining(problem) });
    expect(inspect(error)).not.toContain('0123456789');
  });

  test('without any, a signed route stops the start, or the app if it comes later', async () => {
    class Invoices {
      @Get('/pdf', { signed }) pdf() {}
    }
    expect((await faultOf({ controllers: [Invoices] })).message).toMatch(
      /^GET \/pdf is signed, but the app has no "signingKeys"/,
    );
    expect(await statusOf(await start({ signingKeys: undefined }), '/invoices/7/pdf')).toBe(500);
  });

  test('a bare router writes no link to a signed route', () => {
    const router = new Router().get('pdf', '/pdf', echo, { signed });
    expect(() => router.generate('pdf')).toThrow(/has no keys/);
  });
});

test('a link that could not hold what it promises is a GeneratorError', async () => {
  const { router } = await start();
  router.get('open', '/open', echo);
  const calls = [
    () => router.generate('open', {}, { expiresIn: 60 }),
    () => router.generate('pdf', { id: 7, expires: 1 }),
    () => router.generate('pdf', { id: 7, signature: ['x'] }),
    ...[0, -1, NaN, Infinity, 1e30, '60', null, new Date()].map(
      (expiresIn) => () => router.generate('pdf', { id: 7 }, { expiresIn } as never),
    ),
  ];
  for (const call of calls) expect(thrownBy(call)).toBeInstanceOf(GeneratorError);
  expect(router.generate('open', { expires: 1, signature: 'x' })).toBe('/open?expires=1&signature=x');
});

describe('signed is kept', () => {
  @RouteGroup('/base', { signed })
  class Base {
    @Get('/show') show() {
      return 'ok';
    }
    handle() {
      return 'ok';
    }
  }

  test('by a route from code that names the class, unless it says false', async () => {
    const app = await start({ controllers: [Base] });
    for (const [index, handler] of ([Base, new Base(), [Base, 'show'], 'Base::show'] as const).entries()) {
      app.router.get(`r${index}`, `/r${index}`, handler).get(`/open${index}`, handler, { signed: false });
      const links = [`/r${index}`, app.router.generate(`r${index}`), `/open${index}`];
      expect(await Promise.all(links.map((link) => statusOf(app, link)))).toEqual([403, 200, 200]);
    }
  });

  test("under a mount, though a base's route said false", async () => {
    class Open {
      @Get('/a', { signed: false }) show() {}
    }
    class Sub extends Open {
      @Get('/b') override show() {}
    }
    expect(await statusOf(await start({ controllers: { from: Sub, signed } }), '/b')).toBe(403);
  });

  test('by pages and route files, also from the route cache before their files load', async () => {
    const head = "import { Get, RouteGroup } from 'routemark';\n@RouteGroup({ signed: true })\n";
    const cwd = project({
      'controllers/files.ts': `${head}export class Files { @Get('/own', { name: 'own' }) show() { return 'ok'; } }`,
      'other.ts': `${head}export class Other { show() { return 'ok'; } }`,
      'pages/page.ts': `${head}export default class Page { render() { return 'ok'; } }\nexport const route = { name: 'page' };`,
      'routes.json': JSON.stringify({
        routes: [
          { name: 'named', path: '/named', handler: 'Files::show' },
          { name: 'referenced', path: '/referenced', handler: './other#Other::show' },
        ],
      }),
    });
    const options = { cwd, controllers: 'controllers', pages: 'pages', cache: 'cache.json' };
    for (const isCached of [false, true]) {
      const { app } = await recordedApp({ ...options, routes: 'routes.json', signingKeys });
      expect(app.router.route('own')!.handler instanceof DeferredHandler).toBe(isCached);
      const links = ['named', 'referenced', 'own', 'page'].map((name) => app.router.generate(name));
      for (const link of links) {
        expect(link).toMatch(SIGNED);
        expect([await statusOf(app, link), await statusOf(app, link.replace(SIGNED, ''))]).toEqual([200, 403]);
      }
    }
    expect((await faultOf(options)).message).toContain('has no "signingKeys"');
  });
});
