import { ignore, isThenable } from '../support/promises';
import { isObject } from '../support/type-guards';
import type { SchemaResult, StandardSchema } from './standard-schema';

// zod's `~standard.validate` first tries a schema synchronously. If a rule gives a promise, it drops that and starts
// again: the rule runs twice, and a rejection of the first run ends the process. So a zod schema with a rule of the
// user's goes through `safeParseAsync`. The others keep the synchronous way, which is faster.

export type Validate = (value: unknown) => SchemaResult | Promise<SchemaResult>;

interface RunnableZod {
  readonly _zod?: {
    readonly def: Record<string, unknown>;
    run(payload: { value: unknown; issues: unknown[] }, context: { async: boolean }): unknown;
  };
  safeParseAsync(value: unknown): Promise<{ data?: unknown; error?: SchemaResult }>;
}

/** Functions in a definition whose result zod does not wait for. */
const SYNCHRONOUS_MEMBERS = ['error', 'when', 'tx', 'catchValue'];

const validators = new WeakMap<StandardSchema, Validate>();

/** The one way to run a schema. */
export function getValidator(schema: StandardSchema): Validate {
  let validate = validators.get(schema);
  if (!validate) {
    validate = isZodThatMayWait(schema)
      ? (value) =>
          schema.safeParseAsync(value).then(({ data, error }) => (error ? { issues: error.issues } : { value: data }))
      : (value) => schema['~standard'].validate(value);
    validators.set(schema, validate);
  }
  return validate;
}

/** False too if the answer would have to be waited for. */
export function acceptsAtOnce(schema: StandardSchema, value: unknown): boolean {
  const zod = isZodThatMayWait(schema) ? schema._zod : undefined;
  const result = zod ? zod.run({ value, issues: [] }, { async: true }) : schema['~standard'].validate(value);
  if (!isThenable(result)) return result !== undefined && !(result as SchemaResult).issues?.length;
  result.then(ignore, ignore);
  return false;
}

function isZodThatMayWait(schema: StandardSchema): schema is StandardSchema & RunnableZod {
  const { _zod: internals, safeParseAsync } = schema as Partial<RunnableZod>;
  if (Reflect.get(schema['~standard'], 'vendor') !== 'zod' || typeof safeParseAsync !== 'function') return false;
  // zod 3 shows no definitions of this form.
  return !internals || hasUserCode(schema, new Set());
}

function hasUserCode(part: unknown, seen: Set<unknown>): boolean {
  if (typeof part === 'function') return true;
  if (typeof part !== 'object' || part === null || seen.has(part)) return false;
  seen.add(part);
  const definition = (part as Partial<RunnableZod>)._zod?.def;
  if (!isObject(definition)) return Object.values(part).some((each) => hasUserCode(each, seen));
  if (definition.check === 'custom' || definition.type === 'promise') return true;
  // Reading a default would call the function that makes it.
  const members = Object.keys(definition).filter((key) => key !== 'defaultValue' && !SYNCHRONOUS_MEMBERS.includes(key));
  return members.some((key) => hasUserCode(definition[key], seen));
}
