import { isFileType, type Field, type Shape } from '../models/body-shape';
import type { ClassRule } from '../models/class-rules';
import { defaultKeyword, patternKeyword, SCALAR_SCHEMAS, type Json, type SchemaOutput } from './schemas';

const text = (format?: string): Json => ({ type: 'string', format });

/** class-validator's rules as keywords, by the name that it records. */
const KEYWORDS: Readonly<Record<string, (...constraints: unknown[]) => Json>> = {
  isDefined: () => ({}),
  isString: () => text(),
  isNumber: () => ({ type: 'number' }),
  isInt: () => ({ type: 'integer' }),
  isBoolean: () => ({ type: 'boolean' }),
  isObject: () => ({ type: 'object' }),
  isArray: () => ({ type: 'array' }),
  isDate: () => text('date-time'),
  isDateString: () => text('date-time'),
  isIso8601: () => text('date-time'),
  isEmail: () => text('email'),
  isUrl: () => text('uri'),
  isUuid: () => text('uuid'),
  isNotEmpty: () => ({ minLength: 1 }),
  minLength: (minLength) => ({ minLength }),
  maxLength: (maxLength) => ({ maxLength }),
  isLength: (minLength, maxLength) => ({ minLength, maxLength }),
  min: (minimum) => ({ minimum }),
  max: (maximum) => ({ maximum }),
  isPositive: () => ({ exclusiveMinimum: 0 }),
  isNegative: () => ({ exclusiveMaximum: 0 }),
  isDivisibleBy: (multipleOf) => ({ multipleOf }),
  equals: (value) => ({ const: value }),
  isIn: (values) => ({ enum: values }),
  // A numeric enum also maps each number back to its name.
  isEnum: (entity) => ({ enum: Object.entries(entity as Json).flatMap(([key, each]) => (isNaN(+key) ? [each] : [])) }),
  arrayNotEmpty: () => ({ minItems: 1 }),
  arrayMinSize: (minItems) => ({ minItems }),
  arrayMaxSize: (maxItems) => ({ maxItems }),
  arrayUnique: () => ({ uniqueItems: true }),
};

/** Not `instanceof`: a bundled app brings its own copy of the class. */
export function isShape(type: unknown): type is Shape {
  return typeof type === 'object' && type !== null && 'fields' in type;
}

/** A reference to what a `@Body` class declares. */
export function classSchema({ type, fields }: Shape, sink: SchemaOutput): Json {
  return sink.schemas.refer(type, type.name, () => {
    const required = fields.filter(isRequired).map(({ key }) => key);
    const properties = fields.map((field) => [field.key, fieldSchema(field, `${type.name}.${field.property}`, sink)]);
    return { type: 'object', properties: Object.fromEntries(properties), ...(required.length > 0 && { required }) };
  });
}

/** Only a rule refuses a key that was not sent. */
function isRequired({ rules, initial }: Field): boolean {
  return initial === undefined && rules.some(isCheck) && !rules.some(({ type }) => type === 'conditionalValidation');
}

function isCheck({ type }: ClassRule): boolean {
  return type === 'customValidation' || type === 'isDefined';
}

function fieldSchema(field: Field, label: string, sink: SchemaOutput): Json {
  const keywords = (each: boolean): Json[] =>
    field.rules
      .filter((rule) => isCheck(rule) && Boolean(rule.each) === each)
      .map((rule) => keywordsOf(rule, label, sink));
  if (field.transform) sink.warn(`${label} has a @Transform, and is described as it is afterwards`);
  const item = merge([itemSchema(field, sink), ...keywords(true)]);
  const listOrItem = field.isList ? { type: 'array', items: item } : item;
  const whole = field.isMap ? { type: 'object', additionalProperties: item } : listOrItem;
  return merge([whole, ...keywords(false), defaultKeyword(field.initial)]);
}

function itemSchema({ type, subtypes }: Field, sink: SchemaOutput): Json {
  if (subtypes) {
    const tagged = [...subtypes.shapes].map(([tag, shape]) => ({
      allOf: [
        classSchema(shape, sink),
        { type: 'object', properties: { [subtypes.key]: { const: tag } }, required: [subtypes.key] },
      ],
    }));
    return { oneOf: tagged };
  }
  if (isShape(type)) return classSchema(type, sink);
  return isFileType(type) ? { type: 'string', format: 'binary' } : (SCALAR_SCHEMAS.get(type) ?? {});
}

function keywordsOf({ name = 'custom', constraints = [] }: ClassRule, label: string, { warn }: SchemaOutput): Json {
  const [first, flags] = constraints ?? [];
  if (name === 'matches') return patternKeyword(new RegExp(first as string, flags as string | undefined), label, warn);
  if (Object.hasOwn(KEYWORDS, name)) return KEYWORDS[name]!(...(constraints ?? []));
  warn(`the rule ${name} of ${label} is left out`);
  return {};
}

/** Rules come in any order, so of two lower bounds on a length the higher holds. */
function merge(schemas: readonly Json[]): Json {
  const merged: Json = {};
  for (const [keyword, value] of schemas.flatMap((schema) => Object.entries(schema))) {
    const isWeaker = /^min(?:Length|Items)$/.test(keyword) && Number(merged[keyword]) > Number(value);
    if (value !== undefined && !isWeaker && !(merged[keyword] === 'integer' && value === 'number')) {
      merged[keyword] = value;
    }
  }
  return merged;
}
