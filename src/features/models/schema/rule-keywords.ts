import { listAllowedValues, type ClassRule } from '../class-rules';
import type { Json } from './json-schema';

type Describe = (...constraints: unknown[]) => Json | undefined;

const text = (keywords: Json = {}): Json => ({ type: 'string', ...keywords });
const number = (keywords: Json = {}): Json => ({ type: 'number', ...keywords });
const list = (keywords: Json = {}): Json => ({ type: 'array', ...keywords });
const withoutOptions =
  (schema: Json): Describe =>
  (options) =>
    Object.keys(options ?? {}).length === 0 ? schema : undefined;
const ISO_TEXT = text({ anyOf: [{ format: 'date-time' }, { format: 'date' }] });

/** class-validator's rules as keywords, by the name that it records. Each takes what the rule takes, `null` apart. */
const KEYWORDS: Readonly<Record<string, Describe>> = {
  isDefined: () => ({}),
  isString: () => text(),
  isNumber: (options) => ((options as Json | undefined)?.maxDecimalPlaces === undefined ? number() : undefined),
  isInt: () => ({ type: 'integer' }),
  isBoolean: () => ({ type: 'boolean' }),
  isObject: () => ({ type: 'object' }),
  isArray: () => list(),
  isDateString: () => ISO_TEXT,
  isIso8601: () => ISO_TEXT,
  isEmail: () => text({ format: 'email' }),
  isUrl: () => text({ format: 'uri' }),
  isUuid: () => text({ format: 'uuid' }),
  isAlpha: withoutOptions(text({ pattern: '^[A-Za-z]+$' })),
  isAlphanumeric: withoutOptions(text({ pattern: '^[0-9A-Za-z]+$' })),
  isMongoId: () => text({ pattern: '^[0-9A-Fa-f]{24}$' }),
  isNotEmpty: () => ({ minLength: 1 }),
  minLength: (minLength) => text({ minLength }),
  maxLength: (maxLength) => text({ maxLength }),
  isLength: (minLength, maxLength) => text({ minLength, maxLength }),
  matches: (pattern, flags) => describePattern(new RegExp(pattern as string, flags as string | undefined)),
  min: (minimum) => number({ minimum }),
  max: (maximum) => number({ maximum }),
  isPositive: () => number({ exclusiveMinimum: 0 }),
  isNegative: () => number({ exclusiveMaximum: 0 }),
  isDivisibleBy: (multipleOf) => (Number.isInteger(multipleOf) ? number({ multipleOf }) : undefined),
  equals: (value) => ({ const: value }),
  notEquals: (value) => ({ not: { const: value } }),
  isNotIn: (values) => ({ not: { enum: values } }),
  arrayNotEmpty: () => list({ minItems: 1 }),
  arrayMinSize: (minItems) => list({ minItems }),
  arrayMaxSize: (maxItems) => list({ maxItems }),
  arrayUnique: () => list({ uniqueItems: true }),
};

/** Nothing for a rule that JSON Schema cannot state. */
export function describeRule(rule: ClassRule): Json | undefined {
  const { name = '', constraints, validateIf } = rule;
  if (validateIf) return undefined;
  if (Object.hasOwn(KEYWORDS, name)) return KEYWORDS[name]!(...(constraints ?? []));
  const allowed = listAllowedValues(rule);
  return allowed && { enum: [...new Set(allowed)] };
}

/** JSON Schema reads a pattern in Unicode mode, and with no other flag. */
function describePattern({ source, flags }: RegExp): Json | undefined {
  if (/[^gud]/.test(flags)) return undefined;
  try {
    return text({ pattern: new RegExp(source, 'u').source });
  } catch {
    return undefined;
  }
}
