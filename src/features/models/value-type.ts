import { isClass, type Class } from '../../engine/support/classes';
import { findCommonType, readRecordedType, SCALARS, typeOfValue } from '../../engine/values/scalars';
import type { Discriminator, PropertyModel, TypeDecorator } from './class-model';
import { isArrayRule, listAllowedValues, type ClassRule } from './class-rules';
import { tryRead } from './try-read';

/** What one value, or one item of a collection, is. */
export type ItemType =
  | { readonly kind: 'scalar'; readonly type: unknown }
  | { readonly kind: 'class'; readonly type: Class }
  | { readonly kind: 'tagged'; readonly discriminator: Discriminator; readonly choose: TypeDecorator['choose'] }
  /** A `@Type` function chooses for each value. */
  | { readonly kind: 'chosen'; readonly choose: TypeDecorator['choose'] }
  | { readonly kind: 'file' }
  | { readonly kind: 'bytes' }
  /** Declared as unchecked data, by `@Type(() => Object)` or `@IsObject()`. */
  | { readonly kind: 'freeForm' }
  | { readonly kind: 'unknown' };

/** What a property holds, as far as metadata, decorators, rules and its initializer tell. */
export interface ValueType {
  readonly item: ItemType;
  /** `unknown` when nothing says whether it is a list. The items of a list may be lists again. */
  readonly collection: 'none' | 'list' | 'set' | 'map' | 'unknown';
  /** The subclass of Array or Set that the property is declared as. */
  readonly collectionClass: Class | undefined;
  /** `@Type` names the item's type, which asks for a value of another type to be converted. */
  readonly isConverted: boolean;
}

const TYPES_BY_RULE: ReadonlyMap<string | undefined, unknown> = new Map<string, unknown>([
  ...['isString', 'isDateString', 'isIso8601', 'isNumberString', 'isBooleanString'].map(
    (name) => [name, String] as const,
  ),
  ...['isInt', 'isNumber', 'min', 'max', 'isPositive', 'isNegative'].map((name) => [name, Number] as const),
  ...['isDate', 'minDate', 'maxDate'].map((name) => [name, Date] as const),
  ...['isObject', 'isNotEmptyObject'].map((name) => [name, Object] as const),
  ['isBoolean', Boolean],
]);
const BUILT_IN: readonly unknown[] = [Object, Function, Symbol, Promise, URL, RegExp];

/** @param initial what a new instance holds there */
export function inferValueType(property: PropertyModel, initial: unknown): ValueType {
  const { recordedType, typeDecorator, rules } = property;
  const declared = readRecordedType(recordedType) ?? classOfInitial(initial);
  const collection = inferCollection(declared, rules);
  const isCollection = isKnownCollection(collection);
  const isSubclass = isCollection && isClass(declared) && ![Array, Set, Map].includes(declared as never);

  const isItemRule = ({ each }: ClassRule): boolean => Boolean(each) === isCollection;
  const byRules = rules.filter(isItemRule).map(findTypeOfRule).find(Boolean);
  const seen = findCollection(declared) ? (typeOfValue(initial) as unknown[] | undefined)?.[0] : declared;
  // `@IsDateString() when: Date` holds text, whatever its declaration says.
  const type = SCALARS.has(seen) && SCALARS.has(byRules) ? byRules : (seen ?? byRules);
  return {
    item: typeDecorator ? readTypeDecorator(typeDecorator, property) : toItemType(type),
    collection,
    collectionClass: isSubclass ? declared : undefined,
    isConverted: typeDecorator !== undefined,
  };
}

export function isKnownCollection(collection: ValueType['collection']): boolean {
  return collection !== 'none' && collection !== 'unknown';
}

/** The item type for a constructor, such as one that a `@Type` function gave. */
export function toItemType(type: unknown): ItemType {
  if (SCALARS.has(type)) return { kind: 'scalar', type };
  if (type === Object) return { kind: 'freeForm' };
  if (type === Buffer || type === Uint8Array) return { kind: 'bytes' };
  if (isFileClass(type)) return { kind: 'file' };
  const isOfUser = isClass(type) && !findCollection(type) && !BUILT_IN.includes(type);
  return isOfUser ? { kind: 'class', type } : { kind: 'unknown' };
}

/** A class of the user's, as opposed to a built-in one. */
export function isUserClass(type: unknown): type is Class {
  return toItemType(type).kind === 'class';
}

/** By its tag, which a polyfill has too and a minifier keeps. Reading the global `File` would load all of fetch. */
function isFileClass(type: unknown): boolean {
  const tag = isClass(type) && tryRead(type.prototype as object, Symbol.toStringTag);
  return tag === 'File' || tag === 'Blob';
}

function readTypeDecorator({ choose, isFixed, discriminator }: TypeDecorator, { name }: PropertyModel): ItemType {
  if (discriminator) return { kind: 'tagged', discriminator, choose };
  return isFixed ? toItemType(choose({ newObject: {}, object: {}, property: name })) : { kind: 'chosen', choose };
}

function inferCollection(declared: unknown, rules: readonly ClassRule[]): ValueType['collection'] {
  const collection = findCollection(declared);
  if (collection) return collection;
  if (rules.some((rule) => rule.each || isArrayRule(rule))) return 'list';
  return declared === undefined && !rules.some(findTypeOfRule) ? 'unknown' : 'none';
}

function findCollection(type: unknown): 'list' | 'set' | 'map' | undefined {
  if (typeof type !== 'function') return undefined;
  const isKindOf = (base: Class): boolean => type === base || type.prototype instanceof base;
  if (isKindOf(Array)) return 'list';
  if (isKindOf(Set)) return 'set';
  return isKindOf(Map) ? 'map' : undefined;
}

function classOfInitial(initial: unknown): unknown {
  const type: unknown = initial === null || initial === undefined ? undefined : initial.constructor;
  return findCollection(type) ? type : typeOfValue(initial);
}

function findTypeOfRule(rule: ClassRule): unknown {
  const allowed = listAllowedValues(rule);
  return allowed ? findCommonType(allowed) : TYPES_BY_RULE.get(rule.name);
}
