import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import express from 'express';
import { createApp, GeneratorError, Get, Router, type AppOptions, type Context, type GenerateOptions } from 'routemark';
import { send } from '../../support/client';
import { atEnd, faultOf, recordedApp, thrownBy } from '../../support/serve';

const handler = () => 1;
const absolute = true;

class Pages {
  @Get('/about', { defaults: { locale: 'en' } })
  @Get('/de/ueber-uns', { defaults: { locale: 'de' } })
  about() {}
}

const addRoutes = (router: Router) =>
  router
    .get('health', '/health', handler)
    .get('ticket', '/{locale}/tickets/{id}', handler)
    .get('news', '/news/[?locale]', handler, { defaults: { locale: 'en' } })
    .get('help', '/help[/{locale}]', handler)
    .get('start', '/start', handler, { defaults: { locale: 'de' } })
    .get('board', '/board', handler, { host: '{org}.shop.test' })
    .get('org', '/orgs/{org}', handler);

/** What `ctx.url` gives in a request for `from`, or the message of its error. */
async function linksAt(from: string, options: AppOptions = {}, headers = {}) {
  const { app } = await recordedApp({ controllers: Pages, locators: [{ locate: addRoutes }], ...options });
  let context!: Context;
  app.use((ctx) => ((context = ctx), 'seen'));
  await app.fetch(new Request(new URL(from, 'http://shop.test:8080'), { headers }));
  return context.url.bind(context);
}

describe('keepParams', () => {
  const keepParams = ['locale', 'org'];

  test('fills what the target has and the caller left open, and nothing else', async () => {
    const url = await linksAt('/de/tickets/7', { keepParams });
    expect(url('ticket', { id: 8 })).toBe('/de/tickets/8');
    expect(url('ticket', { id: 8, locale: undefined })).toBe('/de/tickets/8');
    expect(url('ticket', { id: 8, locale: 'fr' })).toBe('/fr/tickets/8');
    expect([url('help'), url('help', { locale: null })]).toEqual(['/help/de', '/help']);
    expect(() => url('ticket')).toThrow('no value for "id"');
  });

  test('never reaches the query, and is not read from one', async () => {
    const url = await linksAt('/fr/tickets/7?org=acme', { keepParams });
    expect([url('health'), url('start'), url([Pages, 'about'])]).toEqual(['/health', '/start', '/about']);
    expect(() => url('org')).toThrow('no value for "org"');
  });

  test('keeps nothing without the option, or where no route matched', async () => {
    for (const url of [await linksAt('/de/tickets/7'), await linksAt('/nowhere', { keepParams })]) {
      expect(() => url('ticket', { id: 8 })).toThrow('no value for "locale"');
    }
  });

  test('takes values from defaults and from the host, and gives them to a host', async () => {
    expect((await linksAt('/start', { keepParams }))('ticket', { id: 1 })).toBe('/de/tickets/1');
    expect((await linksAt('http://acme.shop.test/board', { keepParams }))('org')).toBe('/orgs/acme');
    const url = await linksAt('/orgs/acme', { keepParams });
    expect(url('board', {}, { absolute })).toBe('http://acme.shop.test:8080/board');
  });

  test("beats the target's default, and does not spell it out", async () => {
    expect((await linksAt('/start', { keepParams }))('news')).toBe('/news/de');
    const url = await linksAt('/about', { keepParams });
    expect(url('news')).toBe((await linksAt('/health'))('news'));
  });

  test("chooses among a method's routes, after the caller's values", async () => {
    const url = await linksAt('/de/tickets/7', { keepParams });
    expect([url([Pages, 'about']), url([Pages, 'about'], { locale: 'en' })]).toEqual(['/de/ueber-uns', '/about']);
  });

  test('warns of a name that no route has, and refuses what is no list', async () => {
    const { logs } = await recordedApp({ controllers: Pages, keepParams: ['locale', 'locael'] });
    expect(logs.warn).toEqual([expect.stringMatching(/"locael"[^]*Did you mean "locale"\? \[WARN_KEEP_PARAMS]/)]);
    expect((await faultOf({ keepParams: 'locale' as never })).message).toContain('keepParams');
  });
});

describe('absolute', () => {
  const PREFIX = { 'x-forwarded-prefix': '/proxy' };

  test.each<[AppOptions['baseUrl'], GenerateOptions['base'], string]>([
    [undefined, undefined, 'http://shop.test:8080/proxy/health'],
    ['https://example.com/', undefined, 'https://example.com/proxy/health'],
    [new URL('https://example.com:8443/app/'), undefined, 'https://example.com:8443/app/health'],
    ['https://example.com', '/v2', 'https://example.com/v2/proxy/health'],
    ['https://example.com/app', 'http://other.test/x/', 'http://other.test/x/proxy/health'],
  ])('with baseUrl %s and base %s', async (baseUrl, base, expected) => {
    const url = await linksAt('/health', { baseUrl, forwardedPrefix: true }, PREFIX);
    expect([url('health', {}, { absolute, base }), url('health')]).toEqual([expected, '/proxy/health']);
  });

  test('has the mount path, and what a trusted proxy says', async () => {
    const app = await createApp({ trustProxy: 1 });
    app.router.get('self', '/self', (ctx) => [ctx.url('self', {}, { absolute })]);
    const server = createServer(express().use('/api', app.handler));
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    atEnd(() => server.close().closeAllConnections());
    const headers = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'shop.test' };
    const { json } = await send((server.address() as AddressInfo).port, '/api/self', { headers });
    expect(json).toEqual(['https://shop.test/api/self']);
  });

  test('needs baseUrl outside a request, and a base that is a path or a URL', () => {
    const router = addRoutes(new Router());
    expect(() => router.generate('health', {}, { absolute })).toThrow('Set the option "baseUrl"');
    for (const base of ['//other.test', '.other.test', '@other.test']) {
      expect(() => router.generate('health', {}, { absolute, base })).toThrow('"base" must be a path');
    }
  });

  test.each(['example.com', 'localhost:3000', 'ftp://a.test', 'https://u@a.test', 'https://a.test?x', '/app', ''])(
    'refuses the baseUrl %j',
    async (baseUrl) => expect((await faultOf({ baseUrl })).message).toContain('baseUrl'),
  );

  const link = (host: string | string[], params = {}, options = {}) =>
    new Router({ baseUrl: 'https://shop.test:8443' })
      .get('r', '/r', handler, { host })
      .generate('r', params, { absolute, ...options });

  test.each<[string | string[], object, string]>([
    ['{org}.shop.test', { org: 'Acme' }, 'acme.shop.test:8443'],
    ['admin.test:9000', {}, 'admin.test:9000'],
    ['admin.test:443', {}, 'admin.test'],
    ['[::1]', {}, '[::1]:8443'],
    [['a.test', 'b.test'], {}, 'a.test:8443'],
    [['a.test', 'shop.test'], {}, 'shop.test:8443'],
    [['{org}.a.test', 'b.test'], {}, 'b.test:8443'],
    [['shop.test', '{org}.a.test'], { org: 'x' }, 'x.a.test:8443'],
    [['{org:\\d+}.a.test', '{org:[a-z]+}.b.test'], { org: 'x' }, 'x.b.test:8443'],
    ['[{org}.]a.test', {}, 'a.test:8443'],
    ['[{org}.]a.test', { org: 'x' }, 'x.a.test:8443'],
    ['[www.]shop.test', {}, 'shop.test:8443'],
    ['{domain:.+}', { domain: 'a.b.test' }, 'a.b.test:8443'],
  ])('writes the host %j with %j', (host, params, expected) => {
    expect(link(host, params)).toBe(`https://${expected}/r`);
  });

  test.each(['a.evil.test/', 'a.b', 'a@', '@', 'a:1', 'a#', 'a?', 'a\\', 'a b', 'a\n', '%2e', 'a。b', '\u212a', ''])(
    'refuses the host value %j, even without strict',
    (org) => {
      for (const strict of [true, false]) {
        expect(() => link(['{org}.shop.test', 'shop.test'], { org }, { strict })).toThrow(GeneratorError);
      }
    },
  );

  test('refuses a host value that is missing, lost or read as another host', () => {
    expect(() => link('{org}.shop.test')).toThrow('no value for "org" of the host');
    expect(() => link('[[{b}.]{a}.]shop.test', { b: 'x' })).toThrow('no value for "a"');
    for (const org of ['evil.test/', 'u@evil.test', '0x7f.1']) {
      expect(() => link('{org:.+}', { org })).toThrow('does not take');
    }
  });
});

test('a fragment is encoded, after the query', () => {
  const link = (fragment?: string | number) => addRoutes(new Router()).generate('health', { a: 1 }, { fragment });
  expect([link('a b#"%ü/c'), link(0), link(''), link()]).toEqual([
    '/health?a=1#a%20b%23%22%25%C3%BC/c',
    '/health?a=1#0',
    '/health?a=1',
    '/health?a=1',
  ]);
  expect(() => link('\ud800')).toThrow(GeneratorError);
  expect(() => link({} as never)).toThrow('"fragment" must be a string');
});

test.each([
  ['show', '"v1.tickets.show"'],
  ['shwo', '"v1.tickets.show"'],
  ['tickets.shw', '"v1.tickets.show"'],
  ['v1.tickets', '"v1.tickets.show"'],
  ['api.v1.tickets.show', '"v1.tickets.show"'],
  ['helth', '"health"'],
  ['zzzzzz', undefined],
])('the unknown name %s suggests %s', (name, expected) => {
  const router = new Router().get('health', '/health', handler);
  router.group('v1', '/v1').group('tickets', '/tickets').get('show', '/{id}', handler);
  expect(/Did you mean (.*)\?/.exec(thrownBy(() => router.generate(name)).message)?.[1]).toBe(expected);
});
