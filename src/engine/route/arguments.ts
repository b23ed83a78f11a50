import { describeCall, warnOfCall } from '../errors/call-warning';
import { warnProcess, type Warn } from '../errors/warnings';
import type { Requirements } from '../pattern/pattern';
import { isObject, isString } from '../support/type-guards';
import type { Defaults } from './fields';
import { isExpressMiddleware, isMiddleware } from './handler';

export type RequirementArguments = [requirements: Requirements] | [name: string, pattern: string | RegExp];
export type DefaultArguments = [defaults: Defaults] | [name: string, value: Defaults[string]];

const NULLABLE_FIELDS = ['name', 'method', 'host'];
const GUARD_FIELDS = ['middleware', 'host'];
/** Marks a string that may be an alias. It is text, so that a saved table keeps the guard. */
const IF_KNOWN = ' (if known)';

/** A RegExp or a Map is an object too, but spreading one gives nothing. */
export function isKeyedObject(value: unknown): value is Record<string, unknown> {
  return isObject(value) && !(Symbol.iterator in value) && Object.prototype.toString.call(value) !== '[object RegExp]';
}

export function readRequirements(call: string, [first, pattern]: readonly unknown[]): Requirements {
  if (isString(first) && pattern !== undefined) return { [first]: pattern } as Requirements;
  if (!first || isKeyedObject(first)) return { ...(first as Requirements) };
  warnOfCall(
    `${call} takes a name and a pattern, or an object of patterns by name. The route has no such requirement`,
    "Pass them as in { id: '[0-9]+' }.",
  );
  return {};
}

export function readDefaults(call: string, args: readonly unknown[]): Defaults {
  const [first, value] = args;
  if (isString(first) && args.length > 1) return { [first]: value } as Defaults;
  if (!first || isKeyedObject(first)) return { ...(first as Defaults) };
  warnOfCall(
    `${call} takes a name and a value, or an object of values by name. The call is ignored`,
    'Pass them as in { page: 1 }.',
  );
  return {};
}

/** `null` means "not given" for a name, a method and a host. Elsewhere it stays an error. */
export function dropNullFields<Fields>(fields: Fields): Fields {
  if (!isObject(fields) || !NULLABLE_FIELDS.some((key) => fields[key] === null)) return fields;
  const given = Object.entries(fields).filter(([key, value]) => value !== null || !NULLABLE_FIELDS.includes(key));
  return Object.fromEntries(given) as Fields;
}

/**
 * Middleware that stands where fields belong is meant to guard, so it runs. A string there may mean anything, so it
 * runs only if the app has such an alias. Express middleware would keep the app from starting.
 * @param watched the fields that are not meant to be undefined
 */
export function readFields<Fields>(call: string, fields: Fields, warn = warnProcess, watched = GUARD_FIELDS): Fields {
  if (isObject(fields)) warnOfUndefined(call, fields, watched, warn);
  if (!holdsMiddleware(fields)) return dropNullFields(fields);
  const given: unknown[] = [fields].flat();
  const problem = `${call} takes its fields as an object, as in { middleware: auth }`;
  if (given.some(isExpressMiddleware)) {
    const effect = 'Express middleware there is ignored, so the route is unguarded';
    warn(describeCall('WARN_IGNORED_GUARD', `${problem}. ${effect}`, 'Wrap it in fromExpress().'));
  } else {
    warnOfCall(
      problem,
      'What stands there is taken as middleware, and a string only if the app has such an alias.',
      warn,
    );
  }
  const middleware = given
    .filter((each) => each !== '' && !isExpressMiddleware(each))
    .map((each) => (isString(each) ? each + IF_KNOWN : each));
  return { middleware } as Fields;
}

/** A circle of imports or an unset variable leaves a field undefined, which would read as "not given". */
function warnOfUndefined(call: string, fields: Record<string, unknown>, watched: string[], warn: Warn): void {
  for (const key of watched.filter((each) => Object.hasOwn(fields, each) && fields[each] === undefined)) {
    const cause = key === 'middleware' ? 'two files that import each other' : 'a variable that is not set';
    const fix = `Look for ${cause}. If you mean none, ${GUARD_FIELDS.includes(key) ? `write ${key}: []` : 'leave it out'}.`;
    const problem = `${call} got ${key}: undefined`;
    if (GUARD_FIELDS.includes(key) || key === 'group') {
      warn(describeCall('WARN_IGNORED_GUARD', `${problem}, so the route is not guarded by it`, fix));
    } else warnOfCall(`${problem}, and goes without it`, fix, warn);
  }
}

/** The string that stood in the place of fields, if this middleware is one. */
export function readPossibleAlias(middleware: string): string | undefined {
  return middleware.endsWith(IF_KNOWN) ? middleware.slice(0, -IF_KNOWN.length) : undefined;
}

function holdsMiddleware(fields: unknown): boolean {
  return [fields].flat().some((each) => each !== '' && isMiddleware(each));
}

export function warnOfUnreadFields(fields: { readonly requirements?: unknown; readonly defaults?: unknown }): void {
  for (const key of ['requirements', 'defaults'] as const) {
    if (fields[key] === undefined || isKeyedObject(fields[key])) continue;
    warnOfCall(`The field "${key}" is ignored unless it is a plain object`, 'Give it a key for each parameter.');
  }
}
