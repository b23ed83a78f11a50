import { resolve } from 'node:path';
import { RouterError } from '../../errors/router-error';
import { hasTypeScriptHook } from '../../project/load-module';
import { TYPESCRIPT_FILE } from '../../project/project';
import { formatPath } from '../../support/source';
import type { Command } from '../command';
import { complain, counted, print } from '../output';
import { loadApp } from '../source';

const DEFAULT_FILE = '.cache/routes.json';

export const cache: Command = {
  operands: [],
  summary: 'Write the route cache, at build time',
  flags: { out: ['file', `The cache file: the app's "cache" option by default, or else ${DEFAULT_FILE}`] },
  example: 'routemark cache dist/controllers',

  async run(source, _, flags) {
    const out = flags.out === undefined ? undefined : resolve(flags.out as string);
    const app = await loadApp(source, (options) => ({ ...options, cache: out ?? options.cache ?? DEFAULT_FILE }));
    const { options, cacheFile } = app.parts;
    if (options.cache === undefined || (out && cacheFile && cacheFile !== out)) {
      const fix = `Give it the option cache: '${flags.out ?? DEFAULT_FILE}', or export its options in its place.`;
      throw new RouterError('ERR_OPTION', `${source} makes the app itself, and so decides on its cache.\n${fix}`);
    }
    if (!cacheFile) throw new RouterError('ERR_OUTPUT', `Cannot write the cache ${options.cache}.`);
    if (hasTypeScriptHook() && TYPESCRIPT_FILE.test(app.router.routes[0]?.source?.file ?? '')) {
      complain(
        'This cache is of TypeScript files. For an app that runs compiled, name the build, as in dist/controllers.',
      );
    }
    return print(`${formatPath(cacheFile)} is up to date: ${counted(app.router.routes.length, 'route')}`);
  },
};
