import { fault, type Faults } from '../errors/faults';
import type { Class } from '../support/classes';
import { didYouMean } from '../support/did-you-mean';
import { isFromRoute } from '../values/text-value';
import type { ValuePlan } from '../values/value-plan';
import type { RoutePlan } from './planner';

/** A route value that no route of its class or method supplies is a misspelling, and would always be undefined. */
export function checkSuppliedNames(plans: Iterable<RoutePlan>, faults: Faults, skipped: ReadonlySet<unknown>): void {
  const byClass = new Map<Class, Map<object, { value: ValuePlan; names: Set<string> }>>();
  for (const { route, handler } of plans) {
    const { type, instance, parameters = [] } = handler;
    if (!type || skipped.has(type)) continue;
    const wanted = byClass.get(type) ?? new Map<object, { value: ValuePlan; names: Set<string> }>();
    byClass.set(type, wanted);
    for (const value of [...instance!.values, ...parameters].filter(({ declaration }) => isFromRoute(declaration))) {
      const { names } = wanted.get(value.declaration) ?? { names: new Set<string>() };
      for (const name of [...route.params.map((param) => param.name), ...Object.keys(route.record.defaults)])
        names.add(name);
      wanted.set(value.declaration, { value, names });
    }
  }
  for (const { value, names } of [...byClass.values()].flatMap((wanted) => [...wanted.values()])) {
    const { decorator, name } = value.declaration;
    if (names.has(name!)) continue;
    const supplied = `Its routes supply: ${[...names].join(', ') || 'nothing'}.${didYouMean(name!, names)}`;
    const fix = `${supplied}\nCorrect the name, add {${name}} to a path, or put it in a route's "defaults".`;
    faults.add(fault('ERR_VALUE', `No route supplies "${name}" for @${decorator}`, value.place(), fix));
  }
}
