import type { RouteFields } from '../../engine/route/fields';
import { splitHandler, type Handler } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';
import { Lazy } from '../../engine/support/slot';
import { isPlainObject, isString } from '../../engine/support/type-guards';

/** The part of a route that decides matching and generation, as JSON. Middleware comes back with the module. */
interface CachedFields extends Omit<RouteFields, 'path' | 'handler' | 'middleware' | 'requirements' | 'source'> {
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

/** In place of a handler's digest, if its name is enough to know it by. */
export const ANY_TEXT = '*';
/** A bundle seldom needs it. */
export const cryptoModule = new Lazy(() => require('node:crypto') as typeof import('node:crypto'));
const DIGEST_LENGTH = 22;
/** Anything deeper is taken for a cycle. */
const MAX_JSON_DEPTH = 64;

export function digest(content: string | Uint8Array): string {
  return cryptoModule.get().hash('sha256', content, 'base64url').slice(0, DIGEST_LENGTH);
}

export function toCachedFields(record: RouteRecord): CachedFields {
  const { pieces, name, method, host, priority, group, bodyLimit, timeout, scope, openapi, origins } = record;
  const patterns = Object.entries(record.requirements).map(([key, pattern]) => [
    key,
    isString(pattern) ? pattern : [pattern.source, pattern.flags],
  ]);
  const requirements = omitIfEmpty(Object.fromEntries(patterns) as NonNullable<CachedFields['requirements']>);
  return {
    pieces,
    name,
    method,
    host,
    priority,
    group,
    bodyLimit,
    timeout,
    scope,
    openapi,
    origins,
    status: record.status,
    version: record.version,
    signed: record.signed,
    requirements,
    defaults: omitIfEmpty(record.defaults),
    options: omitIfEmpty(record.options),
  };
}

function omitIfEmpty<T extends object>(map: T): T | undefined {
  return Object.keys(map).length > 0 ? map : undefined;
}

export function toRouteFields(fields: CachedFields, handler?: Handler): RouteFields {
  const requirements = fields.requirements && toRequirements(fields.requirements);
  // A spread that then adds keys takes several times as long, and this runs for each route of a start.
  return Object.assign({}, fields, { path: fields.pieces.join(''), requirements, handler });
}

function toRequirements(cached: NonNullable<CachedFields['requirements']>): RouteFields['requirements'] {
  const patterns = Object.entries(cached).map(([key, pattern]) => [
    key,
    isString(pattern) ? pattern : new RegExp(...pattern),
  ]);
  return Object.fromEntries(patterns) as RouteFields['requirements'];
}

export function splitRecordHandler({ handler }: RouteRecord): [target: { name: string }, method: string | undefined] {
  return (splitHandler(handler) ?? [handler, undefined]) as [{ name: string }, string | undefined];
}

/** Whether JSON gives it back as it is. */
export function survivesJson(value: unknown, depth = 0): boolean {
  if (Array.isArray(value)) {
    return depth < MAX_JSON_DEPTH && value.every((item) => item !== undefined && survivesJson(item, depth + 1));
  }
  if (isPlainObject(value)) {
    return depth < MAX_JSON_DEPTH && Object.values(value).every((item) => survivesJson(item, depth + 1));
  }
  return (
    value === undefined || value === null || isString(value) || typeof value === 'boolean' || Number.isFinite(value)
  );
}
