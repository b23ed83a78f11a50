import { acceptsAtOnce } from '../../engine/values/run-schema';
import { isDateType } from '../../engine/values/scalars';
import type { StandardSchema } from '../../engine/values/standard-schema';
import type { Direction } from '../../features/models/class-model';
import {
  defaultKeyword,
  describeOutputScalar,
  type Json,
  type WarnOfOmission,
} from '../../features/models/schema/json-schema';

/** What we read of a schema of zod 4. */
interface Zod4Schema extends StandardSchema {
  readonly _zod: { readonly def: Definition; readonly bag?: { readonly Class?: unknown }; readonly optin?: string };
}

interface Definition {
  readonly type: string;
  readonly coerce?: boolean;
  /** Made anew at each read. */
  readonly defaultValue?: unknown;
  readonly values?: readonly unknown[];
  readonly shape?: Readonly<Record<string, Zod4Schema>>;
  readonly innerType?: Zod4Schema;
  readonly valueType?: Zod4Schema;
  readonly in?: Zod4Schema;
  readonly out?: Zod4Schema;
  readonly transform?: (value: unknown, context: object) => unknown;
}

type Path = readonly (string | number)[];

/** One part of a schema, as zod hands it to its `override` option. */
interface ZodPart {
  readonly zodSchema: Zod4Schema;
  readonly jsonSchema: Json;
  readonly path: Path;
}

const NEVER_WRITTEN = ['undefined', 'void', 'symbol', 'function'];
const NEVER_IN_JSON = ['date', 'bigint', 'set', 'map', 'nan', 'symbol', 'function'];
const OPAQUE = ['custom', 'transform'];

/** Describes the parts of one zod schema that JSON Schema has no word for. Left alone, zod gives up the whole schema. */
export class ZodGaps {
  readonly libraryOptions = { unrepresentable: 'any', override: (part: ZodPart) => this.#fill(part) };
  readonly #direction: Direction;
  readonly #convert: (schema: StandardSchema) => Json;
  readonly #problems: { path: Path; problem: string }[] = [];
  /** Where `z.preprocess` may make anything of what is sent. */
  readonly #preprocessed: Path[] = [];

  constructor(direction: Direction, convert: (schema: StandardSchema) => Json) {
    this.#direction = direction;
    this.#convert = convert;
  }

  report(what: string, warn: WarnOfOmission): void {
    for (const { path, problem } of this.#problems) {
      if (this.#preprocessed.some((outer) => outer.every((step, index) => step === path[index]))) continue;
      const keys = path.filter((_, index) => path[index - 1] === 'properties');
      warn(`${keys.length > 0 ? `"${keys.join('.')}" of ` : ''}${what} ${problem}`);
    }
  }

  #fill(part: ZodPart): void {
    const { zodSchema, jsonSchema, path } = part;
    const { def, bag } = zodSchema._zod;
    const kind = isDateType(bag?.Class) ? 'date' : def.type;
    // The user's own `.meta({ type })` says it all.
    if (OPAQUE.includes(kind) && !jsonSchema.type && !jsonSchema.$ref) {
      this.#problems.push({ path, problem: 'is decided by a function, so it is described as any value' });
    }
    if ('defaultValue' in def && !('default' in defaultKeyword(def.defaultValue, def.defaultValue))) {
      delete jsonSchema.default;
    }
    const keywords = this.#describe(kind, def);
    for (const [keyword, value] of Object.entries(keywords)) jsonSchema[keyword] ??= value;
    if (this.#direction === 'input') this.#checkInput(kind, part);
    else correctOutput(def, jsonSchema);
  }

  #describe(kind: string, { valueType }: Definition): Json {
    switch (kind) {
      case 'date':
        return describeOutputScalar(Date);
      case 'bigint':
        return { ...describeOutputScalar(BigInt), ...(this.#direction === 'input' && { type: ['string', 'integer'] }) };
      case 'nan':
        return { type: 'null' };
      case 'set':
        return { type: 'array', items: this.#convert(valueType!) };
      case 'map':
        return { type: 'object', additionalProperties: this.#convert(valueType!) };
      default:
        return {};
    }
  }

  #checkInput(kind: string, { zodSchema, path }: ZodPart): void {
    const { def } = zodSchema._zod;
    if (def.in?._zod.def.transform) this.#preprocessed.push(path);
    const hasAlternative = path.at(-2) === 'anyOf';
    if (!NEVER_IN_JSON.includes(kind) || def.coerce || hasAlternative) return;
    const fix = kind === 'date' || kind === 'bigint' ? `. Write z.coerce.${kind}()` : '';
    this.#problems.push({ path, problem: `takes only a ${kind}, which no request can hold${fix}` });
  }
}

/** Where zod's own description is not what the writer sends. */
function correctOutput({ type, values, shape }: Definition, schema: Json): void {
  if (type === 'literal' && values?.some((value) => typeof value === 'bigint')) {
    delete schema.const;
    delete schema.type;
    schema.enum = values
      .filter((value) => value !== undefined)
      .map((value) => (typeof value === 'bigint' ? String(value) : value));
  }
  if (shape && Array.isArray(schema.required)) {
    schema.required = schema.required.filter((key: string) => !NEVER_WRITTEN.includes(shape[key]?._zod.def.type ?? ''));
  }
}

export function isZod(schema: StandardSchema): schema is Zod4Schema {
  return '_zod' in schema;
}

/**
 * The function of the `z.preprocess` that the schema begins with.
 * @param key asks about this member of an object's schema
 */
export function findPreprocess(schema: StandardSchema | undefined, key?: string): Definition['transform'] {
  if (!schema || !isZod(schema)) return undefined;
  const { innerType, in: first, out, shape, transform } = schema._zod.def;
  if (key === undefined && transform) return transform;
  if (key !== undefined && shape) return findPreprocess(shape[key]);
  const isPreprocessedObject = key !== undefined && first?._zod.def.transform !== undefined;
  return findPreprocess(isPreprocessedObject ? out : (innerType ?? first), key);
}

/** A schema may be optional, or have a default of its own. */
export function acceptsAbsence(schema: StandardSchema | undefined): boolean {
  // An async rule cannot be asked, but zod knows what is optional.
  if (!schema || (isZod(schema) && schema._zod.optin && !findPreprocess(schema))) return schema !== undefined;
  try {
    return acceptsAtOnce(schema, undefined);
  } catch {
    // A transform such as JSON.parse throws without a text.
    return false;
  }
}
