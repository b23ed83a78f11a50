import type { StandardSchema } from '../models/standard-schema';
import { getMessage } from '../support/thrown';
import { isObject } from '../support/type-guards';

export type Json = Record<string, unknown>;

/** Reports what OpenAPI cannot express of the route at hand. */
export type Warn = (problem: string) => void;

/** What describing one route writes to. */
export interface SchemaOutput {
  readonly schemas: Schemas;
  readonly warn: Warn;
}

export type Direction = 'input' | 'output';
type Converters = Partial<Record<Direction, (options: { target: string }) => Json>>;

const COMPONENTS = '#/components/schemas/';
// A reference into the same schema: `#` or `#/$defs/Name`, then the rest of the pointer.
const LOCAL_REF = /^#(?:\/\$defs\/(?<definition>[^/]+))?(?<rest>.*)$/;

export const SCALAR_SCHEMAS: ReadonlyMap<unknown, Json> = new Map<unknown, Json>([
  [String, { type: 'string' }],
  [Number, { type: 'number' }],
  [Boolean, { type: 'boolean' }],
  [BigInt, { type: 'integer' }],
  [Date, { type: 'string', format: 'date-time' }],
]);

/** Takes the name, or else the first of `name_2`, `name_3` and so on that is free. */
export function claimName(wanted: string, taken: Set<string>): string {
  let name = wanted;
  for (let count = 2; taken.has(name); count++) name = `${wanted}_${count}`;
  taken.add(name);
  return name;
}

/** A regex as JSON Schema's `pattern`, which has no flags. */
export function patternKeyword({ source, flags }: RegExp, what: string, warn: Warn): Json {
  if (!flags.includes('i')) return { pattern: source };
  warn(`the pattern of ${what} ignores case, and is left out`);
  return {};
}

/** A `default` keyword, if JSON can hold the value. */
export function defaultKeyword(value: unknown): Json {
  const text = JSON.stringify(value, (_, each: unknown) => (typeof each === 'bigint' ? Number(each) : each));
  if (text === undefined || value instanceof Set || value instanceof Map) return {};
  return { default: JSON.parse(text) };
}

/** The document's named schemas. */
export class Schemas {
  readonly named = new Map<string, Json>();
  readonly #taken: Set<string>;
  readonly #names = new Map<unknown, string>();

  constructor(reserved: readonly string[]) {
    this.#taken = new Set(reserved);
  }

  /** A reference to the schema of `key`, built once. The name is taken first, since a schema may hold itself. */
  refer(key: unknown, wanted: string, build: () => Json): Json {
    let name = this.#names.get(key);
    if (name === undefined) {
      name = claimName(wanted.replace(/[^\w.-]/g, '_') || 'Schema', this.#taken);
      this.#names.set(key, name);
      this.named.set(name, build());
    }
    return { $ref: COMPONENTS + name };
  }

  /** Through Standard JSON Schema. Without it, a schema that takes anything. */
  convert(schema: StandardSchema, direction: Direction, what: string, warn: Warn): Json {
    const converters = (schema['~standard'] as { jsonSchema?: Converters }).jsonSchema;
    try {
      if (!converters?.[direction]) throw new Error('it does not offer Standard JSON Schema');
      const { $schema: _dialect, ...converted } = converters[direction]({ target: 'draft-2020-12' });
      return this.#embed(converted);
    } catch (error) {
      warn(`the schema of ${what} is left out: ${getMessage(error)}`);
      return {};
    }
  }

  /** A `$ref` of `#` means the whole document here, so what is referred to moves to the components. */
  #embed(schema: Json): Json {
    // Equal schemas share their components.
    const schemaText = JSON.stringify(schema);
    const { $defs, ...root } = schema;
    const definitions = (isObject($defs) ? $defs : {}) as Record<string, Json>;

    const rewriteRef = (ref: string): string => {
      const groups = LOCAL_REF.exec(ref)?.groups;
      if (!groups) return ref;
      const name = groups.definition && decodePointerSegment(groups.definition);
      const target = name ? definitions[name] : root;
      const { $ref } = this.refer(`${name} ${schemaText}`, name ?? 'Schema', () => copyWithNewRefs(target));
      return `${$ref}${groups.rest}`;
    };
    const copyWithNewRefs = (original: unknown): Json =>
      JSON.parse(JSON.stringify(original), (key, value: unknown) =>
        key === '$ref' && typeof value === 'string' ? rewriteRef(value) : value,
      ) as Json;
    return copyWithNewRefs(root);
  }
}

/** One segment of a JSON Pointer (RFC 6901) in a URL's fragment. */
function decodePointerSegment(segment: string): string {
  return decodeURIComponent(segment).replaceAll('~1', '/').replaceAll('~0', '~');
}
