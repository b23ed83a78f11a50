import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';

// Middleware may call `next` from a pooled connection's callback, which has another request's stores or none. It may
// also set a store of its own around that call. Node's public means restore all stores or none, so these are read from
// an AsyncResource: up to Node 22 each is a property, and from 24 on they are a Map.
const STORE = 'kResourceStore';
const FRAME = findSymbol('context_frame');
const ASYNC_ID = findSymbol('async_id_symbol');

type Store = readonly [key: symbol | AsyncLocalStorage<unknown>, value: unknown];

/** Follows the middleware's own callbacks. It slows promises on Node 20, so it is set only beside another store. */
const marker = new AsyncLocalStorage<SavedStores>();

/** What each AsyncLocalStorage held when a Connect middleware was called. */
export class SavedStores {
  readonly #stores: readonly Store[];

  private constructor(stores: readonly Store[]) {
    this.#stores = stores;
  }

  /** Nothing if there is no store to lose. */
  static save(): SavedStores | undefined {
    const frame = FRAME && (captureResource()[FRAME] as Iterable<Store> | undefined);
    if (frame) return new SavedStores([...frame]);
    // Listing symbols is slow. Without frames, promises have ids as long as any AsyncLocalStorage is in use.
    if (!ASYNC_ID || !(ASYNC_ID in Promise.resolve())) return undefined;
    const resource = captureResource();
    const keys = Object.getOwnPropertySymbols(resource).filter(({ description }) => description === STORE);
    const stores = keys.flatMap((key): Store[] => (resource[key] === undefined ? [] : [[key, resource[key]]]));
    return stores.length > 0 ? new SavedStores(stores) : undefined;
  }

  run<T>(work: () => T): T {
    return marker.run(this, work);
  }

  /** Puts the saved stores back, unless the caller descends from `run` and so has them. Any others stay. */
  resume<T>(work: () => T): T {
    return marker.getStore() === this ? work() : enter(this.#stores, work);
  }
}

function captureResource(): Record<symbol, unknown> {
  return new AsyncResource('routemark') as unknown as Record<symbol, unknown>;
}

function findSymbol(name: string): symbol | undefined {
  return Object.getOwnPropertySymbols(captureResource()).find(({ description }) => description === name);
}

function enter<T>([store, ...others]: readonly Store[], work: () => T): T {
  if (!store) return work();
  const [key, value] = store;
  const goOn = (): T => enter(others, work);
  if (typeof key !== 'symbol') return key.run(value, goOn);
  return Object.assign(new AsyncResource('routemark'), { [key]: value }).runInAsyncScope(goOn);
}
