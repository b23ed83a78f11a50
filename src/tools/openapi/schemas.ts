import { toList } from '../../engine/support/lists';
import { capitalize } from '../../engine/support/text';
import { getMessage } from '../../engine/support/thrown';
import { isObject, isPlainObject } from '../../engine/support/type-guards';
import type { StandardSchema } from '../../engine/values/standard-schema';
import type { ClassModel, Direction } from '../../features/models/class-model';
import type { Components, Json, WarnOfOmission } from '../../features/models/schema/json-schema';
import { isZod, ZodGaps } from './zod';

/** What describing one route writes to. */
export interface SchemaOutput {
  readonly schemas: Schemas;
  readonly warn: WarnOfOmission;
}

type Converters = Partial<Record<Direction, (options: { target: string; libraryOptions?: object }) => Json>>;

const COMPONENTS = '#/components/schemas/';
// What zod and valibot call a definition that the user has not named.
const COUNTED_NAME = /^(?:__schema)?\d+$/;
// A reference into the same schema: `#` or `#/$defs/Name`, then the rest of the pointer.
const LOCAL_REF = /^#(?!\/components\/)(?:\/\$defs\/(?<definition>[^/]+))?(?<rest>.*)$/;

const UNORDERED_LISTS = ['enum', 'required', 'type'];
const UNSEEN_BY_TYPES =
  /^(?:(?:min|max)(?:imum|Length)|exclusiveM..imum|multipleOf|uniqueItems|pattern|format|examples|default|description)$/;
const RENAME = 'A new route may swap the names. Give each its own.';
const SPLIT =
  'The first route to use it gets the plain name, so a new route may swap them. To fix the names, declare the reply as a subclass.';

/** The first of `name`, `name_2`, `name_3` and so on that is free. */
export function findFreeName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted;
  for (let count = 2; isTaken(name); count++) name = `${wanted}_${count}`;
  return name;
}

/** For a nameless type that holds itself. Its first keys name it, since other routes have no say in those. */
export function nameRecursive(keys: readonly string[]): string {
  return `Recursive${keys.toSorted().slice(0, 3).map(capitalize).join('')}`;
}

/** The document's named schemas. */
export class Schemas implements Components {
  readonly named = new Map<string, Json>();
  /** The components that were made from the decorators of a class. */
  readonly classesByName = new Map<string, ClassModel>();
  /** The names that two schemas wanted. `splitName` is that of one type whose request and reply differ. */
  #clashes: { warning: Parameters<WarnOfOmission>; splitName: string | undefined }[] = [];
  readonly #wantedByRoute = new Set<string>();
  readonly #wantedBefore = new Set<string>();
  readonly #isForTypes: boolean;
  /** The name that each component would have taken next, which tells a request's from a reply's. */
  readonly #spareNames = new Map<string, string | undefined>();
  readonly #reserved: readonly string[];
  /** Each component as it was built, in JSON. Empty while it is being built. */
  readonly #textsByName = new Map<string, string>();
  readonly #namesByKey = new Map<string, string>();

  readonly #ids = new Map<unknown, number>();
  /** A zod set or map has its values converted apart, and they may hold it again. */
  readonly #converting = new Set<StandardSchema>();

  /** @param isForTypes two schemas of one name are one component if they give the same type */
  constructor(reserved: readonly string[], isForTypes = false) {
    this.#isForTypes = isForTypes;
    this.#reserved = reserved;
  }

  /** A reference to the schema of `key`, built once. The name is taken first, since a schema may hold itself. */
  refer(key: unknown, names: string | readonly string[], build: () => Json): Json {
    const id = toList(key)
      .map((part) => this.#identify(part))
      .join();
    const known = this.#namesByKey.get(id);
    const wanted = toList(names).map((each) => each.replace(/[^\w.-]/g, '_') || 'Anonymous');
    this.#wantedByRoute.add(wanted[0]!);
    if (known !== undefined) return { $ref: COMPONENTS + known };

    const isTaken = (each: string): boolean => this.#textsByName.has(each) || this.#reserved.includes(each);
    const name = wanted.find((each) => !isTaken(each)) ?? findFreeName(wanted[0]!, isTaken);
    this.#namesByKey.set(id, name);
    this.#textsByName.set(name, '');
    this.#spareNames.set(name, wanted[1]);
    const schema = build();
    const text = JSON.stringify(schema, (keyword, value: unknown) => this.#normalize(keyword, value));
    const twin = wanted.find((each) => this.#textsByName.get(each) === text.replaceAll(`/${name}"`, `/${each}"`));
    if (twin !== undefined) {
      this.#textsByName.delete(name);
      this.#namesByKey.set(id, twin);
      return { $ref: COMPONENTS + twin };
    }
    this.#textsByName.set(name, text);
    this.named.set(name, schema);
    const [first] = toList(key);
    if (isClassModel(first)) this.classesByName.set(name, first);
    if (wanted.some((each) => each !== name && this.#textsByName.has(each)) && name !== wanted[0]) {
      const spare = this.#spareNames.get(wanted[0]!);
      const isSplit = name === wanted[1] && spare !== undefined && spare !== name;
      const reason = isSplit ? 'it differs between a request and a reply' : 'another has that name';
      const details = { fix: isSplit ? SPLIT : RENAME, subject: name };
      const problem = `its schema ${wanted[0]} is called ${name}, as ${reason}`;
      this.#clashes.push({ warning: [problem, details], splitName: isSplit ? wanted[0] : undefined });
    }
    return { $ref: COMPONENTS + name };
  }

  /** Call it after each route. A split renames nothing for anyone until a second route uses the type. */
  reportClashes(warn: WarnOfOmission): void {
    const due = this.#clashes.filter(
      ({ splitName }) => !splitName || (this.#wantedBefore.has(splitName) && this.#wantedByRoute.has(splitName)),
    );
    for (const { warning } of due) warn(...warning);
    this.#clashes = this.#clashes.filter((clash) => !due.includes(clash));
    for (const name of this.#wantedByRoute) this.#wantedBefore.add(name);
    this.#wantedByRoute.clear();
  }

  /** What a reference to a component leads to. Any other schema stays as it is. */
  resolve(schema: Json): Json {
    return this.named.get(String(schema.$ref).slice(COMPONENTS.length)) ?? schema;
  }

  /** Through Standard JSON Schema. Without it, a schema that takes anything. */
  convert(schema: StandardSchema, direction: Direction, what: string, warn: WarnOfOmission): Json {
    const converters = (schema['~standard'] as { jsonSchema?: Converters }).jsonSchema;
    if (this.#converting.has(schema)) return {};
    this.#converting.add(schema);
    try {
      if (!converters?.[direction]) throw new Error('it does not offer Standard JSON Schema');
      const gaps = new ZodGaps(direction, (inner) => this.convert(inner, direction, what, warn));
      const options = { target: 'draft-2020-12', ...(isZod(schema) && { libraryOptions: gaps.libraryOptions }) };
      const { $schema: _dialect, ...converted } = converters[direction](options);
      gaps.report(what, warn);
      return this.#embed(converted, capitalize(direction));
    } catch (error) {
      warn(`the schema of ${what} is left out: ${getMessage(error)}`);
      return {};
    } finally {
      this.#converting.delete(schema);
    }
  }

  /** A replacer under which schemas that mean the same have one text. */
  #normalize(keyword: string, value: unknown): unknown {
    if (isPlainObject(value)) {
      // The enums of a request's class get their names later.
      const target = this.resolve(value);
      const entries = Object.entries(target.enum ? { ...target, ...value, $ref: undefined } : value);
      return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
    }
    if (Array.isArray(value) && UNORDERED_LISTS.includes(keyword)) return value.toSorted();
    if (!this.#isForTypes || value === 'binary') return value;
    if (keyword === 'type' && value === 'integer') return 'number';
    return UNSEEN_BY_TYPES.test(keyword) ? undefined : value;
  }

  /** A number for each part of a key, so that two lists of the same parts are one key. */
  #identify(part: unknown): number {
    const id = this.#ids.get(part) ?? this.#ids.size;
    this.#ids.set(part, id);
    return id;
  }

  /** A `$ref` of `#` means the whole document here, so what is referred to moves to the components. */
  #embed(schema: Json, suffix: string): Json {
    const { $defs, ...root } = schema;
    const definitions = (isObject($defs) ? $defs : {}) as Record<string, Json>;

    const rewriteRef = (ref: string): string | undefined => {
      const groups = LOCAL_REF.exec(ref)?.groups;
      if (!groups) return ref;
      const name = groups.definition && decodePointerSegment(groups.definition);
      const target = name ? definitions[name] : root;
      if (target && spellsOutJson(target, ref)) return undefined;
      const isNamed = name && !COUNTED_NAME.test(name);
      const names = isNamed ? [name, name + suffix] : nameRecursive(Object.keys(target?.properties ?? {})) + suffix;
      const { $ref } = this.refer(identifyDefinition(name, schema) + (isNamed ? '' : suffix), names, () =>
        copyWithNewRefs(target),
      );
      return `${$ref}${groups.rest}`;
    };
    const copyWithNewRefs = (original: unknown): Json =>
      JSON.parse(JSON.stringify(original), (key, value: unknown) =>
        key === '$ref' && typeof value === 'string' ? rewriteRef(value) : value,
      ) as Json;
    return spellsOutJson(root, '#') ? {} : copyWithNewRefs(root);
  }
}

function isClassModel(value: unknown): value is ClassModel {
  return isObject(value) && 'excludesAll' in value;
}

/** Equal definitions share one component, whichever schemas hold them. What they refer to must be equal too. */
function identifyDefinition(name: string | undefined, schema: Json): string {
  const reached = new Map<string | undefined, string>();
  const visit = (each: string | undefined): void => {
    if (reached.has(each)) return;
    reached.set(each, '');
    const text = JSON.stringify(each ? (schema.$defs as Json | undefined)?.[each] : schema, (key, value: unknown) => {
      const groups = key === '$ref' && typeof value === 'string' ? LOCAL_REF.exec(value)?.groups : undefined;
      if (groups) visit(groups.definition && decodePointerSegment(groups.definition));
      return value;
    });
    reached.set(each, text);
  };
  visit(name);
  return JSON.stringify([...reached]);
}

/** One segment of a JSON Pointer (RFC 6901) in a URL's fragment. */
function decodePointerSegment(segment: string): string {
  return decodeURIComponent(segment).replaceAll('~1', '/').replaceAll('~0', '~');
}

/** A schema that takes what any of these does. They are sorted, so that the compiler's order does not show. */
export function combineAlternatives(schemas: readonly Json[]): Json {
  const flat = schemas.flatMap<Json>((schema) =>
    Object.keys(schema).join() === 'anyOf' ? (schema.anyOf as Json[]) : schema,
  );
  const byText = new Map(flat.map((schema) => [JSON.stringify(schema), schema]));
  if (byText.has('{}')) return {};
  const distinct = [...byText.keys()].sort().map((text) => byText.get(text)!);
  return distinct.length > 1 ? { anyOf: distinct } : (distinct[0] ?? { not: {} });
}

/** Whether it is the union of all that JSON can hold, and so says nothing. `ref` is how it refers to itself. */
function spellsOutJson({ anyOf }: Json, ref: string): boolean {
  const members = toList(anyOf).filter(isObject);
  const has = (wanted: Json): boolean => members.some((member) => JSON.stringify(member) === JSON.stringify(wanted));
  const record = { type: 'object', propertyNames: { type: 'string' }, additionalProperties: { $ref: ref } };
  const scalars = ['string', 'number', 'boolean', 'null'].map((type) => ({ type }));
  return [...scalars, { type: 'array', items: { $ref: ref } }, record].every(has);
}

/**
 * A generator writes a list that holds itself as a type that TypeScript refuses, unless an object lies between. So the
 * reference that closes such a circle is negated twice: a validator reads the same rule, and a generator `unknown`.
 */
export function hideCircles(schemas: Schemas): void {
  const open = new Set<Json>();
  const done = new Set<Json>();
  const visit = (schema: Json): void => {
    if (done.has(schema)) return;
    open.add(schema);
    const target = schemas.resolve(schema);
    if (target !== schema && open.has(target)) {
      schema.not = { not: { $ref: schema.$ref } };
      delete schema.$ref;
    } else if (target !== schema) {
      visit(target);
    }
    for (const part of listPartsOutsideObjects(schema)) visit(part);
    open.delete(schema);
    done.add(schema);
  };
  for (const component of schemas.named.values()) visit(component);
}

function listPartsOutsideObjects({ type, items, prefixItems, anyOf, oneOf, allOf }: Json): Json[] {
  const listed = toList(type).includes('array') ? [items, prefixItems] : [];
  return [...listed, anyOf, oneOf, allOf].flat().filter(isObject);
}
