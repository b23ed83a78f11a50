import { RouterError } from '../../errors/router-error';
import { isPlainObject } from '../../support/type-guards';
import type { ReplyShape } from '../reply-type';
import { Writer } from './writer';

// Deeper data may be circular, and takes the slow way, which finds out.
const MAX_QUICK_DEPTH = 64;
const defaultWriter = new Writer([]);

/** JSON in which class-transformer's decorators hold at any depth. */
export function toJson(value: unknown): string {
  return stringify(isPlainData(value, 0) ? value : defaultWriter.toData(value), value);
}

/** Makes JSON that holds only what the shape declares. Its schemas must have been applied. */
export function createShapeWriter(shape: ReplyShape, groups: readonly string[]): (value: unknown) => string {
  const writer = groups.length > 0 ? new Writer(groups) : defaultWriter;
  return (value) => stringify(writer.toData(value, shape), value);
}

function stringify(data: unknown, value: unknown): string {
  const text = JSON.stringify(data) as string | undefined;
  if (text === undefined) throw new RouterError('ERR_REPLY', `A value of type ${typeof value} cannot be sent as JSON.`);
  return text;
}

/** Whether `JSON.stringify` alone does right by it. */
function isPlainData(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return typeof value !== 'bigint';
  if (depth > MAX_QUICK_DEPTH) return false;
  if ('toJSON' in value) return Object.getPrototypeOf(value) === Date.prototype;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) {
      if (!isPlainData(value[index], depth + 1)) return false;
    }
    return true;
  }
  if (!isPlainObject(value)) return false;
  for (const key in value) {
    if (!isPlainData((value as Record<string, unknown>)[key], depth + 1)) return false;
  }
  return true;
}
