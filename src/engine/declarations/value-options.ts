import type { Context, ServiceToken } from '../http/context';
import { isClass } from '../support/classes';
import { FLAG, type Rule, type Rules } from '../support/option-rules';
import { isFunction, isPlainObject, isString } from '../support/type-guards';
import { SCALARS } from '../values/scalars';
import { isSchema, type StandardSchema } from '../values/standard-schema';

export type ScalarType =
  StringConstructor | NumberConstructor | BooleanConstructor | BigIntConstructor | DateConstructor;

/** A TypeScript enum, or an object of constants. */
export type EnumType = Readonly<Record<string, string | number>>;

/** The names of a service's methods that take one value. Any name, if the token has no type. */
type LoadMethod<Service> = unknown extends Service
  ? string
  : { [Name in keyof Service]: Service[Name] extends (value: never) => unknown ? Name : never }[keyof Service] & string;

/** Those of the service behind a token, and a class's static ones. */
type TokenMethod<Token> =
  | ([Token] extends [ServiceToken<infer Service>] ? LoadMethod<Service> : string)
  | (Token extends { prototype: unknown } ? LoadMethod<Token> : never);

/** As `NoInfer`, which TypeScript has only from 5.4 on. */
type Written<T> = [T][T extends unknown ? 0 : never];

/** A decorator infers `Service` as the token itself, which alone has the static methods. By hand, it is the service. */
type LoadPair<Service> =
  | readonly [Service & (ServiceToken | { readonly prototype: object }), TokenMethod<Service>]
  | readonly [ServiceToken<Written<Service>>, LoadMethod<Service>];

export interface ValueOptions<Service = unknown> {
  /** What the text is converted to: a scalar type or an enum. `[Number]` is a list. */
  readonly type?: ScalarType | EnumType | readonly [ScalarType | EnumType];
  /** The only values that it takes, as in `['asc', 'desc']`. */
  readonly oneOf?: readonly (string | number | boolean)[];
  /** Splits the text into a list, as `','` does. */
  readonly separator?: string;
  readonly schema?: StandardSchema;
  /** Taken when the value is absent or empty. */
  readonly default?: unknown;
  /** An absent value is `undefined`, not a 400. */
  readonly optional?: boolean;
  /**
   * Finds the row that the converted value names. `null` or `undefined` is a 404.
   * @example { load: [Tickets, 'find'] }
   * @example { load: [User, 'findByPk'] } // a static method
   * @example { load: (id: number, ctx) => ctx.resolve(Tickets).findIn(ctx.params.org, id) }
   */
  readonly load?: LoadPair<Service> | ((value: never, ctx: Context) => unknown);
}

export const GROUPS: Rule = ['an array of names', (value) => Array.isArray(value) && value.every(isString)];

export const VALUE_RULES: Rules = {
  schema: ['a Standard Schema, such as one of zod or valibot', isSchema],
  default: ['any value', () => true],
  optional: FLAG,
};

export const TEXT_VALUE_RULES: Rules = {
  type: [
    'String, Number, Boolean, BigInt, Date or an enum, or one of them in brackets',
    (value) => isItemType(Array.isArray(value) && value.length === 1 ? value[0] : value),
  ],
  ...VALUE_RULES,
  oneOf: ['an array of strings, numbers or booleans', (value) => Array.isArray(value) && areMembers(value)],
  separator: ['a string that is not empty', (value) => isString(value) && value !== ''],
  load: [
    "[Service, 'method'] or a function of the value. If a class is undefined there, look for two files that import each other",
    isLoad,
  ],
};

function isLoad(value: unknown): boolean {
  if (!Array.isArray(value)) return isFunction(value) && !isClass(value);
  const [token, method] = value as unknown[];
  return value.length === 2 && Boolean(token) && isString(method);
}

function isItemType(type: unknown): boolean {
  return SCALARS.has(type) || (isPlainObject(type) && areMembers(Object.values(type)));
}

function areMembers(values: readonly unknown[]): boolean {
  return values.length > 0 && values.every((value) => ['string', 'number', 'boolean'].includes(typeof value));
}
