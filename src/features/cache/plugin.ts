import { resolve } from 'node:path';
import type { BuiltInPlugin, InnerHost } from '../../core/app/plugin';
import { Lazy } from '../../engine/support/slot';
import { bundle } from '../bundle/bundle';

const routeCacheModule = new Lazy(() => require('./route-cache') as typeof import('./route-cache'));

const savedFiles = new WeakMap<InnerHost, string | undefined>();

export const cachePlugin: BuiltInPlugin = {
  name: 'cache',
  setup(host) {
    const { options, discovery, logger } = host;
    const { project } = discovery.finder;
    // A bundle has no files to compare a cache with, and may run on a read-only disk. It brings its own, or has none.
    const file = options.cache === undefined || project.embedded ? undefined : resolve(project.cwd, options.cache);
    const hasSources = options.controllers !== undefined || options.pages !== undefined || options.routes !== undefined;
    if (file === undefined && !(bundle?.routeCache && hasSources)) return;
    const { RouteCache } = routeCacheModule.get();
    host.replaceLocator(() => {
      const cache = new RouteCache(file, discovery, logger);
      host.onReady(() => savedFiles.set(host, cache.save()));
      return cache;
    });
  },
};

/** The app's cache, if that holds its routes. */
export function findCacheFile(host: InnerHost): string | undefined {
  return savedFiles.get(host);
}
