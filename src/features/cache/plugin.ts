import { resolve } from 'node:path';
import type { Host, Plugin } from '../../core/app/plugin';
import { Lazy } from '../../engine/support/slot';

const routeCacheModule = new Lazy(() => require('./route-cache') as typeof import('./route-cache'));

const savedFiles = new WeakMap<Host, string | undefined>();

export const cachePlugin: Plugin = {
  name: 'cache',
  setup(host) {
    const { options, discovery, logger } = host;
    const { project } = discovery.finder;
    // A bundle has no files to compare a cache with, and may run on a read-only disk.
    if (options.cache === undefined || project.embedded) return;
    const file = resolve(project.cwd, options.cache);
    const { RouteCache } = routeCacheModule.get();
    host.replaceLocator(() => {
      const cache = new RouteCache(file, discovery, logger);
      host.onReady(() => savedFiles.set(host, cache.save()));
      return cache;
    });
  },
};

/** The app's cache, if that holds its routes. */
export function findCacheFile(host: Host): string | undefined {
  return savedFiles.get(host);
}
