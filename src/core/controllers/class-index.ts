import { bareName } from '../../engine/route/handler';
import type { Class } from '../../engine/support/classes';

/** Loads a module, which adds its classes to the index. */
type ModuleLoader = () => Promise<unknown>;

/** The discovered classes by name, for handlers that are given as names. */
export class ClassIndex {
  readonly #classes = new Map<string, Set<Class>>();
  readonly #loaders = new Map<string, ModuleLoader[]>();

  add(name: string, type: Class): void {
    const classes = this.#classes.get(name) ?? new Set<Class>();
    classes.add(type);
    this.#classes.set(name, classes);
  }

  /** The cache knows of this class; `load` will add it. */
  addLoader(name: string, load: ModuleLoader): void {
    const loaders = this.#loaders.get(name) ?? [];
    this.#loaders.set(name, [...loaders, load]);
  }

  /** What must be done before `find` can answer. */
  findLoader(name: string): (() => Promise<void>) | undefined {
    const key = toKey(name);
    const loaders = this.#loaders.get(key);
    if (!loaders) return undefined;
    return async () => {
      await Promise.all(loaders.map((load) => load()));
      this.#loaders.delete(key);
    };
  }

  find(name: string): Class[] {
    return [...(this.#classes.get(toKey(name)) ?? [])];
  }

  get names(): string[] {
    return [...this.#classes.keys(), ...this.#loaders.keys()];
  }
}

/** `file#Export` is a key as it stands. Any other name counts without its namespace. */
function toKey(name: string): string {
  return name.includes('#') ? name : bareName(name);
}
