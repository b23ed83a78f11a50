import type { ClassTransformOptions } from 'class-transformer';
import { HttpError } from '../../../engine/errors/http-errors';
import { debug } from '../../../engine/support/debug';
import { isObject, isPlainObject } from '../../../engine/support/type-guards';
import { TRANSFORMATION_TYPES } from '../class-model';
import type { FieldPlan } from './plans';

type Data = Record<string, unknown>;

export function runTransforms(field: FieldPlan, first: unknown, data: Data, options: ClassTransformOptions): unknown {
  let value = first;
  for (const transform of field.transforms) {
    value = transform({ value, key: field.name, obj: data, type: TRANSFORMATION_TYPES.input, options });
  }
  return value;
}

/** `Number(value)` makes 0 of a blank by accident. `Number(value) || 0` means it, and makes 0 of `undefined` too. */
export function defaultsToZero(field: FieldPlan, data: Data, options: ClassTransformOptions): boolean {
  debug('guess: whether the @Transform of %s means 0 for a blank, by running it on undefined', field.name);
  try {
    return runTransforms(field, undefined, data, options) === 0;
  } catch {
    return false;
  }
}

/** For a list of which a form has one value. The `@Transform` gets that as it was sent, since it may want to split it. */
export function transformToList(
  field: FieldPlan,
  single: unknown,
  data: Data,
  options: ClassTransformOptions,
): unknown {
  let value: unknown;
  try {
    value = runTransforms(field, single, data, options);
  } catch (error) {
    if (error instanceof HttpError) throw error;
    return runTransforms(field, [single], data, options);
  }
  const isList = Array.isArray(value) || (isObject(value) && Symbol.iterator in value);
  if (isList || value === undefined || value === null) return value;
  return field.collection === 'set' ? new Set([value]) : [value];
}

/** Whether `@ValidateNested` would meet an object without a class, which has no rules to break. */
export function holdsPlainObject(value: unknown): boolean {
  const isCollection = Array.isArray(value) || value instanceof Set || value instanceof Map;
  return isCollection ? [...(value as unknown[]).values()].some(holdsPlainObject) : isPlainObject(value);
}
