import type { Class } from '../../../engine/support/classes';
import { parseFunction } from '../../../engine/support/parse-function';
import { capitalize } from '../../../engine/support/text';
import { BIG_INTEGER, isDateType, LATEST_TIME } from '../../../engine/values/scalars';
import { readModel, TRANSFORMATION_TYPES } from '../class-model';
import { isCheck, isOptionalRule, listConstraints, RuleType, type ClassRule } from '../class-rules';
import { allowsNestedLists, listInputFields, refusesNullInstance, type Field } from '../fields';
import { isKnownCollection, type ItemType } from '../value-type';
import {
  defaultKeyword,
  describeTagged,
  intersect,
  orNull,
  SCALAR_SCHEMAS,
  type Components,
  type Json,
  type WarnOfOmission,
} from './json-schema';
import { parsesJson } from './parses-json';
import { describeRule } from './rule-keywords';

export interface InputSchemaOptions {
  readonly components: Components;
  readonly warn: WarnOfOmission;
  readonly groups: readonly string[];
  readonly partial: boolean;
  /** For a query, which has no `null` and in which every value is converted from text. */
  readonly isText: boolean;
}

export interface FieldSchema {
  readonly key: string;
  readonly schema: Json;
  readonly isRequired: boolean;
  /** It is a query value that is sent as one text of JSON. */
  readonly isJson: boolean;
}

const LEAP_YEAR = '(?:\\d\\d(?:0[48]|[2468][048]|[13579][26])|(?:[02468][048]|[13579][26])00)';
const DAY = `(?:\\d{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)|${LEAP_YEAR}-02-29)`;
const HOUR = '(?:[01]\\d|2[0-3])';
const TIME = `T${HOUR}:[0-5]\\d(?::[0-5]\\d(?:\\.\\d+)?)?(?:Z|[+-]${HOUR}(?::?[0-5]\\d)?)?`;
// The format date-time would refuse a day alone, and a time without a zone.
const DATE: Json = { type: 'string', pattern: `^${DAY}(?:${TIME})?$`, examples: ['2024-03-09T10:00:00Z'] };
const PRESENCE_RULES = ['isDefined', 'isNotEmpty'];
const BIG_INTEGER_SCHEMA: Json = {
  type: ['string', 'integer'],
  pattern: BIG_INTEGER.source,
  minimum: -Number.MAX_SAFE_INTEGER,
  maximum: Number.MAX_SAFE_INTEGER,
};

/** A reference to a schema that takes a JSON body exactly when the reader does, unless a warning says why not. */
export function describeInputClass(type: Class, options: InputSchemaOptions): Json {
  const { groups, partial, isText, components } = options;
  const model = readModel(type, 'input', groups);
  const name = [partial ? 'Partial' : '', type.name, ...groups.map(capitalize)].join('');
  return components.refer([model, partial, isText], [name, `${name}Input`], () => {
    const fields = describeInputFields(type, options);
    const required = fields.filter(({ isRequired }) => isRequired).map(({ key }) => key);
    const properties = Object.fromEntries(fields.map(({ key, schema }) => [key, schema]));
    return { type: 'object', properties, ...(required.length > 0 && { required }) };
  });
}

/** @param areParameters each field is a parameter of its own, and so can have a media type */
export function describeInputFields(type: Class, options: InputSchemaOptions, areParameters = false): FieldSchema[] {
  const model = readModel(type, 'input', options.groups);
  const fields = listInputFields(model);
  for (const { name, rules } of model.properties.values()) {
    if (rules.some(isCheck) && !fields.some((field) => field.name === name)) {
      options.warn(`${type.name}.${name} is not sent by the client, and its rules are left out`);
    }
  }
  const fresh = new type() as Json;
  return fields.map((field) => {
    const isJson = areParameters && isParsedFromJson(field);
    const { key, schema, isRequired } = describeField(field, `${type.name}.${field.name}`, options, isJson);
    const fallback =
      options.partial || isRequired
        ? {}
        : defaultKeyword(field.initial, field.initial === undefined || fresh[field.name]);
    return { key, schema: { ...schema, ...fallback }, isRequired, isJson };
  });
}

function isParsedFromJson({ name, transforms }: Field): boolean {
  return transforms.some((transform) =>
    parsesJson((value) =>
      transform({ value, key: name, obj: { [name]: value }, type: TRANSFORMATION_TYPES.input, options: {} }),
    ),
  );
}

function describeField(field: Field, label: string, options: InputSchemaOptions, isJson: boolean): FieldSchema {
  const { rules, initial, access, name } = field;
  const { partial, isText, warn } = options;
  const conditions = rules.filter(({ type }) => type === RuleType.condition);
  const isConditional = !conditions.every((rule) => isOptionalRule(rule) || asksOnlyIfSent(rule));
  if (isConditional) warn(`the rules of ${label} hold only under its @ValidateIf, and are left out`);
  if (field.transforms.length > (isJson ? 1 : 0)) {
    warn(`${label} has a @Transform, and is described as it is afterwards`);
  }
  if (access === 'plain' && field.key !== name) warn(`${label} is also read from "${field.key}", which is left out`);
  const checks = isConditional ? [] : rules.filter(isCheck);

  const passes = (value: unknown): boolean =>
    isConditional ||
    (conditions.length > 0 && value === undefined) ||
    (conditions.some(isOptionalRule) && value === null) ||
    checks.every((rule) => accepts(rule, value));
  const takesNull = !isText && field.item.kind !== 'file' && passes(null) && !refusesNullInstance(field);
  const schema = describeValue(field, checks, label, options);
  const withoutNull = !takesNull && mayTakeNull(schema) ? intersect([schema, { not: { type: 'null' } }]) : schema;
  const isRequired = !partial && !passes(initial);
  return {
    key: access === 'exposed' ? field.key : name,
    schema: takesNull ? orNull(schema) : withoutNull,
    isRequired,
    isJson,
  };
}

/** `@ValidateIf((object, value) => value !== undefined)`, the usual way to allow an absent value and refuse `null`. */
function asksOnlyIfSent({ constraints }: ClassRule): boolean {
  const condition = constraints?.[0];
  const tree = typeof condition === 'function' ? parseFunction(condition) : undefined;
  if (tree?.type !== 'ArrowFunctionExpression' || tree.body.type !== 'BinaryExpression') return false;
  const { left, operator, right } = tree.body;
  const value = tree.params[1];
  const isValue = value?.type === 'Identifier' && left.type === 'Identifier' && left.name === value.name;
  const isUndefined =
    right.type === 'Identifier' ? right.name === 'undefined' : 'operator' in right && right.operator === 'void';
  return isValue && operator === '!==' && isUndefined;
}

function describeValue(field: Field, checks: readonly ClassRule[], label: string, options: InputSchemaOptions): Json {
  const { item, collection, isConverted } = field;
  const isCollection = isKnownCollection(collection);
  const describeRules = (each: boolean): Json[] =>
    checks
      .filter((rule) => (isCollection && Boolean(rule.each)) === each)
      .map((rule) => describeCheck(rule, field, label, options.warn));
  if (item.kind === 'freeForm' && isConverted && collection !== 'map') {
    const itemRules = describeRules(true);
    return intersect([...describeRules(false), itemRules.length > 0 ? { items: intersect(itemRules) } : {}]);
  }

  const itemSchema = describeItem(item, field, label, { ...options, partial: options.partial && !isCollection });
  if (collection === 'unknown' && item.kind !== 'unknown') {
    return intersect([{ anyOf: [itemSchema, { type: 'array', items: itemSchema }] }, ...describeRules(false)]);
  }
  if (!isCollection) return combine(itemSchema, describeRules(false), item, options);

  const isNested = checks.some(({ name, each }) => each && name === 'isArray');
  const items = isNested
    ? intersect([{ items: itemSchema }, ...describeRules(true)])
    : combine(itemSchema, describeRules(true), item, options);
  const takesNullItem =
    (item.kind === 'unknown' || item.kind === 'freeForm') &&
    checks.every((rule) => !rule.each || accepts(rule, [null]));
  const strictItems = !takesNullItem && mayTakeNull(items) ? intersect([items, { not: { type: 'null' } }]) : items;
  const whole =
    collection === 'map'
      ? { type: 'object', additionalProperties: strictItems }
      : { type: 'array', items: strictItems };
  return intersect([whole, ...describeRules(false)]);
}

/** Where the type is unknown, any value but an object passes, which a rule with a type says already. */
function combine(itemSchema: Json, ruleSchemas: readonly Json[], item: ItemType, options: InputSchemaOptions): Json {
  const merged = intersect([itemSchema, ...ruleSchemas]);
  if (item.kind !== 'unknown' || options.isText || (merged.type && merged.type !== 'array') || merged.enum) {
    return merged;
  }
  const refer = (): Json =>
    options.components.refer(combine, 'PlainValue', () => ({ not: { type: 'object' }, items: refer() }));
  return intersect([refer(), merged]);
}

function describeItem(item: ItemType, field: Field, label: string, options: InputSchemaOptions): Json {
  switch (item.kind) {
    case 'scalar':
      return describeScalar(item.type, field, label, options);
    case 'class':
      return describeInputClass(item.type, options);
    case 'tagged':
      return describeTagged(item.discriminator, options.components, (type) => describeInputClass(type, options));
    case 'chosen':
      options.warn(`the class of ${label} is chosen by a function, so it is described as any value`);
      return {};
    case 'file':
      return { type: 'string', format: 'binary' };
    case 'bytes':
      return { type: ['string', 'array'], items: { type: 'integer', minimum: 0, maximum: 0xff } };
    default:
      return {};
  }
}

function describeScalar(type: unknown, field: Field, label: string, { isText, warn }: InputSchemaOptions): Json {
  if (isText) return { ...SCALAR_SCHEMAS.get(type) };
  if (type === BigInt) return BIG_INTEGER_SCHEMA;
  if (isDateType(type)) {
    return field.isConverted
      ? { ...DATE, type: ['string', 'integer'], minimum: -LATEST_TIME, maximum: LATEST_TIME }
      : DATE;
  }
  if (field.isConverted) {
    const nesting = field.collection !== 'none' && allowsNestedLists(field) ? ', at any depth,' : '';
    warn(`${label} converts values of other types${nesting} for its @Type, and is described as it is afterwards`);
  }
  return { ...SCALAR_SCHEMAS.get(type) };
}

function describeCheck(rule: ClassRule, { item, collection }: Field, label: string, warn: WarnOfOmission): Json {
  const name = rule.name ?? listConstraints(rule)[0]?.name ?? 'custom';
  const isDate = item.kind === 'scalar' && isDateType(item.type);
  if (isDate && (name === 'isDate' || name === 'isObject')) return {};
  // JSON Schema compares what was sent, and class-validator what was made of it.
  const isRemade = !(item.kind === 'scalar' && [String, Number, Boolean].includes(item.type as never));
  const comparesItems = name === 'arrayUnique' && (isRemade || rule.constraints?.length);
  const judgesRemade =
    (isDate || (item.kind === 'scalar' && item.type === BigInt)) && (rule.each || collection === 'none');
  const keywords = comparesItems || (judgesRemade && !PRESENCE_RULES.includes(name)) ? undefined : describeRule(rule);
  if (!keywords) warn(`the rule ${name} of ${label} is left out`);
  return keywords ?? {};
}

/** Asks the rule itself, if it is one of class-validator's that can be run without a request. Any other wants a value. */
function accepts(rule: ClassRule, value: unknown): boolean {
  if (rule.validateIf) return true;
  if (!describeRule(rule)) return value !== undefined && value !== null;
  const isEach = rule.each && (Array.isArray(value) || value instanceof Set || value instanceof Map);
  const values = isEach ? [...(value as unknown[]).values()] : [value];
  const args = { targetName: '', property: rule.propertyName, object: {}, value, constraints: rule.constraints };
  return listConstraints(rule).every(({ instance }) => values.every((each) => instance.validate(each, args)));
}

function mayTakeNull(schema: Json): boolean {
  if (schema.type !== undefined || schema.oneOf || schema.anyOf || schema.enum || 'const' in schema) return false;
  return schema.$ref === undefined || String(schema.$ref).includes('/PlainValue');
}
