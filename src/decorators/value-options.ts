import { isSchema, type StandardSchema } from '../models/standard-schema';
import { FLAG, type Rules } from '../support/option-rules';

export type ScalarType =
  StringConstructor | NumberConstructor | BooleanConstructor | BigIntConstructor | DateConstructor;

export interface ValueOptions {
  /** What the text is converted to. `[Number]` is a list, for query values. */
  readonly type?: ScalarType | readonly [ScalarType];
  readonly schema?: StandardSchema;
  /** Taken when the value is absent or empty. */
  readonly default?: unknown;
  /** An absent value is `undefined`, not a 400. */
  readonly optional?: boolean;
}

export const SCALAR_TYPES: readonly unknown[] = [String, Number, Boolean, BigInt, Date];

export const VALUE_RULES: Rules = {
  type: ['String, Number, Boolean, BigInt or Date, or one of them in brackets', isScalarTypeOrList],
  schema: ['a Standard Schema, such as one of zod or valibot', isSchema],
  default: ['any value', () => true],
  optional: FLAG,
};

function isScalarTypeOrList(value: unknown): boolean {
  const isList = Array.isArray(value) && value.length === 1;
  return SCALAR_TYPES.includes(isList ? value[0] : value);
}
