import type { ReplyShape } from '../../../core/controllers/returns';
import { RouterError } from '../../../engine/errors/router-error';
import { isPlainObject } from '../../../engine/support/type-guards';
import { MAX_DEPTH, ReplySlot } from './layouts';
import { QuickWriter } from './quick-writer';

/** In Bun, and from Node 25 on, the engine writes plain data faster than any JavaScript can. */
const HAS_FAST_STRINGIFY = Boolean(process.versions.bun) || Number.parseInt(process.versions.node) >= 25;

type Write = (value: unknown) => string;

/** JSON in which class-transformer's decorators hold at any depth. */
export const toJson: Write = createShapeWriter(undefined, []);

/** Makes JSON that holds only what the shape declares. Its schemas must have been applied. */
export function createShapeWriter(shape: ReplyShape | undefined, groups: readonly string[]): Write {
  const writer = new QuickWriter(groups);
  const root = new ReplySlot('', '', undefined, shape);
  return (value) => {
    if (HAS_FAST_STRINGIFY && !shape && typeof value === 'object' && isPlainData(value, 0)) {
      return JSON.stringify(value);
    }
    const text = writer.writeReply(value, root);
    if (text === undefined) {
      throw new RouterError('ERR_REPLY', `A value of type ${typeof value} cannot be sent as JSON.`);
    }
    return text;
  };
}

/** Whether `JSON.stringify` alone does right by it, and quickly: it is slow for a Date. */
function isPlainData(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return typeof value !== 'bigint' && typeof value !== 'function';
  if (depth > MAX_DEPTH) return false;
  if ('toJSON' in value) return false;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) {
      if (!isPlainData(value[index], depth + 1)) return false;
    }
    return true;
  }
  if (!isPlainObject(value)) return false;
  for (const key in value) {
    // The marks of a JSX element.
    if (key === '$$typeof' || key === 'constructor') return false;
    if (!isPlainData((value as Record<string, unknown>)[key], depth + 1)) return false;
  }
  return true;
}
