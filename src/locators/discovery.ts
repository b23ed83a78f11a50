import { readFileSync, rmSync } from 'node:fs';
import type { ClassIndex } from '../controllers/class-index';
import type { Faults } from '../errors/faults';
import { withImports } from '../project/imports';
import type { Project } from '../project/project';
import type { Router } from '../routing/router';
import type { Class } from '../support/classes';
import type { Logger } from '../support/logger';
import { formatPath } from '../support/source';
import { getMessage } from '../support/thrown';
import { digestOfFile, readCache, writeCache, type CacheContent, type CachedSource } from './cache/cache-file';
import { digest, splitRecordHandler, survivesJson, toCachedFields } from './cache/cached-route';
import { LazyModule } from './cache/lazy-module';
import type { RouteLocator } from './locator';
import {
  findUnexported,
  loadExports,
  loadSources,
  readSource,
  type LoadedSource,
  type RouteSource,
} from './route-sources';

export interface DiscoverySetup {
  readonly project: Project;
  readonly units: readonly RouteSource[];
  readonly routeFiles: readonly string[];
  readonly cacheFile: string | undefined;
  readonly classes: ClassIndex;
  readonly logger: Logger;
  readonly faults: Faults;
}

/** Controllers and pages: loaded at start, or known from the cache and loaded later. */
export class Discovery implements RouteLocator {
  readonly lazyModules: LazyModule[] = [];
  /** More files that the cache must watch. */
  readonly watched: string[] = [];
  readonly #setup: DiscoverySetup;
  readonly #sources: string[];
  /** The cache, or why it is being rebuilt. */
  readonly #cache: CacheContent | string | undefined;
  #loaded: readonly LoadedSource[] = [];

  constructor(setup: DiscoverySetup) {
    const { project, units, routeFiles, cacheFile } = (this.#setup = setup);
    const names = units.map(({ file, page, type }) =>
      file ? `${page ? `page ${page} ` : 'controllers '}${project.relative(file)}` : `class ${type!.name}`,
    );
    this.#sources = [...routeFiles.map((file) => `routes ${project.relative(file)}`), ...names];
    this.#cache = cacheFile === undefined ? undefined : readCache(cacheFile, this.#sources, project);
  }

  get isCached(): boolean {
    return typeof this.#cache === 'object';
  }

  async locate(router: Router): Promise<void> {
    const { project, units, logger, faults } = this.#setup;
    if (typeof this.#cache === 'object') {
      for (const [index, unit] of units.entries()) await this.#restore(unit, this.#cache.units[index]!, router);
      return;
    }
    this.#loaded = await loadSources(units, project, faults);
    for (const [index, loaded] of this.#loaded.entries()) {
      this.#index(loaded);
      router.add(...loaded.records);
      const warning = faults.empty && findUnexported(units[index]!, loaded);
      if (warning) logger.warn(warning);
    }
  }

  /**
   * Call it once the app has no fault: a start from the cache relies on the checks of this one.
   * Gives the cache's file if that now holds these routes.
   */
  save(): string | undefined {
    const { project, units, routeFiles, cacheFile, logger } = this.#setup;
    if (typeof this.#cache !== 'string') return cacheFile;
    const subject = `The route cache ${formatPath(cacheFile!)}`;
    try {
      const files = withImports([...routeFiles, ...this.watched, ...units.flatMap(({ file }) => file ?? [])], project);
      writeCache(cacheFile!, {
        sources: this.#sources,
        files: Object.fromEntries(files.map((file) => [project.relative(file), digestOfFile(file)])),
        units: units.map((unit, index) => toCachedSource(unit, this.#loaded[index]!, project)),
      });
      logger.info(`${subject} was rebuilt: ${this.#cache}.`);
      return cacheFile;
    } catch (error) {
      logger.warn(`${subject} is not used (${this.#cache}) and cannot be written: ${getMessage(error)}`);
      return undefined;
    }
  }

  async #restore(unit: RouteSource, cached: CachedSource, router: Router): Promise<void> {
    const { project, classes, faults } = this.#setup;
    if (!cached.routes) {
      const exports = await faults.attemptAsync(() => loadExports(unit, project));
      if (exports) router.add(...this.#index(readSource(unit, exports, cached.members, faults)).records);
      return;
    }
    const lazy = new LazyModule(unit, cached, project, (loaded, stale) => {
      this.#index(loaded);
      if (!stale) return;
      router.registry.replace(stale, loaded.records);
      this.#discard(unit);
    });
    this.lazyModules.push(lazy);
    for (const name of cached.members.flatMap(namesOf)) classes.addLoader(name, () => lazy.load());
    router.add(...lazy.records);
  }

  #index(loaded: LoadedSource): LoadedSource {
    for (const member of loaded.members)
      for (const name of namesOf(member)) this.#setup.classes.add(name, loaded.exports[member.export] as Class);
    return loaded;
  }

  #discard({ file }: RouteSource): void {
    const { cacheFile, logger } = this.#setup;
    logger.warn(
      `The routes of ${formatPath(file!)} differ from the cached ones. Its own now hold, and the next start rebuilds the cache.`,
    );
    try {
      rmSync(cacheFile!, { force: true });
    } catch {
      // On a read-only disk, each start finds out anew.
    }
  }
}

/** A minifier renames the class but not its export. */
function namesOf(member: { name: string; export: string }): string[] {
  return [...new Set([member.name, member.export])].filter((name) => name !== '' && name !== 'default');
}

function toCachedSource(
  { file }: RouteSource,
  { exports, members, records }: LoadedSource,
  project: Project,
): CachedSource {
  // A path may be built from an environment variable, and `options` may hold what JSON cannot.
  const loadsAtStart =
    !file ||
    /\bprocess\.env\b/.test(readFileSync(file, 'utf8')) ||
    !records.every((record) => survivesJson(toCachedFields(record)));
  if (loadsAtStart) return { members };
  const routes = records.map((record) => {
    const [target, method] = splitRecordHandler(record);
    const name = Object.keys(exports).find((key) => exports[key] === target)!;
    const { source } = record;
    return {
      fields: toCachedFields(record),
      handler: { export: name, name: target.name, digest: digest(String(target)), method },
      source: source && { file: project.relative(source.file), line: source.line },
    };
  });
  return { members, routes };
}
