import { inspect, isDeepStrictEqual } from 'node:util';
import type { PlannedRoute } from '../core/app/planned-route';
import { findClassGroup } from '../core/controllers/class-routes';
import type { HandlerTarget } from '../core/controllers/handler-target';
import { findFilter } from '../core/controllers/returns';
import { allMetadata, type RouteDeclaration } from '../engine/declarations/metadata';
import type { Warn } from '../engine/errors/warnings';
import { isUpgradeRoute, toMethods, type RouteOptions } from '../engine/route/fields';
import type { RouteRecord } from '../engine/route/route-record';
import { findClassName, type Class } from '../engine/support/classes';
import { toList } from '../engine/support/lists';
import { listFieldNames, type FieldName } from './inherited-fields';

/** A field, or one key of `options` or `requirements`, as a declaration gives it. */
interface Setting {
  readonly field: FieldName;
  readonly key?: string;
  readonly value: unknown;
  readonly declaration: RouteDeclaration;
}

/** A subclass's declaration replaces that of its base, on whose fields the safety of a route may rest. */
export function warnOfDroppedFields(type: Class, method: string, route: PlannedRoute, warn: Warn): void {
  const metadata = allMetadata(type);
  const className = findClassName(type);
  const routesByClass = metadata.map(({ methods }) => methods.get(method)?.routes ?? []);
  const ownIndex = routesByClass.findLastIndex((routes) => routes.length > 0);
  const own = routesByClass[ownIndex]?.find(({ source }) => source === route.record.origin.source);
  if (!own) return;

  const groups = metadata.flatMap(({ group }) => group ?? []);
  const group = groups.pop();
  if (group) report(className, group, listDropped(listFieldNames('named'), groups, [group, own], route), warn);

  const replaced = routesByClass.slice(0, ownIndex).flatMap((routes) => findCounterparts(own, routes));
  // The nearest `@Returns` replaces the others too, even if it declares only an error.
  for (const { type: returns, options, source } of metadata.flatMap(
    ({ methods }) => methods.get(method)?.returns ?? [],
  )) {
    if ((options.status ?? 200) < 300) replaced.push({ path: own.path, fields: { returns } as RouteOptions, source });
  }
  // A group that stood above the base's route as well does not speak for the subclass.
  const baseIndex = routesByClass.slice(0, ownIndex).findLastIndex((routes) => routes.length > 0);
  const isGroupNewer = metadata.slice(baseIndex + 1).some((each) => each.group);
  const anew = isGroupNewer ? [group!, own] : [own];
  report(
    `${className}.${method}`,
    own,
    listDropped(listFieldNames('named', 'keptByGroup'), replaced, anew, route),
    warn,
  );
}

/** A page, or a route from code or a file, takes its class's middleware, but not the rest of its `@RouteGroup`. */
export function warnOfUnreadGroup({ type }: HandlerTarget, record: RouteRecord, warn: Warn): void {
  const { group, host, bodyLimit, timeout, version, options = {} } = findClassGroup(type);
  const lostOptions = Object.entries(options).filter(([key]) => !Object.hasOwn(record.options, key));
  const lacksGroup = group !== undefined && record.group === undefined && !record.origin.fileGroups?.includes(group);
  const unread: RouteOptions = {
    ...(lacksGroup && { group }),
    ...(toList(host ?? undefined).length > 0 && !record.host && { host }),
    ...(bodyLimit !== undefined && record.bodyLimit === undefined && { bodyLimit }),
    ...(timeout !== undefined && record.timeout === undefined && { timeout }),
    ...(toList(version ?? undefined).length > 0 && !record.version && { version }),
    ...(lostOptions.length > 0 && { options: Object.fromEntries(lostOptions) }),
  };
  const names = Object.keys(unread);
  if (names.length === 0) return;
  warn({
    code: 'WARN_DROPPED_FIELD',
    problem: `${record.title} does not get ${names.join(' and ')} from the @RouteGroup of ${findClassName(type)}, so it is not guarded by that`,
    places: [record.place],
    fix: `Repeat in the route's own fields, or a page's "route" export: ${inspect(unread, { breakLength: Infinity })}`,
  });
}

/** Of a base method's several routes, those that are most like this one. */
function findCounterparts(route: RouteDeclaration, routes: readonly RouteDeclaration[]): readonly RouteDeclaration[] {
  const listMethods = ({ fields }: RouteDeclaration): string => String(toMethods(fields.method));
  const sameMethod = routes.filter((each) => listMethods(each) === listMethods(route));
  const candidates = sameMethod.length > 0 ? sameMethod : routes;
  const samePath = candidates.filter(({ path }) => path === route.path);
  return samePath.length > 0 ? samePath : candidates;
}

/** What the bases set, the furthest first, and the new declarations say nothing of. */
function listDropped(
  fields: FieldName[],
  bases: RouteDeclaration[],
  anew: RouteDeclaration[],
  route: PlannedRoute,
): Setting[] {
  const inherited = readSettings(fields, bases);
  const repeated = readSettings(fields, anew);
  return [...inherited].flatMap(([name, setting]) => (!repeated.has(name) && isLoss(setting, route) ? setting : []));
}

/** By names such as `host` and `options.roles`. The last declaration wins. */
function readSettings(fields: readonly FieldName[], declarations: readonly RouteDeclaration[]): Map<string, Setting> {
  const settings = new Map<string, Setting>();
  for (const field of fields) {
    for (const declaration of declarations.filter((each) => Object.hasOwn(each.fields, field))) {
      const given: unknown = Reflect.get(declaration.fields, field);
      if (field === 'options' || field === 'requirements') {
        for (const [key, value] of Object.entries(given ?? {})) {
          settings.set(`${field}.${key}`, { field, key, value, declaration });
        }
      } else if (field !== 'method' || given !== undefined) {
        // `@Route(name, path)` writes an undefined method by itself.
        settings.set(field, { field, value: given, declaration });
      }
    }
  }
  return settings;
}

/** Not if the setting did nothing for such a route, or if a mount or a named group gives the same. */
function isLoss({ field, key, value }: Setting, { record, compiled, replies }: PlannedRoute): boolean {
  if (value === undefined) return false;
  switch (field) {
    case 'method':
      return record.method === undefined && toMethods(value as string) !== undefined;
    case 'options':
      return !isDeepStrictEqual(record.options[key!], value);
    case 'requirements':
      return compiled.params.some(({ name, type, requirement }) => name === key && !type && !requirement);
    case 'returns':
      return !isUpgradeRoute(record) && !findFilter(replies);
    case 'openapi':
      return value === false && record.openapi === undefined;
    case 'origins':
      return isUpgradeRoute(record) && toList(value).length > 0;
    default:
      return toList(value).length > 0 && !isDeepStrictEqual(toList<unknown>(record[field]), toList(value));
  }
}

function report(label: string, declaration: RouteDeclaration, dropped: readonly Setting[], warn: Warn): void {
  if (dropped.length === 0) return;
  const repeated: Record<string, unknown> = {};
  for (const { field, key, value } of dropped) {
    repeated[field] = key === undefined ? value : { ...(repeated[field] as object), [key]: value };
  }
  const names = dropped.map(({ field, key }) => (key === undefined ? field : `${field}.${key}`));
  // A schema prints as pages of its insides.
  if (repeated.returns) repeated.returns = { [inspect.custom]: () => 'as in the base' };
  warn({
    code: 'WARN_DROPPED_FIELD',
    problem: `${label} drops ${names.join(' and ')} of its base, so whatever depends on that no longer holds for it`,
    places: [
      { label, source: declaration.source() },
      { label: 'its base', source: dropped[0]!.declaration.source() },
    ],
    fix:
      `Repeat in its fields: ${inspect(repeated, { breakLength: Infinity, compact: true, depth: 4 })}\n` +
      "To drop one on purpose, give it the value undefined, or write host: [], method: '*' or a wider requirement.",
  });
}
