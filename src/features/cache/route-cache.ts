import { rmSync } from 'node:fs';
import { listClassNames, type Discovery } from '../../core/finder/discovery';
import { readSource } from '../../core/finder/load-sources';
import type { RouteLocator } from '../../core/finder/locator';
import { Project } from '../../core/finder/project';
import type { RouteSource } from '../../core/finder/route-sources';
import type { Router } from '../../core/table/router';
import type { AppLogger } from '../../engine/errors/warnings';
import { debug } from '../../engine/support/debug';
import { formatPath } from '../../engine/support/source';
import { getMessage } from '../../engine/support/thrown';
import { listAppFiles } from '../imports/imports';
import { digestFile, readBundledCache, readCache, writeCache, type CacheContent, type CacheState } from './cache-file';
import { CachedEnvironment } from './cached-environment';
import { exportsOtherClasses, labelSources, toCachedSource, type CachedSource } from './cached-source';
import { LazyModule, type OnLoad } from './lazy-module';

const BUILD_AGAIN = 'Build with --cache and the module of this app, in the environment in which it runs.';

/** A locator around the plain one. With a fresh cache it adds the stored routes, and leaves their files to load later. */
export class RouteCache implements RouteLocator {
  /** Nothing for the cache that a bundle holds. */
  readonly #file: string | undefined;
  readonly #discovery: Discovery;
  readonly #project: Project;
  readonly #logger: AppLogger;
  readonly #sourceLabels: string[];
  #cache: CacheState;
  #environmentBefore: NodeJS.ProcessEnv = {};

  constructor(file: string | undefined, discovery: Discovery, logger: AppLogger) {
    // A bundle's folder stands for the one in which it was built, whatever the app's `cwd` has become.
    const project = file === undefined ? new Project({}) : discovery.finder.project;
    this.#file = file;
    this.#discovery = discovery;
    this.#project = project;
    this.#logger = logger;
    const labels = labelSources(discovery, project, file === undefined);
    this.#sourceLabels = labels;
    this.#cache = file === undefined ? readBundledCache(labels) : readCache(file, labels, project);
    if (this.#cache.status === 'fresh') discovery.deferredModules = [];
  }

  async locate(router: Router): Promise<void> {
    const discovery = this.#discovery;
    this.#environmentBefore = { ...process.env };
    const uncertain = this.#cache.status === 'fresh' ? await this.#loadUncertain(this.#cache.content) : undefined;
    const state = this.#cache.status === 'stale' ? `stale, as ${this.#cache.reason}` : 'fresh';
    debug('cache: %s is %s', this.#file ?? 'that of the bundle', state);
    // Those files may have made the cache stale.
    if (this.#cache.status === 'stale') {
      discovery.deferredModules = undefined;
      return discovery.locate(router);
    }
    // A fresh cache has one entry for each source, in the same order.
    const cachedSources = this.#cache.content.units;
    for (const [index, source] of discovery.sources.entries()) {
      await this.#restore(source, cachedSources[index]!, router, uncertain!.has(source));
    }
  }

  /**
   * Call it once the app has no fault: a start from the cache relies on the checks of this one.
   * Gives the cache's file if that now holds these routes.
   */
  save(): string | undefined {
    if (this.#cache.status === 'fresh') return this.#file;
    const project = this.#project;
    const { routeFiles, referencedFiles, loaded } = this.#discovery;
    const { reason } = this.#cache;
    if (this.#file === undefined) {
      const problem = `The route cache of this bundle does not fit the app (${reason}), so every file has loaded`;
      this.#logger.warnOf({ code: 'WARN_CACHE', problem, places: [{ label: 'routemark build' }], fix: BUILD_AGAIN });
      return undefined;
    }
    const subject = `The route cache ${formatPath(this.#file)}`;
    try {
      const files = listAppFiles(this.#discovery, [...routeFiles, ...referencedFiles]);
      const digests = Object.fromEntries(files.map((file) => [project.relative(file), digestFile(file)]));
      const environment = new CachedEnvironment(project, digests);
      writeCache(this.#file, {
        sources: this.#sourceLabels,
        files: digests,
        units: loaded.map((each) => toCachedSource(each, project, environment, this.#environmentBefore)),
        listsVariables: true,
      });
      this.#logger.info(`${subject} was rebuilt: ${reason}.`);
      return this.#file;
    } catch (error) {
      this.#logger.warnOf({
        code: 'WARN_CACHE',
        problem: `${subject} is not used (${reason}) and cannot be written: ${getMessage(error)}`,
        places: [{ label: formatPath(this.#file) }],
        fix: 'Write the cache when you build, or keep it in a folder that can be written.',
      });
      return undefined;
    }
  }

  /**
   * Loads the files that the cache cannot vouch for, in order, because one may set the variables of the next.
   * Which classes are mounted depends on all the files, so one that exports other classes makes the cache stale.
   */
  async #loadUncertain({ files, units, listsVariables }: CacheContent): Promise<Set<RouteSource>> {
    const project = this.#project;
    const { finder, sources } = this.#discovery;
    const environment = new CachedEnvironment(project, files);
    const isUncertain = (file: string, { routes, variables }: CachedSource): boolean => {
      if (!routes) return true;
      if (!listsVariables) return environment.mayHaveChanged(file, routes);
      return variables !== undefined && environment.hasChanged(variables);
    };
    const uncertain = new Set<RouteSource>();
    for (const [index, source] of sources.entries()) {
      if (source.kind === 'class' || !isUncertain(source.file, units[index]!)) continue;
      debug('cache: %s loads at start, as the cache cannot vouch for its routes', source.file);
      uncertain.add(source);
      // A failure is reported when the source is restored.
      const exports = await finder.load(source).catch(() => undefined);
      if (exports && exportsOtherClasses(units[index]!, exports)) {
        this.#cache = { status: 'stale', reason: `${project.relative(source.file)} exports other classes` };
        break;
      }
    }
    return uncertain;
  }

  async #restore(
    source: RouteSource,
    { members, routes }: CachedSource,
    router: Router,
    isUncertain: boolean,
  ): Promise<void> {
    const discovery = this.#discovery;
    const { finder, classes, faults } = discovery;
    discovery.hasFoundClasses ||= members.length > 0;
    if (!routes || source.kind === 'class') {
      const exports = await faults.attemptAsync(() => finder.load(source));
      if (!exports) return;
      discovery.addRoutes(readSource(source, exports, members, faults), router);
      return;
    }
    const onLoad: OnLoad = (loaded, freshRecords) => {
      discovery.indexClasses(loaded);
      if (!freshRecords) return;
      router.registry.replace(lazyModule!.records, freshRecords);
      this.#discardCache(source.file, isUncertain);
    };
    const lazyModule = faults.attempt(
      () => new LazyModule(source, { members, routes }, discovery, this.#project, onLoad),
    );
    if (!lazyModule) return;
    discovery.deferredModules!.push(lazyModule);
    for (const name of members.flatMap(listClassNames)) classes.addLoader(name, () => lazyModule.load());
    discovery.noteSignedClasses(members);
    router.add(...lazyModule.records);
    if (!isUncertain) return;
    // As with any cached file, a failure costs only its own routes.
    await lazyModule
      .load()
      .catch((error: Error) =>
        this.#logger.error(error, `Cannot check the cached routes of ${formatPath(source.file)}`),
      );
  }

  /** @param isExpected the file was loaded at start because of its variables, so no request met the cached routes */
  #discardCache(changedFile: string, isExpected: boolean): void {
    const label = formatPath(changedFile);
    const problem = `The routes of ${label} differ from the cached ones`;
    const fix = this.#file
      ? 'Its own now hold, and the next start rebuilds the cache.'
      : `Its own now hold. ${BUILD_AGAIN}`;
    if (isExpected) this.#logger.info(`${problem} in this environment. ${fix}`);
    else this.#logger.warnOf({ code: 'WARN_CACHE', problem, places: [{ label }], fix });
    try {
      if (this.#file) rmSync(this.#file, { force: true });
    } catch {
      // On a read-only disk, each start finds out anew.
    }
  }
}
