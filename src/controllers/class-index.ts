import { bareName } from '../routing/handler';
import type { Class } from '../support/classes';

/** The discovered classes by name, for handlers that are given as names. */
export class ClassIndex {
  readonly #classes = new Map<string, Set<Class>>();
  readonly #loaders = new Map<string, (() => Promise<unknown>)[]>();

  add(name: string, type: Class): void {
    this.#classes.set(name, (this.#classes.get(name) ?? new Set<Class>()).add(type));
  }

  /** The cache knows of this class; `load` will add it. */
  addLoader(name: string, load: () => Promise<unknown>): void {
    this.#loaders.set(name, [...(this.#loaders.get(name) ?? []), load]);
  }

  /** What must be done before `find` can answer. */
  findLoader(name: string): (() => Promise<void>) | undefined {
    const key = keyOf(name);
    const loaders = this.#loaders.get(key);
    return loaders && (async () => void (await Promise.all(loaders.map((load) => load())), this.#loaders.delete(key)));
  }

  find(name: string): Class[] {
    return [...(this.#classes.get(keyOf(name)) ?? [])];
  }

  get names(): string[] {
    return [...this.#classes.keys(), ...this.#loaders.keys()];
  }
}

function keyOf(name: string): string {
  return name.includes('#') ? name : bareName(name);
}
