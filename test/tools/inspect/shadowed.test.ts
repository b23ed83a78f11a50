import fc from 'fast-check';
import type { RouteFields } from 'routemark';
import type { Table } from '../../../src/core/table/table';
import { hasOtherRegex } from '../../../src/features/reach/covers';
import { trial, withoutConflicts } from '../../support/tables';
import { outcome, routerOf, runs } from '../../support/router';

/** The unreachable routes whose patterns show it at a glance: those that lose to a different regex are left out. */
const findShadowed = ({ unreachable }: Table) =>
  new Map([...unreachable].filter(([route, takers]) => ![...takers].some((taker) => hasOtherRegex(taker, route))));

const neverWins = (wide: string | Partial<RouteFields>, narrow: string | Partial<RouteFields>, options = {}) => {
  const fields = (route: typeof wide) => (typeof route === 'string' ? { path: route } : route) as RouteFields;
  return findShadowed(routerOf([{ ...fields(wide), priority: 1 }, fields(narrow)], options).table).size === 1;
};

test.each([
  ['/{a}', '/x', true],
  ['/{a}', '/{b::int}', true],
  ['/{a::int}', '/7', true],
  ['/x[/{a}]', '/x/{b}.json', true],
  ['/x/[[...rest]]', '/x/{a}/y', true],
  ['/{a::int}', '/{b}', false],
  ['/{a}', '/[[...rest]]', false],
  ['/x/{a}', '/x[/y]', false],
  ['/{a:[0-9]+}', '/{b::int}', false],
  [{ path: '/{a}', method: 'GET' }, '/x', false],
  [{ path: '/{a}', method: 'GET' }, { path: '/x', method: 'HEAD' }, true],
  [{ path: '/{a}', host: 'a.test' }, '/x', false],
])('%j over %j: %s', (wide, narrow, expected) => {
  expect(neverWins(wide, narrow)).toBe(expected);
});

test('where case is ignored, a lower-case requirement does not cover a literal', () => {
  expect(neverWins('/{a:[a-z]+}', '/x', { caseSensitive: false })).toBe(false);
});

test('a route that is reported never wins', () => {
  let reported = 0;
  const property = fc.property(trial, ([routes, settings, requests]) => {
    const router = routerOf(withoutConflicts(routes, settings), settings);
    const shadowed = [...findShadowed(router.table).keys()].map(({ record }) => record);
    reported += shadowed.length;
    for (const request of requests) expect(shadowed).not.toContain(outcome(() => router.match(...request)?.route));
  });
  fc.assert(property, runs(300));
  expect(reported).toBeGreaterThan(50);
});
