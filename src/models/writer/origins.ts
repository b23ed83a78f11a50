import { findClass, type View } from './view';

// An instance, what it holds, and the items of that: enough for a reference or a collection around a relation.
const MAX_DEPTH = 2;

/**
 * The instances that a `toJSON` may have copied into its result, under any key. A copy is recognised by holding the
 * very value that its original hides or transforms.
 */
export class Origins {
  /** By property, then by value. */
  readonly #sources = new Map<string, Map<unknown, object>>();
  readonly #outer: Origins | undefined;
  readonly #emptyView: View;

  /** @param view how the source is shown */
  constructor(source: object, view: View, emptyView: View, outer: Origins | undefined) {
    this.#outer = outer;
    this.#emptyView = emptyView;
    this.#add(source, view);
    this.#addHeld(source, MAX_DEPTH);
  }

  /** The instances of which this may be a copy. */
  find(copy: Record<string, unknown>): object[] {
    const found = this.#outer?.find(copy) ?? [];
    for (const [name, byValue] of this.#sources) {
      const source = byValue.get(copy[name]);
      if (source) found.push(source);
    }
    return found;
  }

  #addHeld(holder: object, depth: number): void {
    const held: unknown[] =
      holder instanceof Set || holder instanceof Map ? [...holder.values()] : Object.values(holder);
    for (const value of held) {
      if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) continue;
      if (findClass(value) && !Array.isArray(value)) this.#add(value, this.#emptyView.withClassOf(value));
      if (depth > 1) this.#addHeld(value, depth - 1);
    }
  }

  #add(source: object, view: View): void {
    if (view.isPlain) return;
    for (const name of new Set([...view.properties.keys(), ...(view.excludesAll ? Object.keys(source) : [])])) {
      if (!view.hides(name) && !view.properties.get(name)?.transforms.length) continue;
      const value = tryRead(source, name);
      if (value === undefined || value === null) continue;
      const byValue = this.#sources.get(name) ?? new Map<unknown, object>();
      this.#sources.set(name, byValue.set(value, source));
    }
  }
}

/** A getter of an ORM may throw for what has not been loaded. */
export function tryRead(source: object, name: string): unknown {
  try {
    return (source as Record<string, unknown>)[name];
  } catch {
    return undefined;
  }
}

/** The items of a list or of an ORM's collection. Empty for anything else. */
export function tryListItems(source: object): readonly unknown[] {
  try {
    if (Array.isArray(source)) return source;
    return Symbol.iterator in source && !ArrayBuffer.isView(source) ? [...(source as Iterable<unknown>)] : [];
  } catch {
    return [];
  }
}
