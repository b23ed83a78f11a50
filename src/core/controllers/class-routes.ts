import { allMetadata, type ClassMetadata, type RouteDeclaration } from '../../engine/declarations/metadata';
import type { Faults } from '../../engine/errors/faults';
import { checkOptions } from '../../engine/errors/option-errors';
import { HANDLER_OPTION_RULES, OPTION_RULES, UPGRADE, UPGRADE_RULES } from '../../engine/route/fields';
import type { Middleware } from '../../engine/route/handler';
import { RouteRecord } from '../../engine/route/route-record';
import type { Class } from '../../engine/support/classes';
import { toList } from '../../engine/support/lists';
import type { Rules } from '../../engine/support/option-rules';
import { mergeGroup, type GroupDefinition } from '../table/merge';
import { mergeDeclared, mergeGuards, type GuardLevels } from './inherited-guards';

/** The keys that merging sets. A spread that adds a key gives each copy a hidden class of its own, which is slow. */
const UNMERGED = { namePrefix: '', groupMiddleware: 0, mount: undefined };

/** What runs whenever a method is a handler: `@RouteGroup` and `@Use` of the class and its bases, then the method's `@Use`. */
export function collectGuards(type: Class, method: string): Middleware[] {
  const metadata = allMetadata(type);
  return [...mergeGuards(listClassLevels(metadata)), ...mergeGuards(listMethodLevels(metadata, method))];
}

/** The same with the repeats that may change which use of a route decorator is the nearest. */
export function collectDeclaredGuards(type: Class, method: string): Middleware[] {
  const metadata = allMetadata(type);
  return [...mergeDeclared(listClassLevels(metadata)), ...mergeDeclared(listMethodLevels(metadata, method))];
}

function listClassLevels(metadata: readonly ClassMetadata[]): GuardLevels {
  return metadata.map(({ group, middleware }) => [...toList(group?.fields.middleware), ...middleware]);
}

function listMethodLevels(metadata: readonly ClassMetadata[], method: string): GuardLevels {
  return metadata.map(({ methods }) => methods.get(method)?.middleware ?? []);
}

/** The nearest `@RouteGroup`. Its guards and its scope are never lost by inheriting. */
export function findClassGroup(type: Class): GroupDefinition {
  const groups = allMetadata(type).flatMap(({ group }) => group ?? []);
  const nearest = groups.at(-1);
  const group = groups.findLast(({ fields }) => fields.group)?.fields.group;
  const scope = groups.findLast(({ fields }) => fields.scope)?.fields.scope;
  const signed = nearest?.fields.signed ?? inheritSigned(groups.map((each) => [each]));
  return { path: nearest?.path ?? '', ...nearest?.fields, group, scope, signed };
}

/** The nearest class that says decides. A base's `false` is not inherited, as it would undo the word of a group. */
function inheritSigned(levels: readonly (readonly RouteDeclaration[])[]): true | undefined {
  const nearest = levels.findLast((level) => level.some(({ fields }) => typeof fields.signed === 'boolean'));
  return nearest?.some(({ fields }) => fields.signed) || undefined;
}

export function hasSignedGroup(type: Class | undefined): boolean {
  return type !== undefined && findClassGroup(type).signed === true;
}

/** For a page, or a route from code or a file, which has the rest of its fields from elsewhere than its class. */
export function keepSigned(record: RouteRecord, isClassSigned: boolean): RouteRecord {
  if (!isClassSigned || record.signed !== undefined) return record;
  return new RouteRecord({ ...record, signed: true }, record.origin);
}

/** The routes that a class declares or inherits, under its group. */
export function readClassRoutes(type: Class, faults: Faults): RouteRecord[] {
  const metadata = allMetadata(type);
  const areGroupsValid = metadata.every(({ group }) => !group || checkFields(type.name, group, OPTION_RULES, faults));
  if (!areGroupsValid) return [];

  const group = Object.assign(findClassGroup(type), { middleware: mergeGuards(listClassLevels(metadata)) });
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
  const routesByClass = metadata.map(({ methods }) => methods.get(method)?.routes ?? []);
  const nearestRoutes = routesByClass.findLast((routes) => routes.length > 0) ?? [];
  const classLevels = listClassLevels(metadata);
  const methodLevels = listMethodLevels(metadata, method);

  return nearestRoutes
    .filter((route) => checkFields(`${type.name}.${method}`, route, chooseRules(route), faults))
    .map(({ path, fields, source }) => {
      const routeLevels = routesByClass.map((routes) =>
        (routes === nearestRoutes ? [{ fields }] : routes).map((route) => toList(route.fields.middleware)),
      );
      const middleware = mergeGuards(methodLevels.concat(...routeLevels));
      // The fields of a base's route run after a subclass's `@Use`, but the subclass has the last word.
      const declared = mergeDeclared(methodLevels.flatMap((level, index) => [level, ...routeLevels[index]!]));
      const running = mergeGuards(classLevels).concat(middleware);
      const classGuards = { running, declared: mergeDeclared(classLevels).concat(declared) };
      const origin = { source, pieces: [path], classGuards, ...UNMERGED };
      const signed = fields.signed ?? inheritSigned(routesByClass.slice(0, routesByClass.lastIndexOf(nearestRoutes)));
      return new RouteRecord({ path, handler: [type, method], ...fields, middleware, signed }, origin);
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
