import type { Param } from '../../engine/pattern/pattern';
import { NUMERIC_TYPES } from '../../engine/pattern/types';
import { toList } from '../../engine/support/lists';
import { ignore } from '../../engine/support/promises';
import { isObject, isString } from '../../engine/support/type-guards';
import type { StandardSchema } from '../../engine/values/standard-schema';
import { isFromRoute, type ValuePlan } from '../../engine/values/value-plan';
import { describeInputFields, type FieldSchema } from '../../features/models/schema/input-schema';
import { defaultKeyword, patternKeyword, SCALAR_SCHEMAS, type Json } from '../../features/models/schema/json-schema';
import { parsesJson } from '../../features/models/schema/parses-json';
import type { PathNames } from './paths';
import { isClassReader, toInputOptions } from './request-body';
import { combineAlternatives, type SchemaOutput } from './schemas';
import { acceptsAbsence, findPreprocess } from './zod';

/** Marks a warning about how a URL spells a value. OpenAPI cannot say that, but the generated client knows it. */
export const OF_SPELLING = { subject: 'the spelling of a URL' };
// The source of a regex that takes whole numbers only, such as `\d+` or `-?[0-9]+`.
const INTEGER_REQUIREMENT = /^(?:-\?)?(?:\\d|\[0-9\])\+$/;
// OpenAPI ignores a parameter of one of these names.
const RESERVED_HEADERS = ['accept', 'content-type', 'authorization'];
// Their text is the same in JSON.
const BARE_TYPES: unknown[] = ['number', 'integer', 'boolean'];
const STYLES = new Map([
  [',', 'form'],
  [' ', 'spaceDelimited'],
  ['|', 'pipeDelimited'],
]);

export function describeParameters(names: PathNames, values: readonly ValuePlan[], output: SchemaOutput): Json[] {
  const inPath = [...names].map(([param, name]) => {
    const value = values.find(({ declaration }) => isFromRoute(declaration) && declaration.name === param.name);
    return { name, in: 'path', required: true, schema: buildPathSchema(param, value, output) };
  });
  const inQueryOrHeader = values.flatMap<Json | undefined>((value) =>
    value.declaration.decorator === 'Query' ? describeWholeQuery(value, output) : describeQueryOrHeader(value, output),
  );
  return [...inPath, ...inQueryOrHeader.filter((parameter) => parameter !== undefined)];
}

function buildPathSchema({ name, requirement, type }: Param, value: ValuePlan | undefined, output: SchemaOutput): Json {
  const patternType = NUMERIC_TYPES.has(type) ? Number : String;
  const schema = value ? buildValueSchema(value, output) : { ...SCALAR_SCHEMAS.get(patternType) };
  if (!requirement) return { ...schema };
  if (requirement.spanning) output.warn(`"${name}" may span segments, and is described as one`, OF_SPELLING);
  const { source, flags } = requirement.regex;
  const anchored = new RegExp(source.includes('|') ? `^(?:${source})$` : `^${source}$`, flags);
  const isInteger = schema.type === 'number' && INTEGER_REQUIREMENT.test(source);
  return {
    ...schema,
    ...(isInteger && { type: 'integer' }),
    ...patternKeyword(anchored, `"${name}"`, output.warn),
  };
}

function describeQueryOrHeader(value: ValuePlan, output: SchemaOutput): Json | undefined {
  const { decorator, name, options } = value.declaration;
  if (decorator !== 'QueryParam' && decorator !== 'Header') return undefined;
  if (decorator === 'Header' && RESERVED_HEADERS.includes(name!.toLowerCase())) {
    output.warn(`the header ${name} is left out, as it cannot be a parameter`);
    return undefined;
  }
  const fallback = options.default ?? value.initial?.() ?? value.findDefault?.()?.value;
  // With a loader, an initializer is a row, which no client sends.
  const sentDefault = options.load ? options.default : fallback;
  const hasDefault = fallback !== undefined || options.default === null || value.findDefault?.() !== undefined;
  const location = decorator === 'Header' ? 'header' : 'query';
  // A controller is built only once here, so a text that its code computes may be a new id each time.
  const isComputed = isString(value.initial?.()) && !value.members && value.findInitializer?.().kind !== 'literal';
  const schema = {
    ...buildValueSchema(value, output),
    ...defaultKeyword(sentDefault, isComputed ? options.default : sentDefault),
  };
  const isJson = isSentAsJson(options.schema, schema, output);
  return {
    name,
    in: location,
    required: !hasDefault && !options.optional && !acceptsAbsence(options.schema),
    ...describeSpelling(schema, location, isJson, output),
    ...(location === 'query' && !isJson && describeSeparator(options.separator)),
  };
}

/** A parameter's schema, and how a client writes a value of it: as JSON, with brackets, or plainly. */
function describeSpelling(schema: Json, location: string, isJson: boolean, output: SchemaOutput): Json {
  if (isJson && !BARE_TYPES.includes(schema.type)) return { content: { 'application/json': { schema } } };
  const hasBrackets = location === 'query' && takesOnlyObjects(schema, output);
  if (location === 'query' && isObject(schema.items) && takesOnlyObjects(schema.items, output)) {
    output.warn(
      'a list of objects in its query is read from names such as items[0][id], which no style describes',
      OF_SPELLING,
    );
  }
  return { schema, ...(hasBrackets && { style: 'deepObject', explode: true }) };
}

/** `null` aside, which a query cannot hold. */
function takesOnlyObjects(schema: Json, output: SchemaOutput, ancestors: readonly Json[] = []): boolean {
  const resolved = output.schemas.resolve(schema);
  if (resolved.type) return toList(resolved.type).every((type) => type === 'object' || type === 'null');
  if (ancestors.includes(resolved)) return true;
  const isOfObjects = (part: Json): boolean => takesOnlyObjects(part, output, [...ancestors, resolved]);
  const alternatives = toList(resolved.anyOf ?? resolved.oneOf).filter(isObject);
  if (alternatives.length > 0) return alternatives.every(isOfObjects);
  return toList(resolved.allOf).filter(isObject).some(isOfObjects);
}

function buildValueSchema(
  { type, members, declaration: { name, options } }: ValuePlan,
  { schemas, warn }: SchemaOutput,
): Json {
  if (options.schema) return schemas.convert(options.schema, 'input', `"${name}"`, warn);
  const isOfOneType = new Set(members?.map((member) => typeof member)).size <= 1;
  const item = { ...(isOfOneType && SCALAR_SCHEMAS.get([type].flat()[0])), ...(members && { enum: members }) };
  return Array.isArray(type) ? { type: 'array', items: item } : item;
}

function describeSeparator(separator: string | undefined): Json {
  const style = separator && STYLES.get(separator);
  return style ? { style, explode: false } : {};
}

/** One parameter for each key of a `@Query` class or schema. */
function describeWholeQuery({ type, declaration: { options } }: ValuePlan, output: SchemaOutput): Json[] {
  let fields: FieldSchema[] = [];
  if (isClassReader(type)) {
    fields = describeInputFields(type.type, toInputOptions(type, output, true), true);
  } else if (options.schema) {
    const converted = output.schemas.convert(options.schema, 'input', 'the query', output.warn);
    fields = listKeys(converted, output).map((field) => ({
      ...field,
      isJson: isSentAsJson(options.schema, field.schema, output, field.key),
    }));
  }
  return fields.map(({ key, schema, isRequired, isJson }) => ({
    name: key,
    in: 'query',
    required: isRequired,
    ...describeSpelling(schema, 'query', isJson, output),
  }));
}

/** The keys of an object's schema. Of a union, those of all members, and required only if each member requires it. */
function listKeys(schema: Json, output: SchemaOutput): Omit<FieldSchema, 'isJson'>[] {
  const { properties = {}, required, additionalProperties, anyOf, oneOf, allOf } = output.schemas.resolve(schema);
  if (isObject(additionalProperties) && Object.keys(properties as Json).length === 0) {
    output.warn('its query takes keys of any name, which are left out');
  }
  const choices = toList((anyOf ?? oneOf) as Json[]).filter(({ type }) => type !== 'null');
  if (choices.length > 1) output.warn('its query is a union, and is described as the keys of all its members');
  const keysByChoice = choices.map((choice) => listKeys(choice, output));
  const ofChoices = keysByChoice.flat().map(({ key }) => {
    const same = keysByChoice.flat().filter((each) => each.key === key);
    const isRequired = same.filter((each) => each.isRequired).length === choices.length;
    return { key, schema: combineAlternatives(same.map((each) => each.schema)), isRequired };
  });
  const own = Object.entries(properties as Record<string, Json>).map(([key, schema]) => ({
    key,
    schema,
    isRequired: toList(required).includes(key),
  }));
  return [...own, ...ofChoices, ...toList(allOf as Json[]).flatMap((part) => listKeys(part, output))];
}

/** zod describes a value as it is after `z.preprocess`, which misleads if that makes an object of some other text. */
function isSentAsJson(source: StandardSchema | undefined, schema: Json, output: SchemaOutput, key?: string): boolean {
  const preprocess = findPreprocess(source, key);
  const isJson = preprocess !== undefined && parsesJson((text) => preprocess(text, { issues: [], addIssue: ignore }));
  if (preprocess && !isJson && takesOnlyObjects(schema, output)) {
    output.warn('an object in its parameters has a z.preprocess, and is described as it is afterwards');
  }
  return isJson;
}
