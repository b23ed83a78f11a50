import { inspect } from 'node:util';
import { findClassGroup } from '../core/controllers/class-routes';
import type { HandlerTarget } from '../core/controllers/handler-target';
import { allMetadata, type RouteDeclaration } from '../engine/declarations/metadata';
import type { Warn } from '../engine/errors/warnings';
import { toMethods, type RouteOptions } from '../engine/route/fields';
import type { RouteRecord } from '../engine/route/route-record';
import { findClassName } from '../engine/support/classes';
import { toList } from '../engine/support/lists';

interface Replacement {
  readonly label: string;
  readonly declaration: RouteDeclaration;
  /** What the bases declare, the furthest first. */
  readonly replaced: readonly RouteDeclaration[];
}

/**
 * A declaration replaces the `host` and `options` of its base, on which a guard may depend. They are not inherited,
 * because an option such as `public: true` would then open a route.
 */
export function warnOfDroppedFields({ type, method }: HandlerTarget, record: RouteRecord, warn: Warn): void {
  const metadata = allMetadata(type);

  const className = findClassName(type);

  const groups = metadata.flatMap(({ group }) => group ?? []);
  const group = groups.pop();
  if (group) compare({ label: className, declaration: group, replaced: groups }, record, warn);

  const routesByClass = metadata.map(({ methods }) => methods.get(method)?.routes ?? []);
  const ownIndex = routesByClass.findLastIndex((routes) => routes.length > 0);
  const declaration = routesByClass[ownIndex]?.find(({ source }) => source === record.origin.source);
  if (!declaration) return;
  const replaced = routesByClass.slice(0, ownIndex).flatMap((routes) => findCounterparts(declaration, routes));
  compare({ label: `${className}.${method}`, declaration, replaced }, record, warn);
}

/** A page, or a route from code or a file, takes its class's middleware, but not the rest of its `@RouteGroup`. */
export function warnOfUnreadGroup({ type }: HandlerTarget, record: RouteRecord, warn: Warn): void {
  const { group, host, bodyLimit, timeout, options = {} } = findClassGroup(type);
  const lostOptions = Object.entries(options).filter(([key]) => !Object.hasOwn(record.options, key));
  const lacksGroup = group !== undefined && record.group === undefined && !record.origin.fileGroups?.includes(group);
  const unread: RouteOptions = {
    ...(lacksGroup && { group }),
    ...(toList(host ?? undefined).length > 0 && !record.host && { host }),
    ...(bodyLimit !== undefined && record.bodyLimit === undefined && { bodyLimit }),
    ...(timeout !== undefined && record.timeout === undefined && { timeout }),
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

/** The merged record decides, since a group or the route itself may give what the declaration leaves out. */
function compare({ label, declaration, replaced }: Replacement, record: RouteRecord, warn: Warn): void {
  const baseHost = replaced.findLast(({ fields }) => fields.host !== undefined)?.fields.host ?? undefined;
  const dropsHost = toList(baseHost).length > 0 && !record.host && declaration.fields.host === undefined;
  const baseOptions = new Map(replaced.flatMap(({ fields }) => Object.entries(fields.options ?? {})));
  const options = [...baseOptions].filter(([key, value]) => value !== undefined && !Object.hasOwn(record.options, key));
  const baseGroup = replaced.findLast(({ fields }) => fields.group)?.fields.group;
  const dropsGroup = baseGroup !== undefined && record.group === undefined;
  if (!dropsHost && !dropsGroup && options.length === 0) return;

  const repeated: RouteOptions = {
    ...(dropsHost && { host: baseHost }),
    ...(dropsGroup && { group: baseGroup }),
    ...(options.length > 0 && { options: Object.fromEntries(options) }),
  };
  const fieldNames = Object.keys(repeated).filter((name) => name !== 'options');
  const names = [...fieldNames, ...options.map(([key]) => `options.${key}`)];
  const base = replaced.findLast(
    ({ fields }) =>
      fieldNames.some((name) => Reflect.get(fields, name)) ||
      options.some(([key]) => fields.options?.[key] !== undefined),
  );
  warn({
    code: 'WARN_DROPPED_FIELD',
    problem: `${label} drops ${names.join(' and ')} of its base, so whatever depends on that no longer guards it`,
    places: [
      { label, source: declaration.source() },
      { label: 'its base', source: base?.source() },
    ],
    fix:
      `Repeat in its fields: ${inspect(repeated, { breakLength: Infinity, compact: true, depth: 4 })}\n` +
      'To drop one on purpose, write host: [], or give the option the value undefined.',
  });
}
