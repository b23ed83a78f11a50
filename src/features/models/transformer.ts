import type { MetadataStorage } from 'class-transformer/types/MetadataStorage';
import { RouterError } from '../../engine/errors/router-error';
import { classChain, type Class } from '../../engine/support/classes';
import { explainMissingPeer } from './peers';

// Every private member of class-transformer that we touch is in this file.

type Library = typeof import('class-transformer');
type StorageModule = { defaultMetadataStorage: MetadataStorage };
type MetadataMaps = Record<
  '_typeMetadatas' | '_transformMetadatas' | '_exposeMetadatas' | '_excludeMetadatas',
  Map<unknown, Map<string | undefined, unknown>>
>;

// A bundler may give the library's main entry any of its builds, and each build has a storage of its own.
const STORAGE_LOADERS: readonly (() => StorageModule)[] = [
  () => require('class-transformer/cjs/storage') as StorageModule,
  () => require('class-transformer/esm5/storage') as StorageModule,
  () => require('class-transformer/esm2015/storage') as StorageModule,
];

let storage: MetadataStorage | undefined;

/** What class-transformer's decorators have recorded. It loads when the first class is read or written. */
export function loadTransformerStorage(): MetadataStorage {
  storage ??= findStorage();
  return storage;
}

function loadLibrary(): Library {
  try {
    return require('class-transformer') as Library;
  } catch (cause) {
    const message = explainMissingPeer(cause);
    throw message ? new RouterError('ERR_LOAD', message, { cause }) : cause;
  }
}

function findStorage(): MetadataStorage {
  class Probe {}
  loadLibrary().Exclude()(Probe);
  for (const load of STORAGE_LOADERS) {
    try {
      const candidate = load().defaultMetadataStorage;
      if (candidate.getStrategy(Probe) === 'excludeAll') return candidate;
    } catch {
      // Node cannot require the builds that are meant for bundlers.
    }
  }
  const fix = 'Mark class-transformer as external in the bundle.';
  throw new RouterError('ERR_VALUE', `The decorators of class-transformer cannot be read, so none would hold. ${fix}`);
}

/** The properties of a class and its bases that have a decorator of class-transformer. The storage has no public list. */
export function listDecoratedProperties(type: Class): string[] {
  const maps = listMetadataMaps();
  const names = classChain(type).flatMap((each) => maps.flatMap((map) => [...(map.get(each)?.keys() ?? [])]));
  return [...new Set(names)].filter((name) => typeof name === 'string');
}

export function listDecoratedClasses(): Class[] {
  return [...new Set(listMetadataMaps().flatMap((map) => [...map.keys()]))] as Class[];
}

function listMetadataMaps(): MetadataMaps[keyof MetadataMaps][] {
  const stored = loadTransformerStorage() as unknown as MetadataMaps;
  return [stored._exposeMetadatas, stored._excludeMetadatas, stored._typeMetadatas, stored._transformMetadatas];
}
