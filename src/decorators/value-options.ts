import { FLAG, type Rules } from '../support/option-rules';

/** A validator that follows the Standard Schema specification, as zod's and valibot's do. */
export interface StandardSchema {
  readonly '~standard': {
    readonly validate: (value: unknown) => SchemaResult | Promise<SchemaResult>;
  };
}

export interface SchemaResult {
  readonly value?: unknown;
  readonly issues?: readonly {
    readonly message: string;
    readonly path?: readonly (PropertyKey | { readonly key: unknown })[];
  }[];
}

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

export function isSchema(value: unknown): value is StandardSchema {
  return typeof (value as Partial<StandardSchema> | undefined)?.['~standard']?.validate === 'function';
}

export const VALUE_RULES: Rules = {
  type: [
    'String, Number, Boolean, BigInt or Date, or one of them in brackets',
    (value) => SCALAR_TYPES.includes(Array.isArray(value) && value.length === 1 ? value[0] : value),
  ],
  schema: ['a Standard Schema, such as one of zod or valibot', isSchema],
  default: ['any value', () => true],
  optional: FLAG,
};
