import type { Class } from '../../../engine/support/classes';
import { capitalize } from '../../../engine/support/text';
import { ScalarMap } from '../../../engine/values/scalars';
import type { Discriminator } from '../class-model';

export type Json = Record<string, unknown>;

/** Reports what JSON Schema or OpenAPI cannot express. */
export type WarnOfOmission = (problem: string, details?: { readonly fix?: string; readonly subject?: string }) => void;

/** Where the schemas of classes are kept. */
export interface Components {
  /**
   * A reference to the schema of `key`, built once.
   * @param names the first that is free is taken
   */
  refer(key: unknown, names: string | readonly string[], build: () => Json): Json;
}

export const SCALAR_SCHEMAS: ReadonlyMap<unknown, Json> = new ScalarMap<Json>([
  [String, { type: 'string' }],
  [Number, { type: 'number' }],
  [Boolean, { type: 'boolean' }],
  [BigInt, { type: 'integer' }],
  [Date, { type: 'string', format: 'date-time' }],
]);

/** A scalar as the writer sends it. */
export function describeOutputScalar(type: unknown): Json {
  return type === BigInt ? { type: 'string', pattern: '^-?\\d+$' } : { ...SCALAR_SCHEMAS.get(type) };
}

/** One of the subtypes, each with its own tag. A `discriminator` can lead only to components, so a choice has them. */
export function describeTagged(
  { key, subtypes }: Discriminator,
  components: Components,
  describeClass: (type: Class) => Json,
): Json {
  const oneOf = subtypes.map(({ tag, type }) => {
    const base = describeClass(type);
    const schema = { allOf: [base, { type: 'object', properties: { [key]: { const: tag } }, required: [key] }] };
    const name = `${String(base.$ref).split('/').pop()}With${capitalize(key)}${capitalize(String(tag))}`;
    return subtypes.length > 1 ? components.refer(JSON.stringify(schema), name, () => schema) : schema;
  });
  return { oneOf };
}

/** A regex as JSON Schema's `pattern`, which has no flags. */
export function patternKeyword({ source, flags }: RegExp, what: string, warn: WarnOfOmission): Json {
  if (!flags.includes('i')) return { pattern: source };
  warn(`the pattern of ${what} ignores case, and is left out`);
  return {};
}

/** A date, or a time since 1970, in JSON. */
const CLOCK_READING = /"2\d{3}-\d\d-\d\d|\b[12]\d{9}(?:\d{3})?\b/;

/**
 * A `default` keyword, if JSON can hold the value. One that chance or the clock makes would change the document each time.
 * @param again the default, made once more
 */
export function defaultKeyword(value: unknown, again: unknown): Json {
  const [text, textAgain] = [value, again].map((made): string | undefined =>
    JSON.stringify(made, (_, each: unknown) => (typeof each === 'bigint' ? Number(each) : each)),
  );
  if (text === undefined || value instanceof Set || value instanceof Map) return {};
  return text === textAgain && !CLOCK_READING.test(text) ? { default: JSON.parse(text) } : {};
}

const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];
const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems'];

/** A schema that takes what all of these take. */
export function intersect(schemas: readonly Json[]): Json {
  const merged: Json = {};
  const clashes: Json[] = [];
  for (const [keyword, value] of schemas.flatMap((schema) => Object.entries(schema))) {
    const earlier = merged[keyword];
    if (value === undefined || JSON.stringify(earlier) === JSON.stringify(value)) continue;
    if (earlier === undefined) merged[keyword] = value;
    else if (LOWER_BOUNDS.includes(keyword)) merged[keyword] = Math.max(earlier as number, value as number);
    else if (UPPER_BOUNDS.includes(keyword)) merged[keyword] = Math.min(earlier as number, value as number);
    else if (keyword === 'type' && [earlier, value].every(isNumericType)) merged.type = 'integer';
    else clashes.push({ [keyword]: value });
  }
  return clashes.length > 0 ? { ...merged, allOf: [...((merged.allOf ?? []) as Json[]), ...clashes] } : merged;
}

function isNumericType(type: unknown): boolean {
  return type === 'number' || type === 'integer';
}

/** The schema, or `null`. */
export function orNull(schema: Json): Json {
  if (Object.keys(schema).length === 0) return schema;
  const isSimple =
    schema.type !== undefined && !['const', 'not', 'allOf', 'oneOf', '$ref'].some((keyword) => keyword in schema);
  if (!isSimple) return { anyOf: [schema, { type: 'null' }] };
  const members = schema.enum as unknown[] | undefined;
  return {
    ...schema,
    type: [...new Set([schema.type, 'null'].flat())],
    ...(members && { enum: [...new Set([...members, null])] }),
  };
}
