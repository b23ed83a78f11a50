import type { RegExpData, RouteData } from '../../core/table/saved-table';
import { fault } from '../../engine/errors/faults';
import type { RouteFields } from '../../engine/route/fields';
import { isMark, MARK } from '../../engine/route/mark';
import { RouteRecord } from '../../engine/route/route-record';
import { isObject, isPlainObject, isString } from '../../engine/support/type-guards';

/** Without these, a joined path reads as its pieces do. */
const DEPENDS_ON_NEIGHBOURS = /[[\\]|\/:/;
const COLLECTIONS = ['requirements', 'defaults', 'middleware', 'options'];

export function toRouteData(record: RouteRecord): RouteData {
  const { pieces, origin } = record;
  const requirements = mapValues(record.requirements, (pattern) =>
    isString(pattern) ? pattern : { source: pattern.source, flags: pattern.flags },
  );
  const paths = pieces.length > 1 && DEPENDS_ON_NEIGHBOURS.test(record.path) ? pieces : undefined;
  const middleware = origin.groupMiddleware || undefined;
  const fromGroups = paths || middleware ? { paths, middleware } : undefined;
  const fields = Object.entries({ ...record, group: undefined, requirements, fromGroups }).filter(
    ([key, value]) => value !== undefined && !(COLLECTIONS.includes(key) && Object.keys(value).length === 0),
  );

  for (const [key, value] of fields) {
    const unfit = findNonJson(value, key, []);
    if (unfit === undefined) continue;
    const route = record.name ? `"${record.name}" (${record.title})` : record.title;
    const fix = "Use a name for a handler ('Class::method'), an alias for middleware, and plain data elsewhere.";
    const guard = record.middleware.find((_, index) => unfit === `middleware.${index}`);
    const detail = isMark(guard) ? `, which is ${guard[MARK].label},` : '';
    throw fault('ERR_OPTION', `JSON cannot hold "${unfit}"${detail} of the route ${route}`, record.place, fix);
  }
  return JSON.parse(JSON.stringify(Object.fromEntries(fields))) as RouteData;
}

export function toRecord(route: RouteFields | RouteData): RouteRecord {
  if (!isObject(route as unknown)) return new RouteRecord(route as RouteFields);
  const { fromGroups, requirements } = route as RouteData;
  const hasRegExpData = Object.values(requirements ?? {}).some(isRegExpData);
  if (!fromGroups && !hasRegExpData) return new RouteRecord(route as RouteFields);

  const record = new RouteRecord({
    ...Object.fromEntries(Object.entries(route).filter(([key]) => key !== 'fromGroups')),
    path: route.path,
    requirements: mapValues(requirements ?? {}, (each) =>
      isRegExpData(each) ? RegExp(each.source, each.flags) : each,
    ),
  });
  // The path may have been edited since.
  const pieces = fromGroups?.paths?.join('') === record.path ? [...fromGroups.paths] : undefined;
  return new RouteRecord({ ...record }, { ...record.origin, pieces, groupMiddleware: fromGroups?.middleware });
}

function isRegExpData(value: unknown): value is RegExpData {
  return isPlainObject(value) && isString(value.source) && isString(value.flags);
}

function mapValues<From, To>(values: Readonly<Record<string, From>>, convert: (value: From) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [key, convert(value)]));
}

/** The dotted path of the first value that JSON would lose or change. */
function findNonJson(value: unknown, path: string, holders: readonly unknown[]): string | undefined {
  if (value === null || isString(value) || typeof value === 'boolean' || Number.isFinite(value)) return undefined;
  if (holders.includes(value) || !(Array.isArray(value) || isPlainObject(value))) return path;
  const entries = Array.isArray(value)
    ? [...value.entries()]
    : Object.entries(value).filter(([, each]) => each !== undefined);
  for (const [key, each] of entries) {
    const found = findNonJson(each, `${path}.${key}`, [...holders, value]);
    if (found !== undefined) return found;
  }
  return undefined;
}
