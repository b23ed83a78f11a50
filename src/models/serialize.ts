import { types } from 'node:util';
import { RouterError } from '../errors/router-error';
import { isObject } from '../support/type-guards';
import { viewOf } from './class-view';

// Deeper data may be circular, and takes the slow way, which finds out.
const MAX_QUICK_DEPTH = 64;

/** JSON in which `@Exclude`, `@Expose` and `@Transform` hold at any depth, and a Map or Set keeps its content. */
export function toJson(value: unknown): string {
  const quick = typeof value !== 'object' || value === null || isOrdinary(value, 0);
  const text = (quick ? JSON.stringify(value) : JSON.stringify(value, show)) as string | undefined;
  if (text === undefined) throw new RouterError('ERR_REPLY', `A value of type ${typeof value} cannot be sent as JSON.`);
  return text;
}

/** Whether `JSON.stringify` alone does right by it. A replacer would take three times as long. */
function isOrdinary(value: object, depth: number): boolean {
  if (depth > MAX_QUICK_DEPTH) return false;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) {
      const item: unknown = value[index];
      if (typeof item === 'object' && item !== null && !isOrdinary(item, depth + 1)) return false;
    }
    return !('toJSON' in value);
  }
  const prototype = Object.getPrototypeOf(value) as object | null;
  if ('toJSON' in value) return prototype === Date.prototype;
  if (prototype !== Object.prototype && prototype && (Symbol.iterator in value || viewOf(prototype))) return false;
  for (const key in value) {
    const inner = (value as Record<string, unknown>)[key];
    if (typeof inner === 'object' && inner !== null && !isOrdinary(inner, depth + 1)) return false;
  }
  return true;
}

/** `value` has been through `toJSON` already; the holder still has the original. */
function show(this: Record<string, unknown>, key: string, value: unknown): unknown {
  if (!isObject(value)) return value;
  if (types.isMap(value)) return Object.fromEntries(value as Map<PropertyKey, unknown>);
  if (types.isSet(value)) return [...value];
  const original = this[key];
  const owner = isObject(original) && 'toJSON' in original ? original : value;
  const shown = applyView(value, value);
  return owner === value ? shown : applyView(shown as Record<string, unknown>, owner);
}

function applyView(data: Record<string, unknown>, instance: Record<string, unknown>): unknown {
  const prototype = Object.getPrototypeOf(instance) as object | null;
  return (prototype && viewOf(prototype)?.(data, instance)) ?? data;
}
