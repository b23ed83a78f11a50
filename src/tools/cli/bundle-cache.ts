import { resolve } from 'node:path';
import type { AppOptions } from '../../core/app/options';
import { builtInPlugins, getHost, type InnerHost } from '../../core/app/plugin';
import { createApp } from '../../core/discover';
import { realPath } from '../../core/finder/files';
import { Project } from '../../core/finder/project';
import { RouterError } from '../../engine/errors/router-error';
import { digestFile, type CacheContent } from '../../features/cache/cache-file';
import { CachedEnvironment } from '../../features/cache/cached-environment';
import { ANY_TEXT, digest, splitRecordHandler } from '../../features/cache/cached-route';
import { labelSources, toCachedSource, type CachedSource } from '../../features/cache/cached-source';
import { listAppFiles, listImports, readCode } from '../../features/imports/imports';
import { resolveSourceFile } from '../../features/imports/module-resolution';
import { loadApp } from './source';

/** Makes the app with all the checks of a start, and gives the route cache for its bundle, as JSON. */
export async function makeBundleCache(entry: string, appModule: string): Promise<string> {
  const command = process.argv[1]!;
  const options = await catchOptions(appModule);
  const environmentBefore = { ...process.env };
  const host = getHost(await createApp({ ...options, cache: undefined, logger: undefined }));
  // `loadApp` has put the module there, which would change where the build looks for files.
  process.argv[1] = command;

  const { discovery } = host;
  const project = new Project({});
  const entryFile = resolveSourceFile(resolve(entry)) ?? [];
  const appFiles = listAppFiles(discovery, [entryFile, discovery.routeFiles, discovery.referencedFiles].flat());
  // Nothing is compared with it. It salts the digests of variables.
  const files = { '.': digest(appFiles.map(digestFile).join()) };
  const environment = new CachedEnvironment(discovery.finder.project, files);
  const units = discovery.loaded.map((each) => toCachedSource(each, project, environment, environmentBefore));
  const sources = labelSources(discovery, project, true);
  const content: CacheContent = { sources, files, units: knowByName(units, host, appFiles), listsVariables: true };
  return JSON.stringify(content);
}

/** Runs the module up to its `createApp`, which never returns. So nothing listens, and no provider starts. */
async function catchOptions(appModule: string): Promise<AppOptions> {
  const plugins = builtInPlugins.get();
  const options = await new Promise<AppOptions>((resolve, reject) => {
    builtInPlugins.fill(() => [{ name: 'build', setup: (host) => new Promise(() => resolve(host.options)) }]);
    const problem = `${appModule} makes its app with another copy of routemark, as a bundle does.`;
    const refuse = (): void =>
      reject(new RouterError('ERR_LOAD', `${problem}\nGive --cache the source, as in src/app.ts.`));
    loadApp(appModule).then(refuse, reject);
  });
  builtInPlugins.fill(() => plugins);
  return options;
}

/**
 * A link may name a handler whose file the cache has put off. Bundling changes the text by which the cache would know
 * it, which leaves its name. If handlers share one, those that other files can get hold of load at start.
 */
function knowByName(
  units: readonly CachedSource[],
  { router, discovery }: InnerHost,
  appFiles: string[],
): CachedSource[] {
  const targets = new Set(router.registry.records.map((record) => splitRecordHandler(record)[0]));
  const counts = new Map<string, number>();
  for (const { name } of targets) counts.set(name, (counts.get(name) ?? 0) + 1);
  const config = discovery.finder.project.configs[0] ?? {};
  const imported = new Set(appFiles.flatMap((file) => listImports(file, readCode(file), config)).map(realPath));

  return units.map((unit, index) => {
    const { source, records } = discovery.loaded[index]!;
    if (!unit.routes || source.kind === 'class') return unit;
    const routes = unit.routes.map(({ handler, ...route }) => ({
      ...route,
      handler: { ...handler, digest: counts.get(handler.name) === 1 ? ANY_TEXT : '' },
    }));
    const declaringFiles = [source.file, ...records.flatMap((record) => record.source?.file ?? [])];
    const isInDoubt = routes.some(({ handler }) => handler.digest === '');
    return {
      ...unit,
      routes: isInDoubt && declaringFiles.some((file) => imported.has(realPath(file))) ? undefined : routes,
    };
  });
}
