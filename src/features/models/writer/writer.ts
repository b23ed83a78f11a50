import { types } from 'node:util';
import type { ClassTransformOptions } from 'class-transformer';
import { RouterError } from '../../../engine/errors/router-error';
import { refuseJsxElement } from '../../../engine/http/response/jsx';
import type { Class } from '../../../engine/support/classes';
import { isPlainObject } from '../../../engine/support/type-guards';
import { isDateType } from '../../../engine/values/scalars';
import { TRANSFORMATION_TYPES } from '../class-model';
import { isParsedAgain } from '../parsed-values';
import { CheckedOutput } from './apply-schemas';
import {
  allowField,
  findSubtype,
  listDeclaredClasses,
  resolveChosen,
  type Allowed,
  type AppliedTypeDecorator,
} from './expectation';
import { isRawJson } from './json-text';
import { isReference, OriginalsFinder } from './originals';
import { Provenance, type Member, type ShownObject } from './provenance';
import { explainUnsendable, isListLike } from './unsendable';
import { View, type ViewProperty } from './view';

type Data = Record<string, unknown>;

/** Where a value stands in the reply, with what the objects around it say of it. */
interface ReplyPosition {
  /** The key that holds it, for `toJSON` and for messages. */
  readonly key: string;
  /** Set for an item of a list, whose `toJSON` gets this and not the key. */
  readonly index: number | undefined;
  readonly depth: number;
  readonly declared: readonly AppliedTypeDecorator[];
  /** Set under `@Returns`. */
  readonly allowed: Allowed | undefined;
  readonly provenance: Provenance;
}

const NONE: readonly never[] = [];
// The stack runs out a little later.
const MAX_DEPTH = 500;

/**
 * Turns any value into plain data, as `instanceToPlain` does. That is not used: it ignores `toJSON`, empties a URL,
 * calls stored functions, throws on a `constructor` key, and under `@Type` forgets what a value's own class excludes.
 */
export class Writer {
  readonly emptyView: View;
  readonly #finder: OriginalsFinder;
  readonly #uncopied: Provenance;
  readonly #options: ClassTransformOptions;

  constructor(groups: readonly string[]) {
    this.emptyView = new View([], groups);
    this.#finder = new OriginalsFinder(this.emptyView);
    this.#uncopied = new Provenance(this.#finder);
    this.#options = groups.length > 0 ? { groups: [...groups] } : {};
  }

  /** @param inside for a value that is part of a reply */
  toData(
    value: unknown,
    allowed?: Allowed,
    inside?: Pick<ReplyPosition, 'key' | 'index' | 'depth' | 'declared'>,
  ): unknown {
    const root = { key: '', index: undefined, depth: 0, declared: NONE, allowed, provenance: this.#uncopied };
    return this.#write(value, { ...root, ...inside });
  }

  /** Lets go of what was learnt of one reply's objects. */
  endReply(): void {
    this.#finder.forget();
  }

  /** What is written for a decorated member of an object. */
  prepare(data: Data, name: string, property: ViewProperty, stored: unknown): unknown {
    const isUntouched =
      property.transforms.length + property.typeDecorators.length === 0 && typeof stored !== 'function';
    return isUntouched ? stored : this.#prepare({ data, source: data, isCopy: false }, name, property, stored);
  }

  #write(value: unknown, position: ReplyPosition): unknown {
    if (!isReference(value) && typeof value !== 'function') return writePrimitive(value);
    if (position.depth > MAX_DEPTH) throw unsendable(position, 'circular, or nested too deeply');
    if (value instanceof CheckedOutput) {
      const inner = { ...position, allowed: undefined, provenance: position.provenance.withoutSources() };
      return this.#write(value.output, isReference(value.input) ? this.#enterCopy(value.input, inner) : inner);
    }

    const { toJSON } = value as { toJSON?: unknown };
    if (typeof toJSON !== 'function') return isReference(value) ? this.#writeObject(value, position) : undefined;
    const made: unknown = toJSON.call(value, String(position.index ?? position.key));
    if (!isReference(made)) return writePrimitive(made);
    return this.#writeObject(made, made === value ? position : this.#enterCopy(value, position));
  }

  #enterCopy(source: object, position: ReplyPosition): ReplyPosition {
    const view = this.#addDeclared(this.emptyView, source, position);
    return { ...position, provenance: position.provenance.ofCopy(source, view) };
  }

  #addDeclared(base: View, value: object, { declared }: ReplyPosition): View {
    if (declared.length === 0) return base;
    return declared.flatMap((each) => listDeclaredClasses(each, value)).reduce((view, type) => view.with(type), base);
  }

  #writeObject(value: object, position: ReplyPosition): unknown {
    if (Array.isArray(value)) return this.#writeList(value, position);
    if (isRawJson(value)) return value;
    if (types.isBoxedPrimitive(value) && !types.isSymbolObject(value)) return writePrimitive(value.valueOf());
    refuseJsxElement(value);
    const isInstance = !isPlainObject(value);
    const problem = isInstance && explainUnsendable(value);
    if (problem) throw unsendable(position, problem);
    if (isInstance && isListLike(value)) return this.#writeList([...value], position);

    const { allowed } = position;
    const isKeyed = types.isMap(value) || (allowed?.kind === 'field' && allowed.isMap);
    return isKeyed ? this.#writeMap(value, position) : this.#writeRecord(value as Data, position);
  }

  #writeList(items: readonly unknown[], position: ReplyPosition): unknown[] {
    const { allowed, provenance } = position;
    if (allowed && allowed.kind !== 'list' && allowed.kind !== 'field' && allowed.kind !== 'freeForm') {
      throw unsendable(position, 'a list, where @Returns declares none');
    }
    const itemAllowed = allowed?.kind === 'list' ? allowed.item : allowed;
    const findProvenance = provenance.ofItems();
    return Array.from(items, (item, index) =>
      this.#write(item, {
        ...position,
        index,
        depth: position.depth + 1,
        allowed: itemAllowed,
        provenance: findProvenance(item, index),
      }),
    );
  }

  #writeMap(value: object, position: ReplyPosition): Data {
    const { allowed, provenance } = position;
    if (allowed && allowed.kind !== 'field' && allowed.kind !== 'freeForm') {
      return this.#writeRecord(Object.fromEntries(value as Map<string, unknown>), position);
    }
    // An object that stands for a Map may be an instance, or the copy of one, whose class excludes some keys.
    const shown = types.isMap(value) ? undefined : provenance.show(value as Data, this.emptyView);
    const entries = shown
      ? Object.keys(value).map((key) => [key, shown.read(key)?.value])
      : [...(value as Map<unknown, unknown>)];
    const itemAllowed = allowed?.kind === 'field' ? { ...allowed, isMap: false } : allowed;
    const output: Data = {};
    for (const [key, item] of entries) {
      const inner = {
        ...position,
        key: String(key),
        index: undefined,
        depth: position.depth + 1,
        allowed: itemAllowed,
        provenance: provenance.ofMember(String(key), item),
      };
      setOwn(output, String(key), this.#write(item, inner));
    }
    return output;
  }

  #writeRecord(data: Data, position: ReplyPosition): Data {
    const { allowed, provenance } = position;
    const allowedClass = this.#findAllowedClass(data, position);
    const allowedView = allowedClass ? this.emptyView.with(allowedClass) : this.emptyView;
    const shown = provenance.show(data, this.#addDeclared(allowedView, provenance.sources[0] ?? data, position));

    const output: Data = {};
    if (allowedClass) this.#writeFields(shown, position, allowedClass, output);
    else if (allowed?.kind === 'object') {
      for (const [name, inner] of allowed.members) {
        setOwn(output, name, this.#writeMember(shown, position, shown.read(name), inner));
      }
    } else this.#writeAll(shown, position, output);
    this.#writeTags(shown, position, output);
    return output;
  }

  #writeAll(shown: ShownObject, position: ReplyPosition, output: Data): void {
    const { data, isCopy, view } = shown;
    // A toJSON has the say on which keys there are, but cannot bring back what is hidden.
    for (const name of isCopy ? Object.keys(data) : new Set([...Object.keys(data), ...view.exposedNames])) {
      const member = shown.read(name);
      if (!member) continue;
      const key = isCopy ? name : (view.properties.get(name)?.key ?? name);
      setOwn(output, key, this.#writeMember(shown, position, member, undefined));
    }
  }

  #writeFields(shown: ShownObject, position: ReplyPosition, type: Class, output: Data): void {
    const { source, view } = shown;
    for (const field of view.listShownFields(type)) {
      const { name, key, access } = field;
      // What the class's own toJSON has left out stays out. Another class may ask for a getter of the row.
      const member = shown.readField(name, key, access === 'exposed' && !(source instanceof type));
      const isTransformed = Boolean(view.properties.get(name)?.transforms.length);
      const allowed = allowField({ ...field, item: resolveChosen(field.item, source, name) }, isTransformed);
      setOwn(output, key, this.#writeMember(shown, position, member, allowed));
    }
  }

  #writeMember(
    shown: ShownObject,
    position: ReplyPosition,
    member: Member | undefined,
    allowed: Allowed | undefined,
  ): unknown {
    if (!member) return undefined;
    const { source, view, provenance } = shown;
    const { name } = member;
    const property = view.properties.get(name);
    const value = property ? this.#prepare(shown, name, property, member.value) : member.value;
    if (!isReference(value) && typeof value !== 'function') return writePrimitive(value);
    return this.#write(value, {
      key: name,
      index: undefined,
      depth: position.depth + 1,
      declared: property?.typeDecorators.map((decorator) => ({ decorator, holder: source, property: name })) ?? NONE,
      allowed,
      provenance: property?.transforms.length ? provenance.withoutSources() : provenance.ofMember(name, value),
    });
  }

  /** Calls an exposed method, and runs the `@Transform`s and the conversion of `@Type`. */
  #prepare(
    { data, source, isCopy }: Pick<ShownObject, 'data' | 'source' | 'isCopy'>,
    name: string,
    property: ViewProperty,
    stored: unknown,
  ): unknown {
    const transform = (first: unknown): unknown =>
      property.transforms.reduce((value, run) => {
        try {
          return run({ value, key: name, obj: source, type: TRANSFORMATION_TYPES.output, options: this.#options });
        } catch (error) {
          if (isParsedAgain(value, error)) return value;
          throw error;
        }
      }, first);
    let value: unknown;
    if (property.transforms.length > 0 && isCopy && name in source) {
      // The toJSON may have run the transforms already, as one that calls instanceToPlain has.
      const expected = transform(source[name]);
      value = isReplacement(stored, source[name], expected) ? transform(stored) : expected;
    } else {
      value = transform(stored);
    }
    if (typeof value === 'function' && property.isExposed) value = value.call(data);
    return convertDeclared(value, property, source, name);
  }

  /** A property with a discriminator is sent with its tag, so that the reply can be read back. */
  #writeTags({ source, view }: ShownObject, position: ReplyPosition, output: Data): void {
    for (const { decorator } of position.declared) {
      const { discriminator } = decorator;
      const subtype = discriminator && findSubtype(discriminator, source);
      if (subtype && !view.properties.get(discriminator.key)?.isHidden) setOwn(output, discriminator.key, subtype.tag);
    }
  }

  /** The class that `@Returns` holds an object to. Throws where it declares something that is no object. */
  #findAllowedClass(data: Data, position: ReplyPosition): Class | undefined {
    const { allowed } = position;
    if (!allowed || allowed.kind === 'object' || allowed.kind === 'freeForm') return undefined;
    if (allowed.kind === 'list') throw unsendable(position, 'an object, where @Returns declares a list');
    const item = allowed.kind === 'field' ? allowed.item : allowed;
    if (item.kind === 'class') return item.type;
    if (item.kind === 'bytes') return undefined;
    const subtype =
      item.kind === 'tagged' ? findSubtype(item.discriminator, position.provenance.sources[0] ?? data) : undefined;
    if (subtype) return subtype.type;
    const fix =
      item.kind === 'unknown'
        ? '. Name its class with @Type(() => TheClass), or allow any data with @Type(() => Object)'
        : '';
    throw unsendable(position, `an object whose fields @Returns does not declare${fix}`);
  }
}

/** Whether a `toJSON` has put a primitive of its own in the place of the original one, transformed or not. */
function isReplacement(copied: unknown, original: unknown, transformed: unknown): boolean {
  if (isReference(copied) || isReference(original)) return false;
  return copied !== original && copied !== transformed;
}

/** `@Type(() => Number)` and its kin convert on the way out too, as a driver's text for a decimal needs. */
function convertDeclared(
  value: unknown,
  { typeDecorators: [decorator] }: ViewProperty,
  holder: object,
  property: string,
): unknown {
  if (!decorator || decorator.discriminator || value === null || value === undefined) return value;
  const type = decorator.choose({ newObject: {}, object: holder, property });
  if (type !== String && type !== Number && type !== Boolean && !isDateType(type)) return value;
  const convert = (item: unknown): unknown => {
    if (Array.isArray(item) || types.isSet(item)) return [...item].map(convert);
    if (types.isMap(item)) return new Map([...item].map(([key, inner]) => [key, convert(inner)]));
    if (item === null || item === undefined) return item;
    if (type === Boolean && item === 'false') return false;
    return isDateType(type) ? new Date(item as string) : (type as (value: unknown) => unknown)(item);
  };
  return convert(value);
}

function writePrimitive(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  return typeof value === 'function' || typeof value === 'symbol' ? undefined : value;
}

/** Assigning to `__proto__` would set the prototype. */
function setOwn(output: Data, key: string, value: unknown): void {
  if (key === '__proto__') {
    Object.defineProperty(output, key, { value, enumerable: true, writable: true, configurable: true });
  } else output[key] = value;
}

function unsendable({ key }: ReplyPosition, what: string): RouterError {
  return new RouterError('ERR_REPLY', `${key ? `"${key}" in the reply` : 'The reply'} is ${what}.`);
}
