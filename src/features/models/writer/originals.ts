import { types } from 'node:util';
import { tryRead } from '../try-read';
import { listDeclaredClasses } from './expectation';
import type { View } from './view';

/** An object as the program holds it, and how it is shown there. */
export interface Original {
  readonly source: object;
  readonly view: View;
}

/** A search through more objects is kept until the reply is written, since its rows may all lead to the same ones. */
const LARGE_SEARCH = 200;

/** Searches for the originals of one reply. */
export class OriginalsFinder {
  readonly emptyView: View;
  #large: Originals | undefined;

  constructor(emptyView: View) {
    this.emptyView = emptyView;
  }

  search(root: Original): Originals {
    const originals = new Originals(root, this.emptyView, this.#large);
    if (originals.size > LARGE_SEARCH) this.#large = originals;
    return originals;
  }

  forget(): void {
    this.#large = undefined;
  }
}

/** All that an object holds, at any depth, of which a class hides or transforms something. */
export class Originals {
  readonly #seen = new Map<object, View>();
  readonly #byView = new Map<View, object[]>();
  readonly #byKey = new Map<string, GuardedValues>();
  /** An earlier search that this one ran into, and did not repeat. */
  readonly #joined: Originals | undefined;

  constructor(root: Original, emptyView: View, earlier: Originals | undefined) {
    const waiting = [root];
    for (const { source, view: declared } of waiting) {
      if (earlier && earlier.#covers(source, declared)) {
        this.#joined = earlier;
        continue;
      }
      const before = this.#seen.get(source);
      const view = (before ?? emptyView).withAll(declared).withClassOf(source);
      if (view === before) continue;
      this.#seen.set(source, view);
      const items = listItems(source);
      for (const item of items ?? []) {
        if (mayHoldData(item)) waiting.push({ source: item, view: declared });
      }
      if (Array.isArray(source)) continue;
      if (!items && !view.isPlain) this.#add(source, view);
      for (const name of Reflect.ownKeys(source)) {
        const held = readOwn(source, name);
        if (mayHoldData(held)) waiting.push({ source: held, view: findDeclaredView(source, view, name, emptyView) });
      }
    }
  }

  get size(): number {
    return this.#seen.size;
  }

  /** The original that hides or transforms this very value under this key. */
  find(key: string, value: unknown): Original | undefined {
    const found = this.#byView.size > 0 ? this.#listGuarded(key).find(value) : undefined;
    return found ?? this.#joined?.find(key, value);
  }

  #covers(source: object, declared: View): boolean {
    const view = this.#seen.get(source);
    if (view) return view.withAll(declared) === view;
    return this.#joined !== undefined && this.#joined.#covers(source, declared);
  }

  #add(source: object, view: View): void {
    const sources = this.#byView.get(view) ?? [];
    sources.push(source);
    this.#byView.set(view, sources);
  }

  #listGuarded(key: string): GuardedValues {
    let values = this.#byKey.get(key);
    if (values) return values;
    this.#byKey.set(key, (values = new GuardedValues()));
    for (const [view, sources] of this.#byView) {
      for (const name of view.listGuardedNames(key)) {
        for (const source of sources) values.add(tryRead(source, name), { source, view });
      }
    }
    return values;
  }
}

/** The values that originals have under one key. An object is also known by its JSON, as a deep copy has it. */
class GuardedValues {
  readonly #byValue = new Map<unknown, Original>();
  #byText: Map<string | undefined, Original> | undefined;

  add(value: unknown, original: Original): void {
    if (value !== undefined && value !== null) this.#byValue.set(value, original);
  }

  find(value: unknown): Original | undefined {
    const same = this.#byValue.get(value);
    if (same || this.#byValue.size === 0 || value === undefined || value === null) return same;
    this.#byText ??= new Map([...this.#byValue].map(([each, original]) => [tryStringify(each), original]));
    // Any object may be the copy of one that has no JSON, such as a circular one.
    return this.#byText.get(tryStringify(value)) ?? (isReference(value) ? this.#byText.get(undefined) : undefined);
  }
}

/** What `@Type` says of all that an object holds under a name. */
function findDeclaredView(holder: object, view: View, name: string | symbol, emptyView: View): View {
  if (typeof name === 'symbol') return emptyView;
  let declared = emptyView;
  for (const decorator of view.properties.get(name)?.typeDecorators ?? []) {
    // Which subtype a value has is told by its own class.
    if (decorator.discriminator) continue;
    for (const type of listDeclaredClasses({ decorator, holder, property: name }, holder)) {
      declared = declared.with(type);
    }
  }
  return declared;
}

function listItems(source: object): Iterable<unknown> | undefined {
  if (Array.isArray(source) || types.isSet(source)) return source as Iterable<unknown>;
  return types.isMap(source) ? [...source.keys(), ...source.values()] : undefined;
}

/** A stream, such as a socket or a request, leads to the whole server. */
function mayHoldData(value: unknown): value is object {
  if (!isReference(value) || ArrayBuffer.isView(value) || value === globalThis) return false;
  return !('_readableState' in value || '_writableState' in value);
}

/** Calls only a getter that spreading the object would call. */
function readOwn(source: object, name: string | symbol): unknown {
  const descriptor = Object.getOwnPropertyDescriptor(source, name);
  return descriptor?.get && descriptor.enumerable ? tryRead(source, name) : descriptor?.value;
}

function tryStringify(value: unknown): string | undefined {
  try {
    return JSON.stringify(typeof value === 'bigint' ? String(value) : value);
  } catch {
    return undefined;
  }
}

export function isReference(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** Whether the object holds the value itself, and not through a getter. */
export function isField(source: object, name: string): boolean {
  return 'value' in (Object.getOwnPropertyDescriptor(source, name) ?? {});
}

/** The items of a list or of an ORM's collection. Empty for anything else. */
export function tryListItems(source: object): readonly unknown[] {
  try {
    if (Array.isArray(source)) return source;
    // Reading an iterator would use it up.
    const isCollection = Symbol.iterator in source && !ArrayBuffer.isView(source) && !('next' in source);
    return isCollection ? [...(source as Iterable<unknown>)] : [];
  } catch {
    return [];
  }
}
