import type { CompiledRoute } from '../../engine/route/compiled-route';

/**
 * The routes of one handler, best first for these values: those whose defaults agree, then those that use more.
 * In each, the caller's values count before the kept ones.
 */
export function sortForValues(routes: readonly CompiledRoute[], params: object, kept: object): CompiledRoute[] {
  const countDisagreeing = (route: CompiledRoute, values: object): number =>
    listFixedNames(route, values).filter((name) => !agrees(route, values, name)).length;
  const countUsed = (route: CompiledRoute, values: object): number =>
    route.params.filter(({ name }) => isGiven(values, name)).length + listFixedNames(route, values).length;
  return routes.toSorted(
    (a, b) =>
      countDisagreeing(a, params) - countDisagreeing(b, params) ||
      countDisagreeing(a, kept) - countDisagreeing(b, kept) ||
      countUsed(b, params) - countUsed(a, params) ||
      countUsed(b, kept) - countUsed(a, kept) ||
      a.order - b.order,
  );
}

/** The request's values for those names that the caller has left open. `null` says that the link is to have none. */
export function pickKeptValues(names: readonly string[], current: object, params: object): Record<string, unknown> {
  const open = names.filter((name) => isGiven(current, name) && readOwn(params, name) === undefined);
  return Object.fromEntries(open.map((name) => [name, readOwn(current, name)]));
}

/** Adds the kept values that the route has a place for. One that is its default adds nothing. */
export function addKeptValues(route: CompiledRoute, params: object, kept: object): object {
  const taken = route.params.filter(({ name }) => isGiven(kept, name) && !agrees(route, kept, name));
  if (taken.length === 0) return params;
  return { ...params, ...Object.fromEntries(taken.map(({ name }) => [name, readOwn(kept, name)])) };
}

/** A value that has chosen the route by its defaults is in the URL already, and stays out of the query. */
export function dropChoosingValues(route: CompiledRoute, params: object): object {
  const chosenBy = listFixedNames(route, params).filter((name) => agrees(route, params, name));
  return Object.fromEntries(Object.entries(params).filter(([name]) => !chosenBy.includes(name)));
}

/** The given names that the route has a default for, and no place in its path or host. */
function listFixedNames(route: CompiledRoute, params: object): string[] {
  const isFixed = (name: string): boolean => !route.params.some((param) => param.name === name);
  return [...route.defaults.keys()].filter((name) => isGiven(params, name) && isFixed(name));
}

function readOwn(params: object, name: string): unknown {
  return Object.hasOwn(params, name) ? Reflect.get(params, name) : undefined;
}

function isGiven(params: object, name: string): boolean {
  const value = readOwn(params, name);
  return value !== undefined && value !== null;
}

function agrees(route: CompiledRoute, params: object, name: string): boolean {
  const value = readOwn(params, name);
  return typeof value !== 'object' && String(value) === route.defaults.get(name);
}
