import type { Class } from '../../../engine/support/classes';
import { findProperty, readModel, type ClassModel, type TransformFunction, type TypeDecorator } from '../class-model';
import { listFields, type Field } from '../fields';

/** What one or more classes say of a property on its way out. */
export interface ViewProperty {
  readonly key: string;
  readonly isHidden: boolean;
  readonly isExposed: boolean;
  readonly transforms: readonly TransformFunction[];
  readonly typeDecorators: readonly TypeDecorator[];
}

/**
 * How an object is shown under all the classes that have a say: the one that `@Type` declares, then its own.
 * What any of them hides is hidden. In all else the first that says something decides.
 * Every writer, and every schema of a reply, asks here what may be seen.
 */
export class View {
  readonly models: readonly ClassModel[];
  readonly excludesAll: boolean;
  /** The properties with a decorator that matters here. */
  readonly properties = new Map<string, ViewProperty>();
  /** Those that are shown even if the object does not have them as its own, as a getter is not. */
  readonly exposedNames: readonly string[];
  readonly #hiddenByNewKey = new Map<string, string>();
  readonly #groups: readonly string[];
  readonly #extended = new WeakMap<Class, View>();

  constructor(models: readonly ClassModel[], groups: readonly string[]) {
    this.models = models;
    this.#groups = groups;
    this.excludesAll = models.some(({ excludesAll }) => excludesAll);
    for (const name of new Set(models.flatMap(({ properties }) => [...properties.keys()]))) {
      const property = mergeProperty(models, name);
      const { key, isHidden, isExposed, transforms, typeDecorators } = property;
      if (key !== name || isHidden || isExposed || transforms.length + typeDecorators.length > 0) {
        this.properties.set(name, property);
      }
      if (isHidden && key !== name) this.#hiddenByNewKey.set(key, name);
    }
    this.exposedNames = [...this.properties]
      .filter(([, each]) => each.isExposed && !each.isHidden)
      .map(([name]) => name);
  }

  /** It shows an object as `JSON.stringify` would. */
  get isPlain(): boolean {
    return !this.excludesAll && this.properties.size === 0;
  }

  hides(name: string): boolean {
    return this.properties.get(name)?.isHidden ?? this.excludesAll;
  }

  /** Whether `@Expose({ name })` gives this key to a property that is hidden. */
  isKeyOfHidden(key: string): boolean {
    return this.#hiddenByNewKey.has(key);
  }

  /** The property that is sent under a key, if any may be. */
  findShownName(key: string): string | undefined {
    for (const [name, property] of this.properties) {
      if (property.key === key && !property.isHidden) return name;
    }
    return this.hides(key) ? undefined : key;
  }

  /** The properties that a copy may have under this key, and that must not be sent as they are stored. */
  listGuardedNames(key: string): string[] {
    const names = this.hides(key) || this.properties.get(key)?.transforms.length ? [key] : [];
    const renamed = this.#hiddenByNewKey.get(key);
    return renamed === undefined ? names : [...names, renamed];
  }

  /** What may be seen of the fields of a class that `@Returns` declares. */
  listShownFields(type: Class): Field[] {
    return listFields(readModel(type, 'output', this.#groups)).filter(({ name }) => !this.hides(name));
  }

  /** This view with the classes of another. */
  withAll(other: View): View {
    return other.models.reduce<View>((view, { type }) => view.with(type), this);
  }

  /** This view with one more class, which has the last say. */
  with(type: Class): View {
    let view = this.#extended.get(type);
    if (!view) {
      const isKnown = this.models.some((model) => model.type === type);
      view = isKnown ? this : new View([...this.models, readModel(type, 'output', this.#groups)], this.#groups);
      this.#extended.set(type, view);
    }
    return view;
  }

  /** This view with the class of an object, if it has one. */
  withClassOf(value: object): View {
    const type = findClass(value);
    return type ? this.with(type) : this;
  }
}

/** Nothing for a plain object of any realm. */
export function findClass(value: object): Class | undefined {
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null) {
    return undefined;
  }
  return typeof prototype.constructor === 'function' ? (prototype.constructor as Class) : undefined;
}

function mergeProperty(models: readonly ClassModel[], name: string): ViewProperty {
  const all = models.map((model) => findProperty(model, name));
  return {
    key: all.find(({ key }) => key !== name)?.key ?? name,
    isHidden: all.some(({ access }) => access === 'hidden'),
    isExposed: all.some(({ access }) => access === 'exposed'),
    transforms: all.find(({ transforms }) => transforms.length > 0)?.transforms ?? [],
    typeDecorators: all.flatMap(({ typeDecorator }) => typeDecorator ?? []),
  };
}
