import type { ReplyShape } from '../../../core/controllers/returns';
import type { Class } from '../../../engine/support/classes';
import { capitalize } from '../../../engine/support/text';
import type { StandardSchema } from '../../../engine/values/standard-schema';
import { readModel } from '../class-model';
import { hasRule, isCheck, listAllowedValues, RuleType } from '../class-rules';
import type { Field } from '../fields';
import { isKnownCollection, type ItemType } from '../value-type';
import { View } from '../writer/view';
import {
  describeOutputScalar,
  describeTagged,
  intersect,
  orNull,
  type Components,
  type Json,
  type WarnOfOmission,
} from './json-schema';

export interface OutputSchemaOptions {
  readonly components: Components;
  readonly warn: WarnOfOmission;
  readonly groups: readonly string[];
  readonly convert: (schema: StandardSchema) => Json;
}

/** What the writer sends under `@Returns`. */
export function describeShape(shape: ReplyShape, options: OutputSchemaOptions): Json {
  switch (shape.kind) {
    case 'schema':
      return options.convert(shape.schema);
    case 'list':
      return { type: 'array', items: describeShape(shape.item, options) };
    case 'object': {
      const properties = [...shape.members].map(([key, inner]) => [key, describeShape(inner, options)]);
      return { type: 'object', properties: Object.fromEntries(properties), required: [...shape.members.keys()] };
    }
    default:
      return describeItem(shape, options);
  }
}

function describeOutputClass(type: Class, options: OutputSchemaOptions): Json {
  const model = readModel(type, 'output', options.groups);
  const name = type.name + options.groups.map(capitalize).join('');
  return options.components.refer(model, [name, `${name}Output`], () => {
    const fields = new View([model], options.groups).listShownFields(type);
    const properties = fields.map((field) => [field.key, describeField(field, `${type.name}.${field.name}`, options)]);
    const required = fields.filter(isAlwaysThere).map(({ key }) => key);
    return { type: 'object', properties: Object.fromEntries(properties), ...(required.length > 0 && { required }) };
  });
}

/** Metadata has no trace of `?`, so only a rule that holds without a condition, or an initializer, says so. */
function isAlwaysThere({ rules, initial, isWritable }: Field): boolean {
  return !hasRule(rules, RuleType.condition) && (rules.some(isCheck) || (isWritable && initial !== undefined));
}

function describeField(field: Field, label: string, options: OutputSchemaOptions): Json {
  const { item, collection, rules, transforms, recordedType, initial } = field;
  if (transforms.length > 0 && !field.isConverted) {
    options.warn(`${label} has a @Transform, so it is described as any value. Name what it gives with @Type`);
    return {};
  }
  const isCollection = isKnownCollection(collection);
  const itemRules = rules.filter(({ each }) => Boolean(each) === isCollection);
  const members = itemRules.map(listAllowedValues).find(Boolean);
  const isInteger = itemRules.some(({ name }) => name === 'isInt');
  let schema = intersect([describeItem(item, options), { enum: members, type: isInteger ? 'integer' : undefined }]);
  if (collection === 'map') schema = { type: 'object', additionalProperties: schema };
  else if (isCollection) schema = { type: 'array', items: schema };
  else if (collection === 'unknown' && item.kind !== 'unknown') {
    schema = { anyOf: [schema, { type: 'array', items: schema }] };
  }

  // A union with null is recorded as Object.
  const isUnion = recordedType === Object && field.isConverted;
  return isUnion || initial === null || hasRule(rules, RuleType.condition) ? orNull(schema) : schema;
}

function describeItem(item: ItemType, options: OutputSchemaOptions): Json {
  if (item.kind === 'scalar') return describeOutputScalar(item.type);
  if (item.kind === 'class') return describeOutputClass(item.type, options);
  if (item.kind !== 'tagged') return {};
  return describeTagged(item.discriminator, options.components, (type) => describeOutputClass(type, options));
}
