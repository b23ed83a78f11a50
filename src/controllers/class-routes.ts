import { allMetadata, type RouteDeclaration } from '../decorators/metadata';
import type { Faults } from '../errors/faults';
import { checkOptions } from '../errors/option-errors';
import { OPTION_RULES } from '../routing/fields';
import type { Middleware } from '../routing/handler';
import { mergeGroup, type GroupDefinition } from '../routing/merge';
import { RouteRecord } from '../routing/route-record';
import type { Class } from '../support/classes';
import { toList } from '../support/lists';

/** What runs whenever a method is a handler: `@RouteGroup` and `@Use` of the class and its bases, then the method's `@Use`. */
export function collectGuards(type: Class, method: string): Middleware[] {
  return [...classGuards(type), ...methodGuards(type, method)];
}

function classGuards(type: Class): Middleware[] {
  return inherit(
    allMetadata(type).map(({ group, middleware }) => [...toList(group?.fields.middleware), ...middleware]),
  );
}

function methodGuards(type: Class, method: string): Middleware[] {
  return inherit(allMetadata(type).map(({ methods }) => methods.get(method)?.middleware ?? []));
}

/** A subclass that repeats a guard of its base does not run it twice. */
function inherit(levels: readonly (readonly Middleware[])[]): Middleware[] {
  return levels.reduce<Middleware[]>((above, own) => [...above, ...own.filter((each) => !above.includes(each))], []);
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
  const isSound = (label: string, { fields, source }: RouteDeclaration): boolean =>
    faults.attempt(
      () => (checkOptions('route field', OPTION_RULES, fields, () => ({ label, source: source() })), true),
    ) ?? false;
  if (!metadata.every(({ group }) => !group || isSound(type.name, group))) return [];

  const layer = { ...findClassGroup(type), middleware: classGuards(type) };
  return [...new Set(metadata.flatMap(({ methods }) => [...methods.keys()]))].flatMap((method) => {
    const levels = metadata
      .map(({ methods }) => methods.get(method)?.routes ?? [])
      .filter((routes) => routes.length > 0);
    const replaced = levels
      .slice(0, -1)
      .flat()
      .map(({ fields }) => toList(fields.middleware));
    return (levels.at(-1) ?? [])
      .filter((route) => isSound(`${type.name}.${method}`, route))
      .map(({ path, fields, source }) => {
        const middleware = inherit([methodGuards(type, method), ...replaced, toList(fields.middleware)]);
        const origin = { source, pieces: [path], guarded: true };
        return mergeGroup(layer, new RouteRecord({ ...fields, path, middleware, handler: [type, method] }, origin));
      });
  });
}
