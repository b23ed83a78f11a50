import fc from 'fast-check';
import { Get, RouteParam, Router } from 'routemark';
import { recordedApp, thrownBy } from '../../support/serve';

const PATHS = ['/a/{x}', '/a/new', '/a/{x}/edit', '/{x}/{y}', '/a/{x:.+}', '/a/{x:.+}/edit', '/a/{x}.csv', '/b[/{x}]/'];
const value = fc.constantFrom('new', 'a', 'edit', 'k/edit', 'k/new', 'k.csv', 'é %', '7');
const table = fc.uniqueArray(fc.constantFrom(...PATHS), { minLength: 1, maxLength: 5 });

async function createTable(paths: string[]) {
  const { app, logs } = await recordedApp({ trailingSlash: 'redirect' }, ({ router }) => {
    for (const path of paths) router.post(`to ${path}`, path, (ctx) => [path, ctx.params]);
  });
  const post = (url: string) => app.fetch(new Request(`http://localhost${url}`, { method: 'POST' }));
  return { app, logs, post };
}

test('a generated URL gives its route and values back, or a warning names both routes', async () => {
  const property = fc.asyncProperty(table, value, value, async (paths, x, y) => {
    const { app, logs, post } = await createTable(paths);
    const path = paths[0]!;
    const params = { ...(path.includes('{x') && { x }), ...(path.includes('{y') && { y }) };
    const [winner, received] = (await (await post(app.router.generate(`to ${path}`, params))).json()) as [
      string,
      object,
    ];
    const warnings = logs.warn.filter((each) => each.includes('WARN_URL_ELSEWHERE'));
    if (winner === path) expect([received, warnings]).toEqual([params, []]);
    else expect(warnings).toEqual([expect.stringContaining(`${path}, but POST ${winner} wins`)]);
  });
  await fc.assert(property, { seed: 26, numRuns: 300 });
});

test('the redirect for a trailing slash leads to the route and values that the request had', async () => {
  const segments = fc.array(value.map(encodeURIComponent), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(table, fc.constantFrom('a', 'b'), segments, async (paths, first, rest) => {
    const { app, post } = await createTable(paths);
    for (const url of [`/${first}/${rest.join('/')}`, `/${first}/${rest.join('/')}/`]) {
      const location = (await post(url)).headers.get('location');
      if (!location) continue;
      const { route, params } = app.router.match('POST', url)!;
      expect(await (await post(location)).json()).toEqual([route.path, params]);
    }
  });
  await fc.assert(property, { seed: 26, numRuns: 300 });
});

test('the warning comes once for a pair, under a host too, and without the query', async () => {
  const { app, logs } = await recordedApp({}, ({ router }) => {
    const site = router.group('site', '/', { host: '{tenant}.example.com' });
    site.get('tag', '/tags/{name}', () => 1).get('/tags/{word:new|old}', () => 2);
  });
  for (const name of ['tea', 'new', 'old']) app.router.generate('site.tag', { tenant: 'a', name, token: 'secret' });
  expect(logs.warn).toEqual([expect.stringContaining('The URL /tags/new was')]);
});

test("of a method's routes, the one whose defaults agree is taken", async () => {
  class Contact {
    @Get('/contact', { defaults: { lang: 'en' } })
    @Get('/kontakt', { defaults: { lang: 'de' } })
    @Get('/{lang}/contact')
    show(@RouteParam('lang') lang: string) {
      return lang;
    }
  }
  const { router } = (await recordedApp({ controllers: Contact })).app;
  const urls = ['en', 'de', 'fr', undefined].map((lang) => router.generate([Contact, 'show'], { lang, q: 1 }));
  expect(urls).toEqual(['/contact?q=1', '/kontakt?q=1', '/fr/contact?q=1', '/contact?q=1']);
});

test("a host's value is held to its requirement, and base may be a URL", async () => {
  const router = new Router().add({ name: 'status', path: '/status', host: '{region:eu|us}.example.com' });
  expect(thrownBy(() => router.generate('status', { region: 'mars' })).message).toContain('eu|us');
  expect(router.generate('status', { region: 'mars' }, { strict: false })).toBe('/status');
  const base = new URL('https://example.com/app/?page=2');
  expect(router.generate('status', { region: 'EU' }, { base })).toBe('https://example.com/app/status');

  const { app } = await recordedApp({}, ({ router }) => router.get('me', '/me', (ctx) => ctx.url('me', {}, { base })));
  expect(await (await app.fetch(new Request('http://localhost/me'))).text()).toBe('https://example.com/app/me');
});
