import fc from 'fast-check';
import { createApp, type RouteFields, type RouterOptions } from 'routemark';
import { outcome, routerOf, runs } from '../../support/router';
import { options, withoutConflicts } from '../../support/tables';

type Route = string | Partial<RouteFields>;

const nameRoutes = (routes: Route[]) =>
  routes.map((route, index) => ({
    path: '/',
    name: `r${index}`,
    handler: () => index,
    ...(typeof route === 'string' ? { path: route } : route),
  }));

async function start(routes: Route[], settings: RouterOptions = {}) {
  const logged: string[] = [];
  const logger = { warn: (text: string) => logged.push(text), error: () => undefined };
  const app = await createApp({ ...settings, logger });
  app.router.add(nameRoutes(routes));
  await app.fetch(new Request('http://localhost/'));
  await app.close();
  return { router: app.router, warnings: logged.filter((text) => text.includes('[WARN_UNREACHABLE]')) };
}

test.each<[Route, Route, string, string]>([
  [{ host: '{tenant}.example.com' }, { host: 'www.example.com' }, 'http://a.example.com/', 'http://www.example.com/'],
  [{ host: '{site:.+}' }, { host: '{tenant}.example.com' }, 'http://a.test/', 'http://a.example.com/'],
  [{ host: 'a.test' }, { host: 'a.test:8080' }, 'http://a.test/', 'http://a.test:8080/'],
  [{ host: ['a.test', 'b.test'] }, { host: 'b.test' }, 'http://a.test/', 'http://b.test/'],
  ['/{name}.{ending}', '/{name}.csv', '/a.pdf', '/a.csv'],
  ['/{slug::slug}', '/{id::int}', '/a', '/7'],
  ['/[[...rest]]', '/{file:.+}.js', '/a/b', '/a/b.js'],
])('%j leaves %j its requests, in either order', async (wide, narrow, wideUrl, narrowUrl) => {
  for (const routes of [
    [wide, narrow],
    [narrow, wide],
  ]) {
    const { router, warnings } = await start(routes);
    expect(router.match('GET', wideUrl)?.route.name).toBe(`r${routes.indexOf(wide)}`);
    expect(router.match('GET', narrowUrl)?.route.name).toBe(`r${routes.indexOf(narrow)}`);
    expect(warnings).toEqual([]);
  }
});

test.each<[Route, Route, string]>([
  ['/{a}.x', '/a{b}', '/ab.x'],
  [{ path: '/{a}.{b}', method: 'GET' }, { path: '/{a}.csv', method: 'GET|POST' }, '/a.csv'],
  ['/{a:[a-z]+}', '/{b:\\p{L}+}', '/a'],
  ['/{a:(?!x)\\w+}', '/{b:[a-z]+}', '/a'],
])('%j stays before %j, as both can be reached', async (first, second, url) => {
  const { router, warnings } = await start([first, second]);
  expect([router.match('GET', url)?.route.name, warnings]).toEqual(['r0', []]);
});

test.each<[Route[], string]>([
  [[{ path: '/{a}', priority: 1 }, '/x'], 'ANY /x can never win: its requests go to ANY /{a}'],
  [['/{a:[0-9]+}', '/{b::int}'], 'ANY /{b::int} can never win'],
  [['/{x:\\w+}', '/{y:\\d+}'], 'ANY /{y:\\d+} can never win'],
  [['/{x:a|b}', '/a', '/b'], 'its requests go to ANY /a and ANY /b'],
  [['/a[/{b}]', '/a/{c}'], 'ANY /a/{c} can never win'],
  [['/a/../b'], 'no request fits it'],
  [['/{a:x^y}'], 'no request fits it'],
])('%j warns', async (routes, text) => {
  expect((await start(routes)).warnings).toEqual([expect.stringContaining(text)]);
});

test.each([
  ['{x::domain}', 'www.bakery.test', 'www.bakery.test'],
  ['{x:.+}.test', 'A.b.test:81', 'a.b'],
  ['{x}.test', 'a.b.test', undefined],
  ['{x:[^.]+}.test', 'a.b.test', undefined],
  ['{x:EU|US}.test', 'eu.test', 'eu'],
  ['{x:[^A-Z]+}.test', 'eu.test', 'eu'],
])('the host %s reads %s as %s', (host, given, value) => {
  expect(routerOf([{ path: '/', host }]).match('GET', '/', given)?.params.x).toBe(value);
});

test('without case, letters match as they do in a RegExp', () => {
  const letters = [...'σςΣµμΜsſSiıIİßẞǆǅǄθϑΘвᲀВ'];
  for (const letter of letters) {
    const router = routerOf([`/${letter}`], { caseSensitive: false });
    const matching = letters.filter((other) => router.isValid(encodeURI(`/${other}`)));
    expect(matching).toEqual(letters.filter((other) => new RegExp(letter, 'iu').test(other)));
  }
});

test('paths that differ only in their sigma still start', async () => {
  expect((await start(['/ας', '/ασ'], { caseSensitive: false })).warnings).toHaveLength(1);
});

// Each pattern comes with texts that it matches, enough to get past the other patterns wherever a text can.
const SEGMENTS: Record<string, string[]> = {
  a: ['a', 'A'],
  b: ['b', 'B'],
  '{#}': ['~'],
  '{#:a|b}': ['a', 'b'],
  '{#::int}': ['7'],
  '{#:[a-z0-9]+}': ['z'],
  '{#}.{#}': ['~.~'],
  '{#}.csv': ['~.csv'],
  'a{#}': ['a~', 'A~'],
};
const HOSTS: Record<string, string> = { '': '', 'a.test': 'a.test', '{t}.test': 'z.test', '{s:.+}': 'y.y.y' };
const route = fc.record({
  segments: fc.array(fc.constantFrom(...Object.keys(SEGMENTS)), { minLength: 1, maxLength: 2 }),
  tail: fc.constantFrom('', '', '', '[/a]', '/[[...rest]]'),
  host: fc.constantFrom('', '', ...Object.keys(HOSTS)),
  method: fc.constantFrom(undefined, 'GET', 'GET', 'HEAD', 'GET|POST'),
  priority: fc.constantFrom(0, 0, 0, 1),
});
const TAILS: Record<string, string[]> = { '': [''], '[/a]': ['', '/a', '/A'], '/[[...rest]]': ['/~/~/~'] };

test('a route starts in silence if, and only if, it wins a URL made from its own pattern', async () => {
  let warned = 0;
  const tables = fc.array(route, { minLength: 2, maxLength: 14, size: 'max' });
  const property = fc.asyncProperty(tables, options, async (drafts, settings) => {
    const all = drafts.map(({ segments, tail, host, ...fields }, index) => {
      let count = 0;
      const path = `/${segments.join('/')}${tail}`.replaceAll('#', () => `p${count++}`);
      const handler = Object.defineProperty(() => index, 'name', { value: `handler${index}_` });
      return { ...fields, name: String(index), path, host: host || undefined, handler };
    });
    const routes = withoutConflicts(all, settings);
    const { router, warnings } = await start(routes, settings);
    warned += warnings.length;
    for (const { name } of routes) {
      const { segments, tail, host, method = 'PUT' } = drafts[Number(name)]!;
      const urls = segments
        .reduce((heads, each) => heads.flatMap((head) => SEGMENTS[each]!.map((text) => `${head}/${text}`)), [''])
        .flatMap((head) => TAILS[tail]!.map((end) => head + end));
      const wins = method
        .split('|')
        .some((verb) => urls.some((url) => outcome(() => router.match(verb, url, HOSTS[host])?.route.name) === name));
      const isWarnedOf = warnings.some((text) => text.split('\n')[1]!.includes(`handler${name}_`));
      expect({ name, isWarnedOf }).toEqual({ name, isWarnedOf: !wins });
    }
  });
  await fc.assert(property, runs(50));
  expect(warned).toBeGreaterThan(10);
});
