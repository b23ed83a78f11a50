import { allMetadata, type ClassMetadata, type RouteDeclaration } from '../decorators/metadata';
import type { Faults } from '../errors/faults';
import { checkOptions } from '../errors/option-errors';
import { HANDLER_OPTION_RULES, OPTION_RULES, UPGRADE, UPGRADE_RULES } from '../routing/fields';
import type { Middleware } from '../routing/handler';
import { mergeGroup, type GroupDefinition } from '../routing/merge';
import { RouteRecord } from '../routing/route-record';
import type { Class } from '../support/classes';
import { toList } from '../support/lists';
import type { Rules } from '../support/option-rules';

/** What runs whenever a method is a handler: `@RouteGroup` and `@Use` of the class and its bases, then the method's `@Use`. */
export function collectGuards(type: Class, method: string): Middleware[] {
  return [...collectClassGuards(type), ...collectMethodGuards(type, method)];
}

function collectClassGuards(type: Class): Middleware[] {
  return mergeGuards(
    allMetadata(type).map(({ group, middleware }) => [...toList(group?.fields.middleware), ...middleware]),
  );
}

function collectMethodGuards(type: Class, method: string): Middleware[] {
  return mergeGuards(allMetadata(type).map(({ methods }) => methods.get(method)?.middleware ?? []));
}

/** A subclass that repeats a guard of its base does not run it twice. */
function mergeGuards(levels: readonly (readonly Middleware[])[]): Middleware[] {
  const guards: Middleware[] = [];
  for (const level of levels) {
    const added = level.filter((guard) => !guards.includes(guard));
    guards.push(...added);
  }
  return guards;
}

/** The nearest `@RouteGroup`. Its guards and its scope are never lost by inheriting. */
export function findClassGroup(type: Class): GroupDefinition {
  const groups = allMetadata(type).flatMap(({ group }) => group ?? []);
  const nearest = groups.at(-1);
  return {
    ...nearest?.fields,
    path: nearest?.path ?? '',
    group: groups.findLast(({ fields }) => fields.group)?.fields.group,
    scope: groups.findLast(({ fields }) => fields.scope)?.fields.scope,
  };
}

export function hasRoutes(type: Class): boolean {
  return allMetadata(type).some(({ methods }) => [...methods.values()].some(({ routes }) => routes.length > 0));
}

/** The routes that a class declares or inherits, under its group. */
export function readClassRoutes(type: Class, faults: Faults): RouteRecord[] {
  const metadata = allMetadata(type);
  const areGroupsValid = metadata.every(({ group }) => !group || checkFields(type.name, group, OPTION_RULES, faults));
  if (!areGroupsValid) return [];

  const group: GroupDefinition = { ...findClassGroup(type), middleware: collectClassGuards(type) };
  const methodNames = new Set(metadata.flatMap(({ methods }) => [...methods.keys()]));
  return [...methodNames]
    .flatMap((method) => readMethodRoutes(type, method, metadata, faults))
    .map((record) => mergeGroup(group, record));
}

/** The nearest class that gives the method routes replaces those of its bases, and keeps their middleware. */
function readMethodRoutes(
  type: Class,
  method: string,
  metadata: readonly ClassMetadata[],
  faults: Faults,
): RouteRecord[] {
  const routesByClass = metadata
    .map(({ methods }) => methods.get(method)?.routes ?? [])
    .filter((routes) => routes.length > 0);
  const nearestRoutes = routesByClass.at(-1) ?? [];
  const replacedRoutes = routesByClass.slice(0, -1).flat();
  const replacedMiddleware = replacedRoutes.map(({ fields }) => toList(fields.middleware));

  return nearestRoutes
    .filter((route) => checkFields(`${type.name}.${method}`, route, chooseRules(route), faults))
    .map(({ path, fields, source }) => {
      const middleware = mergeGuards([
        collectMethodGuards(type, method),
        ...replacedMiddleware,
        toList(fields.middleware),
      ]);
      const origin = { source, pieces: [path], guarded: true };
      return new RouteRecord({ ...fields, path, middleware, handler: [type, method] }, origin);
    });
}

/** The fields are still unchecked here. */
function chooseRules({ fields }: RouteDeclaration): Rules {
  return String(fields.method).toUpperCase() === UPGRADE ? UPGRADE_RULES : HANDLER_OPTION_RULES;
}

/** Whether the fields are valid. If not, the fault is added to `faults`. */
function checkFields(label: string, { fields, source }: RouteDeclaration, rules: Rules, faults: Faults): boolean {
  try {
    checkOptions('route field', rules, fields, () => ({ label, source: source() }));
    return true;
  } catch (error) {
    faults.add(error);
    return false;
  }
}
