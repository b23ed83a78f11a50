import { isObject } from '../../../engine/support/type-guards';
import type { StandardSchema } from '../../../engine/values/standard-schema';

// Standard Schema does not promise to drop undeclared keys. A library's own option for that is not used: ArkType's
// breaks an instance with getters and keeps its `toJSON`, and yup's skips a strict object.

/** Makes of a schema's output a copy with only the fields that the schema declares. */
export interface FieldFilter {
  readonly keep: (output: unknown) => unknown;
  /** False if some fields cannot be known, and so pass. */
  readonly isComplete: boolean;
}

interface JsonSchema extends Partial<Record<'anyOf' | 'oneOf' | 'allOf' | 'prefixItems', JsonSchema[]>> {
  readonly type?: unknown;
  readonly const?: unknown;
  readonly $ref?: string;
  readonly $defs?: Record<string, JsonSchema>;
  readonly properties?: Record<string, JsonSchema>;
  readonly patternProperties?: Record<string, JsonSchema>;
  readonly additionalProperties?: JsonSchema;
  readonly required?: string[];
  readonly items?: JsonSchema;
}

interface YupSchema {
  readonly fields?: Record<string, YupSchema>;
  readonly innerType?: YupSchema;
  readonly spec?: { readonly types?: YupSchema[] };
  resolve(options: { value: unknown; parent: unknown }): YupSchema;
}

type StandardJsonSchema = Record<'input' | 'output', (options: object) => JsonSchema>;

const STRIPPING_VENDORS: readonly unknown[] = ['zod', 'valibot', 'effect'];
const filters = new WeakMap<StandardSchema, FieldFilter>();

export function getFieldFilter(schema: StandardSchema): FieldFilter {
  if (!filters.has(schema)) filters.set(schema, createFilter(schema));
  return filters.get(schema)!;
}

function createFilter(schema: StandardSchema): FieldFilter {
  const { vendor, jsonSchema } = schema['~standard'] as { vendor?: string; jsonSchema?: StandardJsonSchema };
  if (STRIPPING_VENDORS.includes(vendor)) return { keep: (output) => output, isComplete: true };
  if (vendor === 'yup') return { keep: (output) => keepYupFields(output, schema as never), isComplete: true };
  // ArkType asks this for what JSON Schema cannot say, such as a Date.
  const fallback = ({ base }: { base: JsonSchema }): JsonSchema => base;
  try {
    const options = { target: 'draft-2020-12', libraryOptions: { fallback } };
    const root = jsonSchema!.output(options);
    const isComplete = !losesObject(jsonSchema!.input(options), root);
    return { keep: (output) => keepFields(output, [root], root), isComplete };
  } catch {
    return { keep: (output) => output, isComplete: false };
  }
}

/** Whether an object goes in where any value comes out, as through a function that may pass on any of its keys. */
function losesObject({ properties = {}, items }: JsonSchema, output: JsonSchema | undefined): boolean {
  if (!output) return false;
  const { type, anyOf, oneOf, allOf, $ref } = output;
  const isOpen = (type ?? anyOf ?? oneOf ?? allOf ?? $ref) === undefined;
  if (items) return losesObject(items, isOpen ? output : output.items);
  return Object.entries(properties).some(([key, inner]) => isOpen || losesObject(inner, output.properties?.[key]));
}

/** @param schemas all that may describe the value. One that names no key at all declares any data. */
function keepFields(value: unknown, schemas: readonly JsonSchema[], root: JsonSchema): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const branches = schemas.flatMap((schema) => listBranches(schema, root));
  if (Array.isArray(value)) {
    const describe = (index: number): JsonSchema[] =>
      branches.flatMap(({ prefixItems, items }) => prefixItems?.[index] ?? (items || []));
    return value.map((item, index) => keepFields(item, describe(index), root));
  }
  const data = value as Record<string, unknown>;
  const fitting = branches.filter((branch) => namesKeys(branch) && mayDescribe(branch, data));
  // A Date, or any data, may stand beside the objects of a union.
  const isOpen = branches.some((branch) => !namesKeys(branch) && [undefined, 'object'].includes(branch.type as string));
  const shapes = fitting.length > 0 || isOpen ? fitting : branches.filter(namesKeys);
  if (shapes.length === 0) return value;
  const keys = new Set([...Object.keys(data), ...shapes.flatMap(({ properties = {} }) => Object.keys(properties))]);
  const entries = [...keys].flatMap((key) => {
    const declared = shapes.flatMap((shape) => describeKey(shape, key));
    return declared.length > 0 && key in data ? [[key, keepFields(data[key], declared, root)]] : [];
  });
  return Object.fromEntries(entries);
}

function listBranches(schema: JsonSchema, root: JsonSchema): JsonSchema[] {
  const { $ref, anyOf = [], oneOf = [], allOf = [] } = schema;
  const referred = $ref ? [root.$defs?.[$ref.replace('#/$defs/', '')] ?? root] : [];
  const inner = [...referred, ...anyOf, ...oneOf, ...allOf].flatMap((each) => listBranches(each, root));
  return inner.length === 0 || namesKeys(schema) ? [schema, ...inner] : inner;
}

function namesKeys({ properties = {}, patternProperties, additionalProperties }: JsonSchema): boolean {
  return Object.keys(properties).length > 0 || (patternProperties ?? additionalProperties) !== undefined;
}

/** Tells the members of a union apart by their required keys and their tags. */
function mayDescribe({ required = [], properties = {} }: JsonSchema, data: Record<string, unknown>): boolean {
  return required.every((key) => key in data && (properties[key]?.const ?? data[key]) === data[key]);
}

function describeKey(shape: JsonSchema, key: string): JsonSchema[] {
  const { properties = {}, patternProperties = {}, additionalProperties } = shape;
  if (Object.hasOwn(properties, key)) return [properties[key]!];
  const matched = Object.entries(patternProperties).filter(([pattern]) => new RegExp(pattern).test(key));
  if (matched.length > 0) return matched.map(([, schema]) => schema);
  return additionalProperties ? [additionalProperties] : [];
}

/** yup offers no JSON Schema, and chooses a lazy or conditional schema by the value. */
function keepYupFields(value: unknown, schema: YupSchema | undefined, parent?: unknown): unknown {
  if (!schema || typeof value !== 'object' || value === null) return value;
  const { fields = {}, innerType, spec } = schema.resolve({ value, parent });
  if (Array.isArray(value)) {
    return value.map((item, index) => keepYupFields(item, spec?.types?.[index] ?? innerType, value));
  }
  if (!isObject(value) || Object.keys(fields).length === 0) return value;
  const keys = Object.keys(fields).filter((key) => key in value);
  return Object.fromEntries(keys.map((key) => [key, keepYupFields(value[key], fields[key], value)]));
}
