import type { BodyOptions } from '../../core/decorators/values';
import { toList } from '../../engine/support/lists';
import { isObject } from '../../engine/support/type-guards';
import type { ValuePlan } from '../../engine/values/value-plan';
import type { ClassReader } from '../../features/models/reader/class-reader';
import { describeInputClass, type InputSchemaOptions } from '../../features/models/schema/input-schema';
import { SCALAR_SCHEMAS, type Json } from '../../features/models/schema/json-schema';
import type { SchemaOutput } from './schemas';

/** Several `@Body` values with a `key` each take their part of one body. */
export function describeRequestBody(bodies: readonly ValuePlan[], output: SchemaOutput): Json {
  const parts = bodies.map((body) => ({
    ...describeBody(body, output),
    options: body.declaration.options as BodyOptions,
    needsKey: isRequired(body) || !SCALAR_SCHEMAS.has([body.type].flat()[0]),
  }));
  const required = bodies.some(isRequired);
  const { mediaType } = parts.find((part) => part.mediaType === 'multipart/form-data') ?? parts[0]!;
  const properties = Object.fromEntries(parts.map(({ options, schema }) => [options.key!, schema]));
  const keys = new Set(parts.filter(({ needsKey }) => needsKey).map(({ options }) => options.key));
  const whole = parts.find(({ options }) => !options.key);
  const schema = whole?.schema ?? { type: 'object', properties, required: [...keys] };
  const type = whole?.mediaType ?? mediaType;
  // Forms are converted for a class and a key. A schema gets their text.
  const fieldTypes = parts.some(({ options }) => options.schema)
    ? ['string']
    : ['string', 'number', 'integer', 'boolean'];
  const fields = Object.values(output.schemas.resolve(schema).properties ?? {}) as Json[];
  const isFlat =
    fields.length > 0 &&
    fields.every((field) => fieldTypes.includes(toList(((field.items ?? field) as Json).type)[0] as string));
  const isForm = type === 'application/json' && isFlat;
  return {
    required,
    content: { [type]: { schema }, ...(isForm && { 'application/x-www-form-urlencoded': { schema } }) },
  };
}

function isRequired({ declaration: { options }, findDefault }: ValuePlan): boolean {
  return !options.optional && options.default === undefined && !findDefault?.();
}

/** Not `instanceof`: a bundled app brings its own copy of the class. */
export function isClassReader(type: unknown): type is ClassReader {
  return typeof type === 'object' && type !== null && 'plans' in type;
}

export function toInputOptions(
  { options }: Pick<ClassReader, 'options'>,
  { schemas, warn }: SchemaOutput,
  isText: boolean,
): InputSchemaOptions {
  return { components: schemas, warn, groups: options.groups ?? [], partial: options.partial ?? false, isText };
}

function describeBody(
  { type, declaration: { options } }: ValuePlan,
  output: SchemaOutput,
): { mediaType: string; schema: Json } {
  if (options.schema) {
    const schema = output.schemas.convert(options.schema, 'input', 'the body', output.warn);
    const fields = Object.values(output.schemas.resolve(schema).properties ?? {});
    return { mediaType: fields.some(takesFile) ? 'multipart/form-data' : 'application/json', schema };
  }
  const scalar = (options as BodyOptions).key && SCALAR_SCHEMAS.get([type].flat()[0]);
  if (scalar) {
    return { mediaType: 'application/json', schema: Array.isArray(type) ? { type: 'array', items: scalar } : scalar };
  }
  if (type === String) return { mediaType: 'text/plain', schema: { type: 'string' } };
  if (type === Buffer) return { mediaType: 'application/octet-stream', schema: { type: 'string', format: 'binary' } };
  if (!isClassReader(type)) return { mediaType: 'application/json', schema: {} };

  const hasFile =
    !type.options.isList && type.plans.get(type.type).inputFields.some(({ item }) => item.kind === 'file');
  const schema = describeInputClass(type.type, toInputOptions(type, output, hasFile));
  return {
    mediaType: hasFile ? 'multipart/form-data' : 'application/json',
    schema: type.options.isList ? { type: 'array', items: schema } : schema,
  };
}

/** Whether a field's schema is that of a file, of a list of files, or of a choice that has one. */
function takesFile(field: unknown): boolean {
  if (!isObject(field)) return false;
  return field.format === 'binary' || [field.items, field.anyOf].flat().some(takesFile);
}
