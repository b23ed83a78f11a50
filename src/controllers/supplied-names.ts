import { fault, type Faults } from '../errors/faults';
import type { Class } from '../support/classes';
import { didYouMean } from '../support/did-you-mean';
import { isFromRoute, type ValuePlan } from '../values/value-plan';
import type { RoutePlan } from './planner';

/** A value that a class takes from its route, and the names that its routes supply. */
interface RouteValue {
  readonly value: ValuePlan;
  readonly suppliedNames: Set<string>;
}

/** A route value that no route of its class or method supplies is a misspelling, and would always be undefined. */
export function checkSuppliedNames(plans: Iterable<RoutePlan>, faults: Faults, skipped: ReadonlySet<unknown>): void {
  for (const { value, suppliedNames } of collectRouteValues(plans, skipped)) {
    const { decorator } = value.declaration;
    // A value without a name is refused when it is planned.
    const name = value.declaration.name!;
    if (suppliedNames.has(name)) continue;
    const supplied = `Its routes supply: ${[...suppliedNames].join(', ') || 'nothing'}.${didYouMean(name, suppliedNames)}`;
    const fix = `${supplied}\nCorrect the name, add {${name}} to a path, or put it in a route's "defaults".`;
    faults.add(fault('ERR_VALUE', `No route supplies "${name}" for @${decorator}`, value.place(), fix));
  }
}

function collectRouteValues(plans: Iterable<RoutePlan>, skipped: ReadonlySet<unknown>): RouteValue[] {
  // By class first, because subclasses share the declarations of their base but not its routes.
  const byClass = new Map<Class, Map<object, RouteValue>>();
  for (const { route, handler } of plans) {
    const { type, instance, parameters = [] } = handler;
    if (!type || skipped.has(type)) continue;
    const byDeclaration = byClass.get(type) ?? new Map<object, RouteValue>();
    byClass.set(type, byDeclaration);

    for (const value of [...(instance?.values ?? []), ...parameters]) {
      if (!isFromRoute(value.declaration)) continue;
      const suppliedNames = byDeclaration.get(value.declaration)?.suppliedNames ?? new Set<string>();
      for (const { name } of route.params) suppliedNames.add(name);
      for (const name of Object.keys(route.record.defaults)) suppliedNames.add(name);
      byDeclaration.set(value.declaration, { value, suppliedNames });
    }
  }
  return [...byClass.values()].flatMap((byDeclaration) => [...byDeclaration.values()]);
}
