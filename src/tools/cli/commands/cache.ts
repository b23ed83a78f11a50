import { resolve } from 'node:path';
import { getHost } from '../../../core/app/plugin';
import { hasTypeScriptHook } from '../../../core/finder/load-module';
import { RouterError } from '../../../engine/errors/router-error';
import { TYPESCRIPT_FILE } from '../../../engine/support/paths';
import { formatPath } from '../../../engine/support/source';
import { findCacheFile } from '../../../features/cache/plugin';
import { DEFAULT_CACHE_FILE, EXIT_SUCCESS, type Run } from '../command';
import { complain, formatCount, print } from '../output';
import { loadApp } from '../source';

export const run: Run = async (source, _, flags) => {
  const out = flags.out === undefined ? undefined : resolve(flags.out as string);
  const app = await loadApp(source, (options) => ({ ...options, cache: out ?? options.cache ?? DEFAULT_CACHE_FILE }));
  const { options } = getHost(app);
  const cacheFile = findCacheFile(getHost(app));
  const hasNoCache = options.cache === undefined;
  const cachesElsewhere = out && cacheFile && cacheFile !== out;
  if (hasNoCache || cachesElsewhere) {
    const fix = `Give it the option cache: '${flags.out ?? DEFAULT_CACHE_FILE}', or export its options in its place.`;
    throw new RouterError('ERR_OPTION', `${source} makes the app itself, and so decides on its cache.\n${fix}`);
  }
  if (!cacheFile) throw new RouterError('ERR_OUTPUT', `Cannot write the cache ${options.cache}.`);
  if (hasTypeScriptHook() && TYPESCRIPT_FILE.test(app.router.routes[0]?.source?.file ?? '')) {
    complain(
      'This cache is of TypeScript files. For an app that runs compiled, name the build, as in dist/controllers.',
    );
  }
  print(`${formatPath(cacheFile)} is up to date: ${formatCount(app.router.routes.length, 'route')}`);
  return EXIT_SUCCESS;
};
