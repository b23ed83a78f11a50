import { createHash } from 'node:crypto';
import type { RouteFields } from '../../routing/fields';
import { splitHandler } from '../../routing/handler';
import type { RouteRecord } from '../../routing/route-record';
import { isPlainObject, isString } from '../../support/type-guards';

/** The part of a route that decides matching and generation, as JSON. Middleware comes back with the module. */
export interface CachedFields extends Omit<RouteFields, 'path' | 'handler' | 'middleware' | 'requirements' | 'source'> {
  readonly pieces: readonly string[];
  /** A RegExp is `[source, flags]`. */
  readonly requirements?: Readonly<Record<string, string | readonly [string, string]>>;
}

export interface CachedRoute {
  readonly fields: CachedFields;
  /** The export that is its class or function, with the name and a digest of the text that it had. */
  readonly handler: {
    readonly export: string;
    readonly name: string;
    readonly digest: string;
    readonly method?: string;
  };
  readonly source?: { readonly file: string; readonly line?: number };
}

export function digest(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('base64url').slice(0, 22);
}

export function toCachedFields(record: RouteRecord): CachedFields {
  const { pieces, name, method, host, priority, group, bodyLimit, scope, openapi } = record;
  const filled = <T extends object>(map: T): T | undefined => (Object.keys(map).length > 0 ? map : undefined);
  const patterns = Object.entries(record.requirements).map(([key, each]) => [
    key,
    isString(each) ? each : [each.source, each.flags],
  ]);
  const requirements = filled(Object.fromEntries(patterns) as NonNullable<CachedFields['requirements']>);
  return {
    pieces,
    name,
    method,
    host,
    priority,
    group,
    bodyLimit,
    scope,
    openapi,
    requirements,
    defaults: filled(record.defaults),
    options: filled(record.options),
  };
}

export function toRouteFields({ pieces, requirements = {}, ...fields }: CachedFields): RouteFields {
  const patterns = Object.entries(requirements).map(([key, each]) => [
    key,
    isString(each) ? each : new RegExp(...each),
  ]);
  return {
    ...fields,
    path: pieces.join(''),
    requirements: Object.fromEntries(patterns) as RouteFields['requirements'],
  };
}

export function splitRecordHandler({ handler }: RouteRecord): [target: { name: string }, method: string | undefined] {
  return (splitHandler(handler) ?? [handler, undefined]) as [{ name: string }, string | undefined];
}

/** Whether JSON gives it back as it is. */
export function survivesJson(value: unknown, depth = 0): boolean {
  if (Array.isArray(value))
    return depth < 64 && value.every((item) => item !== undefined && survivesJson(item, depth + 1));
  if (isPlainObject(value)) return depth < 64 && Object.values(value).every((item) => survivesJson(item, depth + 1));
  return (
    value === undefined || value === null || isString(value) || typeof value === 'boolean' || Number.isFinite(value)
  );
}
