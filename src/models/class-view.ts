import type { TransformationType } from 'class-transformer';
import { isPlainObject } from '../support/type-guards';
import { convertedProperties, excludesAll, transformer, transformOf } from './transformer';

type Data = Record<string, unknown>;

/** One level of what an instance shows. `data` is the instance, or what its `toJSON` made. */
export type View = (data: Data, instance: Data) => unknown;

const TO_PLAIN = 1 as TransformationType;
const views = new WeakMap<object, View | undefined>();

/**
 * Applies class-transformer's decorators, or is nothing for a class that has none.
 * `instanceToPlain` is not used: it ignores `toJSON`, empties a URL, calls stored functions and throws on a `constructor` key.
 */
export function viewOf(prototype: object): View | undefined {
  const known = views.get(prototype);
  if (known || views.has(prototype)) return known;
  const type: unknown = prototype.constructor;
  views.set(
    prototype,
    typeof type === 'function' && Object.getPrototypeOf(prototype) ? planView(type as never) : undefined,
  );
  return views.get(prototype);
}

function planView(type: new () => object): View | undefined {
  const { library, storage } = transformer();
  if (!storage) return (data, instance) => (data === instance ? library.instanceToPlain(instance) : data);
  const onlyExposed = excludesAll(storage, type);
  const exposed = storage.getExposedProperties(type, TO_PLAIN);
  const hidden = new Set(storage.getExcludedProperties(type, TO_PLAIN));
  const converted = convertedProperties(storage, type);
  if (!onlyExposed && exposed.length + hidden.size + converted.length === 0) return undefined;

  const names = new Map<string, string>();
  for (const key of exposed) {
    const { name = key, groups } = storage.findExposeMetadata(type, key).options;
    // No group is ever asked for.
    if (groups?.length) hidden.add(key);
    names.set(key, name);
  }
  const converters = new Map(converted.map((key) => [key, planProperty(type, key)]));

  const isHidden = (key: string, instance: Data): boolean =>
    hidden.has(key) || (onlyExposed && !names.has(key) && key in instance);

  return (data, instance) => {
    // `toJSON` has the say on names and values, but cannot bring back what is excluded.
    if (data !== instance) return Object.fromEntries(Object.entries(data).filter(([key]) => !isHidden(key, instance)));
    const shown: [string, unknown][] = [];
    for (const key of new Set([...(onlyExposed ? [] : Object.keys(data)), ...exposed])) {
      if (hidden.has(key)) continue;
      const stored = data[key];
      const value: unknown = typeof stored === 'function' && names.has(key) ? stored.call(data) : stored;
      shown.push([names.get(key) ?? key, converters.has(key) ? converters.get(key)!(value, instance) : value]);
    }
    return Object.fromEntries(shown);
  };
}

function planProperty(type: new () => object, key: string): (value: unknown, instance: Data) => unknown {
  const storage = transformer().storage!;
  const transform = transformOf(storage, type, key, TO_PLAIN);
  const declared = storage.findTypeMetadata(type, key);

  // A plain object in a property with `@Type(() => User)` shows what a User would.
  const asDeclared = (value: unknown, object: Data): unknown => {
    if (Array.isArray(value)) return value.map((item) => asDeclared(item, object));
    if (!isPlainObject(value)) return value;
    const target = declared.typeFunction?.({ newObject: {}, object, property: key }) as
      { prototype?: object } | undefined;
    return (target?.prototype && viewOf(target.prototype)?.(value, value)) ?? value;
  };
  return (stored, obj) => {
    const value = transform ? transform(stored, obj) : stored;
    return declared ? asDeclared(value, obj) : value;
  };
}
