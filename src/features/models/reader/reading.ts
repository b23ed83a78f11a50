import type { TypeHelpOptions } from 'class-transformer';
import { HttpError, type Issue } from '../../../engine/errors/http-errors';
import type { Class } from '../../../engine/support/classes';
import { isObject, isPlainObject } from '../../../engine/support/type-guards';
import { describeExpected, findTickedBox } from '../../../engine/values/scalars';
import type { Discriminator } from '../class-model';
import { MODEL_LIMITS } from '../limits';
import { noteParsed } from '../parsed-values';
import { isKnownCollection, toItemType, type ItemType } from '../value-type';
import { canDropBlanks, dropBlanks, type BlankField, type BlankVerdicts } from './blanks';
import { coerceScalar, convertScalar, isBytesSource } from './convert-scalar';
import { invalidData, joinPath, misshapenData, type Subject } from './issues';
import type { BuiltInstance, FieldPlan, ReaderPlans } from './plans';
import { findOwnMessage } from './rule-message';
import { defaultsToZero, holdsPlainObject, runTransforms, transformToList } from './transforms';

type Data = Record<string, unknown>;

const NO_OBJECT = 'a plain value, not an object';

/** Where the data came from. */
export interface DataSource {
  readonly subject: Subject;
  /** A form or a query, in which every value is text and a list of one looks like a single value. */
  readonly isText: boolean;
  /** What a file of type application/json holds, for a field that wants data. Any other value stays as it is. */
  readonly unwrap?: (value: unknown) => unknown;
}

/** The field that is being read, and the object that holds it. */
interface CurrentField {
  readonly field: FieldPlan;
  readonly data: Data;
  readonly instance: Data;
  /** It has a `@Transform`, which takes the place of the checks on its type. */
  readonly isLenient: boolean;
}

/**
 * Builds instances from one request's data, key by declared key.
 * `plainToInstance` is not used: it copies undeclared keys, reads "false" as true, and is quadratic in keys.
 */
export class DataReading {
  readonly issues: Issue[] = [];
  /** Those that no `@ValidateNested` leads to, innermost first. */
  readonly roots: BuiltInstance[] = [];
  /** For each instance that is read in part, the properties that were sent. */
  sentProperties: Map<object, ReadonlySet<string>> | undefined;
  /** Those that have no verdict yet, innermost first. */
  blanks: BlankField[] | undefined;
  readonly #verdicts: BlankVerdicts | undefined;
  readonly #plans: ReaderPlans;
  readonly #source: DataSource;
  readonly #built: object[];

  /** @param built the first instances that it will need, from a quick reader that has given up */
  constructor(plans: ReaderPlans, source: DataSource, built: readonly object[], verdicts?: BlankVerdicts) {
    this.#built = built.toReversed();
    this.#verdicts = verdicts;
    this.#plans = plans;
    this.#source = source;
  }

  readList(type: Class, data: unknown, path: string, isPartial: boolean): object[] {
    if (!Array.isArray(data)) throw this.#misshapen(path, 'an array');
    return data.map((item, index) => this.readInstance(type, item, joinPath(path, index), isPartial));
  }

  /** @param isCovered the holder's `@ValidateNested` will check it */
  readInstance(type: Class, data: unknown, path: string, isPartial: boolean, isCovered = false): object {
    this.#checkObject(data, path);
    const plan = this.#plans.get(type);
    const instance = (this.#built.pop() ?? new type()) as Data;
    const initial = isPartial ? { ...instance } : undefined;
    const sent = isPartial ? new Set<string>() : undefined;

    for (const field of plan.inputFields) {
      if (this.#assign(field, data, instance, path, isPartial)) sent?.add(field.name);
    }
    for (const name in instance) {
      const value = instance[name];
      const isUnsent = sent && !sent.has(name) && value === initial![name] && typeof value !== 'function';
      // Class fields exist as `undefined`, and spreading those over a stored record would erase what was not sent.
      if (value === undefined || isUnsent) delete instance[name];
    }

    if (sent) {
      this.sentProperties ??= new Map();
      this.sentProperties.set(instance, sent);
    }
    if (!isCovered && plan.ruledProperties.length > 0) this.roots.push({ instance, plan, path });
    return instance;
  }

  /** Sets one property. True if the client sent it. */
  #assign(field: FieldPlan, data: Data, instance: Data, holderPath: string, isPartial: boolean): boolean {
    const current = { field, data, instance, isLenient: field.transforms.length > 0 };
    const key = field.keys.find((each) => Object.hasOwn(data, each));
    const sent = key === undefined ? undefined : data[key];
    const path = joinPath(holderPath, key ?? field.key);
    if (!this.#source.isText) return this.#assignValue(current, sent, path, isPartial);
    const value = (field.isCheckbox ? findTickedBox(sent) : undefined) ?? sent;
    if (!canDropBlanks(field, value, isPartial)) return this.#assignValue(current, value, path, isPartial);
    const verdict = this.#verdicts?.get(path);
    if (verdict) return this.#assignValue(current, verdict === 'refused' ? dropBlanks(value) : value, path, isPartial);

    this.blanks ??= [];
    const { blanks } = this;
    const before = { issues: this.issues.length, roots: this.roots.length, blanks: blanks.length };
    const isSent = this.#assignValue(current, value, path, isPartial);
    const found = { issues: this.issues.slice(before.issues), roots: this.roots.slice(before.roots) };
    const holdsBlanks = blanks.length > before.blanks;
    if (isSent) blanks.push({ field, instance, holderPath, path, ...found, holdsBlanks });
    return isSent;
  }

  #assignValue(current: CurrentField, sent: unknown, path: string, isPartial: boolean): boolean {
    const { field, data, isLenient } = current;
    const read = sent === undefined ? undefined : this.#readValue(current, sent, path, isPartial);
    if (read === undefined) {
      if (sent === undefined && !isPartial) this.#deriveUnsent(current, path);
      return sent !== undefined && sent !== '';
    }

    const isListOfOne = isLenient && field.isList && this.#source.isText && !Array.isArray(sent);
    let value: unknown;
    try {
      value = (isListOfOne ? transformToList : runTransforms)(field, read, data, this.#plans.options);
    } catch (error) {
      this.#refuseValue(error, path);
      return true;
    }
    const isBlankAsZero = this.#source.isText && sent === '' && value === 0;
    if (isBlankAsZero && !defaultsToZero(field, data, this.#plans.options)) return false;
    this.#store(current, value, path);
    return true;
  }

  #store(current: CurrentField, transformed: unknown, path: string): void {
    const value = current.isLenient ? this.#buildLeftovers(current, transformed, path) : transformed;
    if (current.isLenient) noteParsed(value);
    if (current.field.refusesPlainObjects && holdsPlainObject(value)) return this.#mistyped(path, NO_OBJECT);
    try {
      current.instance[current.field.name] = value;
    } catch (error) {
      this.#refuseValue(error, path);
    }
  }

  /** As in class-transformer, the `@Transform` of an exposed property runs even if its key was not sent. */
  #deriveUnsent(current: CurrentField, path: string): void {
    if (!current.isLenient || current.field.access !== 'exposed') return;
    let value: unknown;
    try {
      value = runTransforms(current.field, undefined, current.data, this.#plans.options);
    } catch (error) {
      // It expects a value. Whether one is required is for the rules to say.
      if (error instanceof HttpError) throw error;
    }
    if (value !== undefined) this.#store(current, value, path);
  }

  /** A `@Transform` such as `JSON.parse` leaves plain data where instances belong, which no rule would check. */
  #buildLeftovers(current: CurrentField, value: unknown, path: string): unknown {
    if (!current.field.holdsInstances) return value;
    if (isPlainObject(value)) return this.#readItem(current, value, path, false);
    if (!Array.isArray(value) || !holdsPlainObject(value)) return value;
    return value.map((item, index) => this.#buildLeftovers(current, item, joinPath(path, index)));
  }

  #readValue(current: CurrentField, sent: unknown, path: string, isPartial: boolean): unknown {
    const { field, isLenient } = current;
    // Without @Type, a @Transform gets the value as it was sent.
    if (isLenient && !field.isConverted) return sent;
    const value = field.wantsData ? (this.#source.unwrap?.(sent) ?? sent) : sent;
    if (value === null) {
      if (field.refusesNull && !isLenient) throw this.#misshapen(path, field.isList ? 'an array' : 'an object');
      return null;
    }
    if (value === '' && this.#source.isText && field.takesNoText) return undefined;
    if (field.item.kind === 'freeForm' && field.isConverted && field.collection !== 'map') return value;
    if (field.collection === 'map') return this.#readMap(current, value, path);

    if (Array.isArray(value) && (field.collection !== 'none' || isLenient)) {
      return this.#readCollection(current, value, path);
    }
    if (!field.isList || isLenient) return this.#readItem(current, value, path, isPartial);
    if (this.#source.isText) return this.#readCollection(current, [value], path);
    if (field.holdsInstances) throw this.#misshapen(path, 'an array');
    return this.#refuseType(current, value, path, 'an array', false);
  }

  #readMap(current: CurrentField, value: unknown, path: string): unknown {
    if (current.isLenient && !isPlainObject(value)) return value;
    this.#checkObject(value, path);
    const { collectionClass = Map, item: itemType } = current.field;
    const { isText } = this.#source;
    const holdsCheckboxes = isText && itemType.kind === 'scalar' && itemType.type === Boolean;
    const map = new (collectionClass as MapConstructor)<string, unknown>();
    for (const [key, sent] of Object.entries(value)) {
      const ticked = holdsCheckboxes ? findTickedBox(sent) : undefined;
      const item = this.#readMember(current, ticked ?? sent, joinPath(path, key));
      // An empty input of a form is no entry.
      if (item !== undefined || sent !== '') map.set(key, item);
    }
    return map;
  }

  #readCollection(current: CurrentField, values: readonly unknown[], path: string): unknown {
    const { collection, collectionClass } = current.field;
    const items = this.#readMembers(current, values, path);
    if (collection === 'set') return new ((collectionClass ?? Set) as SetConstructor)(items);
    if (!collectionClass) return items;
    const list = new collectionClass() as unknown[];
    for (const item of items) list.push(item);
    return list;
  }

  #readMembers(current: CurrentField, values: readonly unknown[], path: string): unknown[] {
    const items = values.map((item, index) => this.#readMember(current, item, joinPath(path, index)));
    // An empty input of a form is no item.
    return this.#source.isText ? items.filter((item, index) => item !== undefined || values[index] !== '') : items;
  }

  /** A list replaces the stored one, so its items are never read in part. */
  #readMember(current: CurrentField, sent: unknown, path: string): unknown {
    const value = current.field.wantsData ? (this.#source.unwrap?.(sent) ?? sent) : sent;
    const isInnerList = Array.isArray(value) && (current.field.allowsNestedLists || current.isLenient);
    return isInnerList ? this.#readMembers(current, value, path) : this.#readItem(current, value, path, false);
  }

  #readItem(current: CurrentField, value: unknown, path: string, isPartial: boolean): unknown {
    const { field, isLenient } = current;
    const item = this.#chooseItemType(current, path);
    if (item.kind === 'scalar') return this.#readScalar(current, item.type, value, path);
    if (item.kind === 'class' || item.kind === 'tagged') {
      if (isLenient && !isPlainObject(value)) return value;
      if (item.kind === 'tagged') return this.#readTagged(field, item.discriminator, value, path, isPartial);
      return this.readInstance(item.type, value, path, isPartial, field.checksNested);
    }
    if (item.kind === 'freeForm' || isLenient) return value;
    if (item.kind === 'file') return value instanceof Blob ? value : this.#refuseType(current, value, path, 'a file');
    if (item.kind === 'bytes') {
      return isBytesSource(value) ? Buffer.from(value) : this.#mistyped(path, 'text or a list of bytes');
    }

    // Nothing declares the keys of an object here, so none may pass.
    if (!isPlainObject(value)) return value;
    if (field.rules.length === 0) throw this.#misshapen(path, NO_OBJECT);
    return this.#refuseType(current, value, path, NO_OBJECT);
  }

  #chooseItemType({ field, data, instance }: CurrentField, path: string): ItemType {
    if (field.item.kind !== 'chosen') return field.item;
    const help: TypeHelpOptions = { newObject: instance, object: data, property: field.name };
    try {
      return toItemType(field.item.choose(help));
    } catch (error) {
      if (error instanceof HttpError) throw error;
      throw invalidData(this.#source.subject, [{ path, message: `${path} does not fit the values beside it` }]);
    }
  }

  #readScalar(current: CurrentField, type: unknown, value: unknown, path: string): unknown {
    const { field, isLenient } = current;
    const { isText } = this.#source;
    if (isText && value === '' && type !== String) return undefined;
    const converted = convertScalar(value, type, { isText, isConverted: field.isConverted });
    if (converted !== undefined) return converted;
    if (isLenient) return isObject(value) || value === null ? value : coerceScalar(value, type);
    const expected = type === Boolean && !isText && !field.isConverted ? 'a boolean' : describeExpected(type, value);
    return this.#refuseType(current, value, path, expected);
  }

  #readTagged(
    field: FieldPlan,
    discriminator: Discriminator,
    value: unknown,
    path: string,
    isPartial: boolean,
  ): object {
    const { key, keepsTag, subtypes } = discriminator;
    const tag = isObject(value) ? value[key] : undefined;
    const subtype = subtypes.find((each) => each.tag === tag);
    if (!subtype) {
      throw this.#misshapen(path, `an object whose "${key}" is one of ${subtypes.map((each) => each.tag).join(', ')}`);
    }
    const instance = this.readInstance(subtype.type, value, path, isPartial, field.checksNested);
    return keepsTag ? Object.assign(instance, { [key]: tag }) : instance;
  }

  #checkObject(value: unknown, path: string): asserts value is Data {
    if (!isPlainObject(value)) throw this.#misshapen(path, 'an object');
    if (Object.keys(value).length > MODEL_LIMITS.boundKeys) {
      throw this.#misshapen(path, `an object of at most ${MODEL_LIMITS.boundKeys} keys`);
    }
  }

  /** A `@Transform` or a setter threw on the client's value. Its message is the programmer's, unless it is an HttpError. */
  #refuseValue(error: unknown, path: string): void {
    if (error instanceof HttpError) throw error;
    this.#mistyped(path, 'a valid value');
  }

  #refuseType(
    { field, instance }: CurrentField,
    value: unknown,
    path: string,
    expected: string,
    isItem = isKnownCollection(field.collection),
  ): undefined {
    return this.#mistyped(path, expected, findOwnMessage(field.ruled, instance, value, isItem));
  }

  #mistyped(path: string, expected: string, message = `${path} must be ${expected}`): undefined {
    this.issues.push({ path, message });
    if (this.issues.length >= MODEL_LIMITS.issues) throw invalidData(this.#source.subject, this.issues);
    return undefined;
  }

  #misshapen(path: string, expected: string): HttpError {
    return misshapenData(this.#source.subject, path, expected);
  }
}
