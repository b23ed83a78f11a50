import fc from 'fast-check';
import { listCandidates, rank } from '../../../src/core/table/matcher/rank';
import type { SettledOrder } from '../../../src/core/table/table';
import { compileRoute } from '../../../src/engine/route/compiled-route';
import { Automaton } from '../../../src/features/regex/automaton';
import { settleOrder } from '../../../src/features/reach/unreachable';
import { Router, type RouteFields } from 'routemark';
import { runs } from '../../support/router';
import { settleInPairs } from './pairwise';

type Route = Partial<RouteFields> & { path: string };

const REGEXES = String.raw`\d+ \d* [a-z]+ [a-z]+1 \w+ a|b (a1|b1) (?:a|b)\d a1? A1 [A-Z]\d \d{2} [^a]+ .+ .* a\/b (?!a)\w+ (a)\1 é+ \p{L}+ a^b a\b. (|a)1`;
const text = fc.constantFrom('a', 'b', 'A', '1', 'a1', '.', '-', '~', 'é', '%2F');
const param = fc.oneof(
  fc.constantFrom('{#}', '{#}', '{#::int}', '{#::slug}'),
  fc.constantFrom(...REGEXES.split(' ').map((regex) => `{#:${regex}}`)),
);
const segment = fc.oneof(
  text,
  param,
  fc.tuple(text, param).map((parts) => parts.join('')),
  fc.tuple(param, text).map((parts) => parts.join('')),
  fc.tuple(param, text, param).map((parts) => parts.join('')),
);
const host = fc.constantFrom(
  ...[
    'a.test',
    'b.test',
    'a.test:81',
    '{h}.test',
    'a{h}.test',
    '{h}1.test',
    '{h:a|b}.test',
    '{h:.+}',
    '{h:[A-Z]}.test',
  ],
);
const rarely = <Value>(value: fc.Arbitrary<Value>) =>
  fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary: value });
const anyRoute: fc.Arbitrary<Route> = fc.record({
  path: fc
    .tuple(segment, fc.constantFrom('', '', '', '', '/a', '/{#}', '[/{#}]', '/{#}.a'))
    .map((parts) => `/${parts.join('')}`.replace(/#/g, (_, at: number) => `p${at}`)),
  host: rarely(fc.uniqueArray(host, { minLength: 1, maxLength: 2 })),
  method: rarely(fc.constantFrom('GET', 'POST', 'GET|POST')),
  priority: rarely(fc.constant(1)),
  version: rarely(fc.subarray(['1', '2'], { minLength: 1 })),
  requirements: fc.constantFrom({}, {}, {}, { p2: /a1/i }),
});

// Few enough that they often tie, and hide each other.
const closeRoute: fc.Arbitrary<Route> = fc.record({
  path: fc.constantFrom(
    ...String.raw`/{x}.{y} /a.{x} /A1.{x} /{x}.a /a{x} /a{x}.a /{x}.{y::int} /{x::slug} /{x::int} /{x:a|b} /a /{x:.+} /a[.{x}]`.split(
      ' ',
    ),
  ),
  host: rarely(host),
  method: rarely(fc.constant('GET')),
});

function rankRoutes(routes: Route[], caseSensitive: boolean) {
  const options = { strict: false, caseSensitive, squareBrackets: 'parameter', types: {} } as const;
  // Each in a router of its own, so that none conflicts with another.
  const records = routes.flatMap(({ requirements, ...route }) => {
    const applies = route.path.includes('{p2}');
    return new Router().add({ ...route, requirements: applies ? requirements : {} }).routes;
  });
  return rank(records.flatMap((record, order) => listCandidates(compileRoute(record, order, options))));
}

function summarize({ candidates, unreachable }: SettledOrder) {
  return {
    order: candidates.map(({ route, variant }) => [route.order, route.variants.indexOf(variant)]),
    unreachable: [...unreachable].map(([route, winners]) => [route.order, [...winners].map(({ order }) => order)]),
  };
}

test('samples give the order and the warnings that comparing each pair gives', () => {
  const seen = { moved: 0, hidden: 0 };
  fc.assert(
    fc.property(
      fc.array(fc.oneof(anyRoute, closeRoute), { minLength: 2, maxLength: 12, size: 'max' }),
      fc.boolean(),
      (routes, caseSensitive) => {
        const ranked = rankRoutes(routes, caseSensitive);
        const expected = settleInPairs(ranked, caseSensitive);
        expect(summarize(settleOrder(ranked, caseSensitive))).toEqual(summarize(expected));
        if (expected.candidates.some(({ variant }, index) => variant !== ranked[index]!.variant)) seen.moved++;
        if (expected.unreachable.size > 0) seen.hidden++;
      },
    ),
    runs(200),
  );
  expect(Math.min(seen.moved, seen.hidden)).toBeGreaterThan(5);
});

test.each<Route>([
  { path: '/report7.{format}' },
  { path: '/{id}-x7' },
  { path: '/files/{folder}/a{x}b7/raw' },
  { path: '/{from}-x7-{to}' },
  { path: '/{id:[a-z]+7}' },
  { path: '/{id:(a7|b7)}' },
  { path: '/report7.{format}/{rest:.+}' },
  { path: '/', host: '{tenant}.shop7.example.com' },
])('twice the siblings like %j take twice the steps, even behind a wider route', (sibling) => {
  function countSteps(from: number, count: number): number {
    const siblings = Array.from(
      { length: count },
      (_, index) => JSON.parse(JSON.stringify(sibling).replaceAll('7', `${from + index}`)) as Route,
    );
    const ranked = rankRoutes([{ path: '/{a}.{b}' }, ...siblings], true);
    const step = jest.spyOn(Automaton.prototype, 'step');
    expect(settleOrder(ranked, true).unreachable.size).toBe(0);
    const steps = step.mock.calls.length;
    step.mockRestore();
    return steps;
  }
  expect(countSteps(200, 80)).toBeLessThan(2.5 * countSteps(100, 40));
});
