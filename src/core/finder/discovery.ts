import { rmSync } from 'node:fs';
import type { Faults } from '../../engine/errors/faults';
import type { AppLogger } from '../../engine/errors/warnings';
import type { Class } from '../../engine/support/classes';
import { formatPath } from '../../engine/support/source';
import { getMessage } from '../../engine/support/thrown';
import { bundle } from '../../features/bundle/bundle';
import { digestFile, readCache, writeCache, type CacheContent, type CacheState } from '../../features/cache/cache-file';
import { CachedEnvironment } from '../../features/cache/cached-environment';
import {
  exportsOtherClasses,
  labelMounting,
  labelSource,
  toCachedSource,
  type CachedSource,
} from '../../features/cache/cached-source';
import { LazyModule, type OnLoad } from '../../features/cache/lazy-module';
import { explainMissingExport } from '../../lints/missing-export';
import type { ClassIndex } from '../controllers/class-index';
import type { Router } from '../table/router';
import { realPath } from './files';
import { addImportedFiles } from './imports';
import { loadExports, loadSources, readSource, type ExportedClass, type LoadedSource } from './load-sources';
import type { RouteLocator } from './locator';
import type { Mounter } from './mounter';
import type { Project } from './project';
import { listSourceFiles, type RouteSource } from './route-sources';

interface DiscoverySetup {
  readonly project: Project;
  readonly sources: readonly RouteSource[];
  readonly mounter: Mounter;
  readonly routeFiles: readonly string[];
  readonly cacheFile: string | undefined;
  readonly classes: ClassIndex;
  readonly logger: AppLogger;
  readonly faults: Faults;
}

/** Controllers and pages: loaded at start, or known from the cache and loaded later. */
export class Discovery implements RouteLocator {
  readonly lazyModules: LazyModule[] = [];
  /** The files that route files refer to, which the cache must watch too. */
  readonly referencedFiles: string[] = [];
  readonly #setup: DiscoverySetup;
  readonly #sourceLabels: string[];
  #cache: CacheState;
  #environmentBefore: NodeJS.ProcessEnv = {};
  #loaded: readonly LoadedSource[] = [];
  #hasFoundClasses = false;

  constructor(setup: DiscoverySetup) {
    const { project, sources, mounter, routeFiles, cacheFile } = setup;
    this.#setup = setup;
    this.#sourceLabels = [
      ...routeFiles.map((file) => `routes ${project.relative(file)}`),
      ...sources.map((source) => labelSource(source, project)),
      ...(mounter.hasMounts ? [labelMounting(sources)] : []),
    ];
    this.#cache = cacheFile === undefined ? { status: 'off' } : readCache(cacheFile, this.#sourceLabels, project);
  }

  get isCached(): boolean {
    return this.#cache.status === 'fresh';
  }

  /** Empty on a start from the cache. */
  get loaded(): readonly LoadedSource[] {
    return this.#loaded;
  }

  /** A class may have no name, so the index of names does not tell. */
  get hasFoundClasses(): boolean {
    return this.#hasFoundClasses || this.#setup.classes.names.length > 0;
  }

  /** The files of the sources and `others`, with the project's files that they import. */
  listFiles(others: readonly string[]): string[] {
    const { project, sources } = this.#setup;
    return addImportedFiles([...others, ...listSourceFiles(sources)], project.configs[0] ?? {});
  }

  /** Whether a file imports another, at any depth. A bundle has no files to tell by. */
  imports(file: string, other: string): boolean {
    if (bundle) return false;
    const files = addImportedFiles([file], this.#setup.project.configs[0] ?? {});
    return files.map((each) => realPath(each)).includes(realPath(other));
  }

  async locate(router: Router): Promise<void> {
    const { project, sources, logger, faults } = this.#setup;
    if (this.#cache.status !== 'off') this.#environmentBefore = { ...process.env };
    const doubted = this.#cache.status === 'fresh' ? await this.#loadDoubted(this.#cache.content) : undefined;
    // Those files may have made the cache stale.
    if (this.#cache.status === 'fresh') {
      // A fresh cache has one entry for each source, in the same order.
      const cachedSources = this.#cache.content.units;
      for (const [index, source] of sources.entries()) {
        await this.#restore(source, cachedSources[index]!, router, doubted?.has(source) ?? false);
      }
      return;
    }
    this.#loaded = await loadSources(sources, project, faults);
    for (const loaded of this.#loaded) {
      this.#add(loaded, router);
      const warning = faults.empty ? explainMissingExport(loaded) : undefined;
      if (warning) logger.warnOf(warning);
    }
  }

  /**
   * Call it once the app has no fault: a start from the cache relies on the checks of this one.
   * Gives the cache's file if that now holds these routes.
   */
  save(): string | undefined {
    const { project, routeFiles, cacheFile, logger } = this.#setup;
    if (cacheFile === undefined || this.#cache.status !== 'stale') return cacheFile;
    const { reason } = this.#cache;
    const subject = `The route cache ${formatPath(cacheFile)}`;
    try {
      const files = this.listFiles([...routeFiles, ...this.referencedFiles]);
      const digests = Object.fromEntries(files.map((file) => [project.relative(file), digestFile(file)]));
      const environment = new CachedEnvironment(project, digests);
      writeCache(cacheFile, {
        sources: this.#sourceLabels,
        files: digests,
        units: this.#loaded.map((loaded) => toCachedSource(loaded, project, environment, this.#environmentBefore)),
        listsVariables: true,
      });
      logger.info(`${subject} was rebuilt: ${reason}.`);
      return cacheFile;
    } catch (error) {
      logger.warnOf({
        code: 'WARN_CACHE',
        problem: `${subject} is not used (${reason}) and cannot be written: ${getMessage(error)}`,
        places: [{ label: formatPath(cacheFile) }],
        fix: 'Write the cache when you build, or keep it in a folder that can be written.',
      });
      return undefined;
    }
  }

  /**
   * Loads the files that the cache cannot vouch for, in order, because one may set the variables of the next.
   * Which classes are mounted depends on all the files, so one that exports other classes makes the cache stale.
   */
  async #loadDoubted({ files, units, listsVariables }: CacheContent): Promise<Set<RouteSource>> {
    const { project, sources } = this.#setup;
    const environment = new CachedEnvironment(project, files);
    const isDoubted = (file: string, { routes, variables }: CachedSource): boolean => {
      if (!routes) return true;
      if (!listsVariables) return environment.mayHaveChanged(file, routes);
      return variables !== undefined && environment.hasChanged(variables);
    };
    const doubted = new Set<RouteSource>();
    for (const [index, source] of sources.entries()) {
      if (source.kind === 'class' || !isDoubted(source.file, units[index]!)) continue;
      doubted.add(source);
      // A failure is reported when the source is restored.
      const exports = await loadExports(source, project).catch(() => undefined);
      if (exports && exportsOtherClasses(units[index]!, exports)) {
        this.#cache = { status: 'stale', reason: `${project.relative(source.file)} exports other classes` };
        break;
      }
    }
    return doubted;
  }

  async #restore(
    source: RouteSource,
    { members, routes }: CachedSource,
    router: Router,
    isDoubted: boolean,
  ): Promise<void> {
    const { project, mounter, classes, logger, faults } = this.#setup;
    this.#hasFoundClasses ||= members.length > 0;
    if (!routes || source.kind === 'class') {
      const exports = await faults.attemptAsync(() => loadExports(source, project));
      if (!exports) return;
      this.#add(readSource(source, exports, members, faults), router);
      return;
    }
    const onLoad: OnLoad = (loaded, freshRecords) => {
      this.#indexClasses(loaded);
      if (!freshRecords) return;
      router.registry.replace(lazyModule!.records, freshRecords);
      this.#discardCache(source.file, isDoubted);
    };
    const lazyModule = faults.attempt(() => new LazyModule(source, { members, routes }, project, mounter, onLoad));
    if (!lazyModule) return;
    this.lazyModules.push(lazyModule);
    for (const name of members.flatMap(listClassNames)) classes.addLoader(name, () => lazyModule.load());
    router.add(...lazyModule.records);
    if (!isDoubted) return;
    // As with any cached file, a failure costs only its own routes.
    await lazyModule
      .load()
      .catch((error: Error) => logger.error(error, `Cannot check the cached routes of ${formatPath(source.file)}`));
  }

  #add(loaded: LoadedSource, router: Router): void {
    const { mounter, faults } = this.#setup;
    this.#indexClasses(loaded);
    router.add(faults.attempt(() => mounter.mount(loaded)) ?? []);
  }

  #indexClasses({ members, exports }: LoadedSource): void {
    this.#hasFoundClasses ||= members.length > 0;
    for (const member of members) {
      for (const name of listClassNames(member)) this.#setup.classes.add(name, exports[member.export] as Class);
    }
  }

  /** @param isExpected the file was loaded at start because of its variables, so no request met the cached routes */
  #discardCache(changedFile: string, isExpected: boolean): void {
    const { cacheFile, logger } = this.#setup;
    const label = formatPath(changedFile);
    const problem = `The routes of ${label} differ from the cached ones`;
    const fix = 'Its own now hold, and the next start rebuilds the cache.';
    if (isExpected) logger.info(`${problem} in this environment. ${fix}`);
    else logger.warnOf({ code: 'WARN_CACHE', problem, places: [{ label }], fix });
    try {
      if (cacheFile) rmSync(cacheFile, { force: true });
    } catch {
      // On a read-only disk, each start finds out anew.
    }
  }
}

/** A minifier renames the class but not its export. */
function listClassNames(member: ExportedClass): string[] {
  return [...new Set([member.name, member.export])].filter((name) => name !== '' && name !== 'default');
}
