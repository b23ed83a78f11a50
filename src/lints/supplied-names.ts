import type { PlannedRoute } from '../core/app/planned-route';
import { fault, type Faults } from '../engine/errors/faults';
import type { Warn } from '../engine/errors/warnings';
import type { CompiledRoute } from '../engine/route/compiled-route';
import { splitHandler } from '../engine/route/handler';
import type { RouteRecord } from '../engine/route/route-record';
import type { Class } from '../engine/support/classes';
import { didYouMean } from '../engine/support/did-you-mean';
import { isFromRoute, type ValuePlan } from '../engine/values/value-plan';

/** A value that a class takes from its route, and the names that its routes supply. */
interface RouteValue {
  readonly value: ValuePlan;
  readonly suppliedNames: Set<string>;
}

/** By class first, because subclasses share the declarations of their base but not its routes. */
type RouteValues = Map<Class, Map<object, RouteValue>>;

/** A route value that no route of its class or method supplies is a misspelling, and would always be undefined. */
export function checkSuppliedNames(
  routes: readonly PlannedRoute[],
  records: readonly RouteRecord[],
  faults: Faults,
): void {
  // A class with a route at fault may owe a parameter's name to that very route.
  const planned = new Set(routes.map(({ record }) => record.origin.source));
  const unplanned = records.filter(({ origin }) => !planned.has(origin.source));
  const skipped = new Set<unknown>(unplanned.map(({ handler }) => splitHandler(handler)?.[0]));
  const values: RouteValues = new Map();
  for (const route of routes) {
    if (route.controller && !skipped.has(route.controller)) {
      addRoute(values, route.controller, route.values, route.compiled);
    }
  }
  for (const unsupplied of listUnsupplied(values)) {
    const { problem, fix } = describeUnsupplied(unsupplied);
    faults.add(fault('ERR_VALUE', problem, unsupplied.value.place(), fix));
  }
}

/** The same for middleware classes, which start all the same. One route that supplies the name is enough. */
export function warnOfUnsuppliedNames(routes: readonly PlannedRoute[], warn: Warn): void {
  const values: RouteValues = new Map();
  for (const { compiled, ownMiddleware } of routes) {
    for (const each of ownMiddleware) if (each.type && each.values) addRoute(values, each.type, each.values, compiled);
  }
  for (const unsupplied of listUnsupplied(values)) {
    const { declaration, place, findDefault } = unsupplied.value;
    const { optional, default: fallback } = declaration.options;
    // Middleware that is written for many apps may do without the value.
    const mayBeAbsent = optional === true || fallback !== undefined || findDefault?.() !== undefined;
    if (mayBeAbsent && !didYouMean(declaration.name!, unsupplied.suppliedNames)) continue;
    warn({ code: 'WARN_MISSING_VALUE', places: [place()], ...describeUnsupplied(unsupplied) });
  }
}

function addRoute(byClass: RouteValues, type: Class, values: readonly ValuePlan[], route: CompiledRoute): void {
  const byDeclaration = byClass.get(type) ?? new Map<object, RouteValue>();
  byClass.set(type, byDeclaration);
  for (const value of values) {
    if (!isFromRoute(value.declaration)) continue;
    const suppliedNames = byDeclaration.get(value.declaration)?.suppliedNames ?? new Set<string>();
    for (const { name } of route.params) suppliedNames.add(name);
    for (const name of Object.keys(route.record.defaults)) suppliedNames.add(name);
    byDeclaration.set(value.declaration, { value, suppliedNames });
  }
}

function listUnsupplied(byClass: RouteValues): RouteValue[] {
  const values = [...byClass.values()].flatMap((byDeclaration) => [...byDeclaration.values()]);
  // A value without a name is refused when it is planned.
  return values.filter(({ value, suppliedNames }) => !suppliedNames.has(value.declaration.name!));
}

function describeUnsupplied({ value, suppliedNames }: RouteValue): { problem: string; fix: string } {
  const { decorator, name = '' } = value.declaration;
  const supplied = `Its routes supply: ${[...suppliedNames].join(', ') || 'nothing'}.${didYouMean(name, suppliedNames)}`;
  return {
    problem: `No route supplies "${name}" for @${decorator}`,
    fix: `${supplied}\nCorrect the name, add {${name}} to a path, or put it in a route's "defaults".`,
  };
}
