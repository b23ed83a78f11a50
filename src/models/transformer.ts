import type { TransformationType } from 'class-transformer';
import type { MetadataStorage } from 'class-transformer/types/MetadataStorage';

type Library = typeof import('class-transformer');

export interface Transformer {
  readonly library: Library;
  /** What its decorators have recorded. Missing when a bundler has put a second copy behind the deep import. */
  readonly storage: MetadataStorage | undefined;
}

let loaded: Transformer | undefined;

/** class-transformer, loaded when the first class instance is sent or the first body class is planned. */
export function transformer(): Transformer {
  if (loaded) return loaded;
  const library = require('class-transformer') as Library;
  const storage = (require('class-transformer/cjs/storage') as { defaultMetadataStorage: MetadataStorage })
    .defaultMetadataStorage;
  class Probe {}
  library.Exclude()(Probe);
  loaded = { library, storage: storage.getStrategy(Probe) === 'excludeAll' ? storage : undefined };
  return loaded;
}

/** Whether the class, or else the nearest base class that says, has `@Exclude()` on itself. */
export function excludesAll(storage: MetadataStorage, type: object): boolean {
  for (let at: unknown = type; typeof at === 'function'; at = Object.getPrototypeOf(at)) {
    const strategy = storage.getStrategy(at);
    if (strategy !== 'none') return strategy === 'excludeAll';
  }
  return false;
}

/** A property's `@Transform`s as one function, or nothing if it has none. No group is ever asked for. */
export function transformOf(
  storage: MetadataStorage,
  owner: new () => object,
  key: string,
  type: TransformationType,
): ((value: unknown, obj: object) => unknown) | undefined {
  const transforms = storage.findTransformMetadatas(owner, key, type).filter(({ options }) => !options?.groups?.length);
  if (transforms.length === 0) return undefined;
  return (first, obj) =>
    transforms.reduce((value, { transformFn }) => transformFn({ value, key, obj, type, options: {} }), first);
}

/** The properties of a class and its bases that have a `@Type` or a `@Transform`. The storage has no public list. */
export function convertedProperties(storage: MetadataStorage, type: object): string[] {
  const maps = storage as unknown as Record<
    '_typeMetadatas' | '_transformMetadatas',
    Map<unknown, Map<string, unknown>>
  >;
  const names: string[] = [];
  for (let at: unknown = type; typeof at === 'function'; at = Object.getPrototypeOf(at)) {
    for (const map of [maps._typeMetadatas, maps._transformMetadatas]) names.push(...(map.get(at)?.keys() ?? []));
  }
  return [...new Set(names)];
}
