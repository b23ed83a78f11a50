import fc from 'fast-check';
import { getHost } from '../../../src/core/app/plugin';
import { recordedApp } from '../../support/serve';

// Most specific first.
const PATTERNS = { '/a/b': /^\/a\/b$/, '/a/{x}': /^\/a\/\w+$/, '/{x}/b': /^\/\w+\/b$/, '/c': /^\/c$/ };
const PATHS = Object.keys(PATTERNS) as (keyof typeof PATTERNS)[];
const TARGETS = ['/a/b', '/a/z', '/z/b', '/c', '/z'];
const METHODS = ['GET', 'POST', 'PUT'];

interface Route {
  path: keyof typeof PATTERNS;
  method: string | undefined;
  priority: number;
  version: string[] | undefined;
}

const anyRoute: fc.Arbitrary<Route> = fc.record({
  path: fc.constantFrom(...PATHS),
  method: fc.constantFrom('GET', 'POST', undefined),
  priority: fc.constantFrom(0, 0, 1),
  version: fc.option(fc.subarray(['1', '2', '3'], { minLength: 1 }), { nil: undefined, freq: 3 }),
});

function conflict(a: Route, b: Route): boolean {
  const sharesVersion =
    a.version && b.version ? a.version.some((each) => b.version!.includes(each)) : a.version === b.version;
  return sharesVersion && a.path === b.path && a.method === b.method && a.priority === b.priority;
}

function compare(a: Route, b: Route): number {
  return (
    b.priority - a.priority ||
    PATHS.indexOf(a.path) - PATHS.indexOf(b.path) ||
    Number(!a.method) - Number(!b.method) ||
    Number(!a.version) - Number(!b.version)
  );
}

/** The manual's rules, with no tables. */
function specify(
  routes: Route[],
  fallback: string | undefined,
  method: string,
  target: string,
  sent: string | undefined,
) {
  const version = sent ?? fallback;
  const onPath = routes.filter(({ path }) => PATTERNS[path].test(target));
  const varies = onPath.some((route) => route.version);
  const serving = onPath.filter((route) => !route.version || route.version.includes(version!));
  const [winner] = serving.filter((route) => (route.method ?? method) === method).sort(compare);
  const isKnown = version === fallback || routes.some((route) => route.version?.includes(version!));
  if (varies && (version === undefined ? !winner : !isKnown)) return { varies, answer: '400' };
  if (winner) return { varies, answer: `route ${routes.indexOf(winner)}` };
  return { varies, answer: serving.length > 0 ? '405' : '404' };
}

test('an app answers as the rules say, and no route that it calls unreachable answers', async () => {
  const property = fc.asyncProperty(
    fc.array(anyRoute, { minLength: 1, maxLength: 7 }),
    fc.constantFrom('1', undefined),
    async (routes, fallback) => {
      const { app } = await recordedApp({ versions: { header: 'V', default: fallback } });
      app.router.add(routes.map((route, index) => ({ ...route, handler: () => `route ${index}` })));
      if (routes.some((route, index) => routes.slice(0, index).some((other) => conflict(route, other)))) {
        expect(() => app.router.compile()).toThrow('is declared twice');
        return;
      }
      const unreachable = [...getHost(app).getTable().unreachable.keys()].map(({ order }) => `route ${order}`);
      for (const method of METHODS) {
        for (const target of TARGETS) {
          for (const sent of [undefined, '1', '2', '3']) {
            const reply = await app.fetch(
              new Request(`http://localhost${target}`, { method, headers: sent ? { v: sent } : {} }),
            );
            const answer = reply.ok ? await reply.text() : String(reply.status);
            expect({ varies: reply.headers.get('vary') === 'V', answer }).toEqual(
              specify(routes, fallback, method, target, sent),
            );
            expect(unreachable).not.toContain(answer);
          }
        }
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
}, 30_000);
