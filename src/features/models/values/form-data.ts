import { HttpError } from '../../../engine/errors/http-errors';
import { isObject } from '../../../engine/support/type-guards';
import type { StandardSchema } from '../../../engine/values/standard-schema';
import { readModel, type ClassModel } from '../class-model';
import { listInputFields, listItemClasses, type Field } from '../fields';
import type { ClassPlan } from '../reader/plans';
import { isKnownCollection } from '../value-type';
import { DIGITS, findBracketRoot, readBrackets, type NumberedGroup, type Shape, type Shaper } from './brackets';
import { expandAsSchemaReads, probe } from './schema-fields';

// Forms and queries are flat. What is declared decides which names with brackets become lists and objects.

type Fields = Record<string, unknown>;

/** What `@Body({ key })` takes out of a form is expanded before its type is known, and so must be expanded again. */
const expansions = new WeakMap<object, (shaper: Shaper) => Fields>();

const JSON_START = /^[\s[]*\{\s*"/;

/** `curl -d` calls any body a form. JSON would then be one unknown field, and all that it says would be dropped. */
export function refuseJsonAsForm(form: unknown): void {
  if (!isObject(form) || !JSON_START.test(Object.keys(form)[0] ?? '')) return;
  throw new HttpError(415, 'The body is JSON, but its Content-Type says a form. Send application/json.');
}

/** Expands the names under one key, as `user[name]` is under `user`. */
export function expandKey(flat: Fields, key: string): Fields {
  const isUnderKey = (root: string): boolean => root === key;
  return expandRoots(flat, isUnderKey, (sent, root) => {
    const value = readBrackets(sent, root, { choose: ({ guess }) => guess });
    if (Array.isArray(value)) return readBrackets(sent, root);
    expansions.set(value as object, (shaper) => readBrackets(sent, root, shaper) as Fields);
    return value;
  });
}

/** @param isWanted false for a name that is declared with its brackets, or whose root nothing reads */
function expandRoots(
  flat: Fields,
  isWanted: (root: string, name: string) => boolean,
  read: (sent: [string, unknown][], root: string) => unknown,
): Fields {
  let byRoot: Map<string, [string, unknown][]> | undefined;
  for (const name of Object.keys(flat)) {
    const root = findBracketRoot(name);
    if (root === undefined || !isWanted(root, name)) continue;
    byRoot ??= new Map();
    const sent = byRoot.get(root) ?? (Object.hasOwn(flat, root) ? [[root, flat[root]]] : []);
    sent.push([name, flat[name]]);
    byRoot.set(root, sent);
  }
  if (!byRoot) return flat;
  const expanded = new Map(Object.entries(flat));
  for (const [root, sent] of byRoot) {
    for (const [name] of sent) expanded.delete(name);
    expanded.set(root, read(sent, root));
  }
  return Object.fromEntries(expanded);
}

export function expandForClass(flat: Fields, { model, inputFields }: ClassPlan): Fields {
  const shaper: Shaper = { choose: (group) => findDeclaredShape([model], group.path, group) };
  const isDeclared = (key: string): boolean => inputFields.some(({ keys }) => keys.includes(key));
  const isWanted = (root: string, name: string): boolean => !isDeclared(name) && isDeclared(root);
  return (
    expansions.get(flat)?.(shaper) ??
    expandRoots(flat, isWanted, (sent, root) => readBrackets(sent, root, shaper, [root]))
  );
}

export function expandForSchema(flat: Fields, schema: StandardSchema): Fields {
  const expandAgain = expansions.get(flat);
  if (expandAgain) return expandAsSchemaReads(schema, expandAgain);
  if (!Object.keys(flat).some(findBracketRoot)) return flat;
  // A schema does not list its keys, but it reads them.
  const read = new Set<PropertyKey>();
  const watched = new Proxy(flat, {
    get: (target, key) => {
      read.add(key);
      return Reflect.get(target, key) as unknown;
    },
    has: (target, key) => {
      read.add(key);
      return Reflect.has(target, key);
    },
  });
  probe(schema, watched);
  const isWanted = (_root: string, name: string): boolean => !read.has(name);
  return expandAsSchemaReads(schema, (shaper) =>
    expandRoots(flat, isWanted, (sent, root) => readBrackets(sent, root, shaper, [root])),
  );
}

/**
 * In `qty[41]`, 41 may be an index or an id. The class that gets the value decides.
 * @param models the classes that the object at the start of the path may have
 */
function findDeclaredShape(models: readonly ClassModel[], path: readonly string[], group: NumberedGroup): Shape {
  const [key, ...rest] = path;
  const fields = models.flatMap(listInputFields);
  if (key === undefined) return fields.some((field) => DIGITS.test(field.key)) ? 'object' : 'list';
  const field = fields.find((each) => each.key === key) ?? fields.find((each) => each.name === key);
  // A number that no class declares is an index of a list in a list.
  if (!field) return DIGITS.test(key) ? findDeclaredShape(models, rest, group) : group.guess;

  const isCollection = isKnownCollection(field.collection);
  if (isCollection && rest.length === 0) return field.collection === 'map' ? 'object' : 'list';
  if (field.item.kind === 'freeForm' && rest.length === 0) {
    if (demandsObject(field)) return 'object';
    // Without type metadata, the property may be declared as an array.
    return group.isGapless || field.recordedType === undefined ? group.guess : 'object';
  }
  const isLeftToTransform = field.transforms.length > 0 && !field.isConverted;
  if (isLeftToTransform || field.item.kind === 'freeForm' || field.item.kind === 'chosen') return group.guess;
  const itemModels = listItemClasses(field).map((type) => readModel(type, 'input', models[0]!.groups));
  return findDeclaredShape(itemModels, isCollection ? rest.slice(1) : rest, group);
}

function demandsObject({ rules }: Field): boolean {
  return rules.some(({ name, each }) => !each && (name === 'isObject' || name === 'isNotEmptyObject'));
}
