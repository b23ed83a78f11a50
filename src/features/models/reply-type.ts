import type { ReplyShape } from '../../core/controllers/returns';
import { isPlainObject } from '../../engine/support/type-guards';
import { SCALARS } from '../../engine/values/scalars';
import { isSchema } from '../../engine/values/standard-schema';
import { isUserClass } from './value-type';

/** Nothing if the value, or a part of it, is no type. */
export function toReplyShape(type: unknown): ReplyShape | undefined {
  if (isSchema(type)) return { kind: 'schema', schema: type };
  if (SCALARS.has(type)) return { kind: 'scalar', type };
  if (type === Object) return { kind: 'freeForm' };
  if (isUserClass(type)) return { kind: 'class', type };
  if (Array.isArray(type)) {
    const item = type.length === 1 ? toReplyShape(type[0]) : undefined;
    return item && { kind: 'list', item };
  }
  if (!isPlainObject(type)) return undefined;
  const members = new Map<string, ReplyShape>();
  for (const [key, inner] of Object.entries(type)) {
    const shape = toReplyShape(inner);
    if (!shape) return undefined;
    members.set(key, shape);
  }
  return { kind: 'object', members };
}

/** The shape and every shape inside it. */
export function flattenShape(shape: ReplyShape): ReplyShape[] {
  if (shape.kind === 'list') return [shape, ...flattenShape(shape.item)];
  return shape.kind === 'object' ? [shape, ...[...shape.members.values()].flatMap(flattenShape)] : [shape];
}
