// Random route tables, and requests that are likely to hit them.
import fc from 'fast-check';
import type { RouteFields } from 'routemark';
import { outcome, routerOf } from './router';

const SEGMENTS = [
  '/a',
  '/b',
  '/ab',
  '/A',
  '/é',
  '/',
  '/{#}',
  '/{#}',
  '/{#::int}',
  '/{#:[ab]*}',
  '/{#:.+}',
  '/{#:.*}',
  '/{#}.x',
  '/a{#}',
  '/{#}-{#}',
  '/[?#]',
  '[/a]',
  '[/{#}[/b]]',
];
export const path = fc.array(fc.constantFrom(...SEGMENTS), { minLength: 1, maxLength: 4 }).map((parts) => {
  let count = 0;
  return parts.join('').replaceAll('#', () => `p${count++}`);
});
const route = fc.record({
  path,
  priority: fc.constantFrom(0, 0, 0, 1, -1),
  method: fc.constantFrom(undefined, 'GET', 'POST', 'HEAD', 'GET|POST'),
  host: fc.constantFrom(undefined, undefined, 'a.test', '{sub}.test'),
  defaults: fc.constantFrom(undefined, undefined, { p0: 'default', other: 1 }),
});
export const options = fc.record({
  trailingSlash: fc.constantFrom('ignore' as const, 'strict' as const),
  caseSensitive: fc.boolean(),
});
export const TEXTS = [
  'a',
  'a',
  'b',
  'b',
  'ab',
  'A',
  '1',
  '',
  'a.x',
  'a-b',
  'a-b-1',
  'é',
  '%C3%A9',
  '%61',
  'a%2Fb',
  '..',
  '...x',
  '.-.',
  'a..',
  'a\\..',
  '%zz',
  'a#b',
  'a?b/c',
  '\0',
];
const request = fc.tuple(
  fc.constantFrom('GET', 'POST', 'HEAD', 'PUT', 'get'),
  fc
    .tuple(
      fc.constantFrom('', '', '', 'http://a.test'),
      fc.array(fc.constantFrom(...TEXTS), { minLength: 1, maxLength: 4 }),
      fc.constantFrom('', '', '/', '?q=/..%'),
    )
    .map(([origin, texts, end]) => `${origin}/${texts.join('/')}${end}`),
  fc.constantFrom(undefined, 'a.test', 'b.test'),
);

export function withoutConflicts(routes: RouteFields[], settings: object): RouteFields[] {
  return routes.reduce<RouteFields[]>(
    (kept, each) =>
      typeof outcome(() => routerOf([...kept, each], settings).compile()) === 'string' ? kept : [...kept, each],
    [],
  );
}

export const trial = fc.tuple(
  fc.array(route, { minLength: 1, maxLength: 12, size: 'max' }),
  options,
  fc.array(request, { minLength: 60, maxLength: 60 }),
);
