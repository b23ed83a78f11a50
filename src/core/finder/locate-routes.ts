import { resolve } from 'node:path';
import { fault, formatFault, type Faults } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import type { AppLogger } from '../../engine/errors/warnings';
import type { Class } from '../../engine/support/classes';
import { toList } from '../../engine/support/lists';
import { formatPath } from '../../engine/support/source';
import { isString } from '../../engine/support/type-guards';
import { bundle } from '../../features/bundle/bundle';
import { createClassImporter } from '../../features/route-files/class-importer';
import { JsonRoutes } from '../../features/route-files/json-routes';
import { RouteModule } from '../../features/route-files/route-module';
import { explainExcludedControllers } from '../../lints/excluded-controllers';
import type { ClassIndex } from '../controllers/class-index';
import type { Router } from '../table/router';
import { Discovery } from './discovery';
import { Exclusions } from './exclusions';
import { JSON_FILE, tryStat } from './files';
import { findFiles } from './find-files';
import type { RouteContext, RouteLocator } from './locator';
import { readEntries, type Entry, type Mount } from './mount';
import { Mounter } from './mounter';
import { Project, type ProjectOptions } from './project';
import { findControllerSources, findPageSources, listSourceFiles, type RouteSource } from './route-sources';

export interface SourceOptions extends ProjectOptions {
  /** Folders, files, globs, classes and mounts. */
  readonly controllers?: string | Class | Mount | readonly (string | Class | Mount)[];
  /** Folders, files or globs to leave out of `controllers` and `pages`. */
  readonly exclude?: string | readonly string[];
  /** A folder in which each file is a route, or a mount of one. */
  readonly pages?: string | Mount<string> | readonly (string | Mount<string>)[];
  /** JSON route files, and modules that default-export `(router, context) => void`. */
  readonly routes?: string | readonly string[];
  /** Handed to route modules and locators. */
  readonly context?: object;
  /** More sources of routes. They run last. */
  readonly locators?: readonly RouteLocator[];
  /** The file of the route cache, with which controllers and pages load on their first request. */
  readonly cache?: string;
}

const MAX_LISTED_FILES = 10;

/** Fills the router from every source: route files first, so that controllers can name their groups. */
export async function locateAll(
  router: Router,
  options: SourceOptions,
  classes: ClassIndex,
  logger: AppLogger,
  faults: Faults,
): Promise<Discovery> {
  const project = new Project(options);
  const exclude = new Exclusions(project, toList(options.exclude));
  const routeFiles = toList(options.routes).flatMap(
    (path) => faults.attempt(() => findRouteFiles(project, path)) ?? [],
  );
  const controllerEntries = readEntries<string | Class>('controllers', options.controllers, project);
  const pageEntries = readEntries<string>('pages', options.pages, project);
  const controllers = findControllerSources(project, controllerEntries, exclude, faults);
  const pages = findPageSources(project, pageEntries, exclude, faults);
  const sources = [...controllers, ...pages];
  const mounter = new Mounter(sources);
  // A bundle has no files to compare a cache with, and may run on a read-only disk.
  const cacheFile = options.cache === undefined || bundle ? undefined : resolve(project.cwd, options.cache);
  const discovery = new Discovery({
    project,
    sources,
    mounter,
    routeFiles,
    cacheFile,
    classes,
    logger,
    faults,
  });

  const importClass = createClassImporter(project, discovery, classes);
  const fileLocators = routeFiles.flatMap((file): RouteLocator[] => {
    if (!JSON_FILE.test(file)) return [new RouteModule(file, project)];
    const locator = faults.attempt(() => new JsonRoutes(file, importClass));
    return locator ? [locator] : [];
  });
  const context = (options.context ?? {}) as RouteContext;
  for (const locator of [...fileLocators, discovery, ...(options.locators ?? [])]) {
    await faults.attemptAsync(() => locator.locate(router, context));
  }
  if (!faults.empty) return discovery;

  const mounts = [...controllerEntries, ...pageEntries].filter(({ mount }) => mount);
  const warnings = [
    ...exclude.explainUnused(),
    ...explainExcludedControllers(discovery.loaded, exclude),
    ...mounts.flatMap((entry) => [
      ...entry.exclude.explainUnused(),
      ...explainExcludedControllers(discovery.loaded, entry.exclude, (source) =>
        source.reaches.some((reach) => reach.entry === entry),
      ),
    ]),
  ];
  for (const warning of warnings) logger.warnOf(warning);
  const hasNoController = !discovery.hasFoundClasses || router.registry.records.length === 0;
  if (controllerEntries.length > 0 && hasNoController) {
    const fix = 'A controller is an exported class with @Route or @Get on a method.';
    faults.add(createNothingFoundError('controller', project, controllerEntries, controllers, fix));
  }
  if (pageEntries.length > 0 && pages.length === 0) {
    faults.add(createNothingFoundError('page', project, pageEntries, pages, 'Add an index.ts.'));
  }
  if (!faults.empty) return discovery;
  for (const entry of mounts) {
    if (mounter.hasRoutesOf(entry)) continue;
    const fix = 'Correct its "from" or "exclude". A class that another extends is served only if it has a @RouteGroup.';
    faults.add(fault('ERR_DISCOVERY', 'A mount has no route', entry.place, fix));
  }
  return discovery;
}

/** tsc does not copy JSON, and a copy may be old, so the file as written comes first. */
function findRouteFiles(project: Project, path: string): string[] {
  const written = resolve(project.cwd, path);
  return JSON_FILE.test(path) && tryStat(written) ? [written] : findFiles(project, path).files;
}

function createNothingFoundError(
  kind: string,
  project: Project,
  entries: readonly Entry[],
  sources: readonly RouteSource[],
  fix: string,
): RouterError {
  const given = entries.flatMap(({ from }) => from);
  const looked = [
    ...project.describeSearch(given.filter(isString)),
    ...given.flatMap((each) => (isString(each) ? [] : { label: `looked at the class ${each.name}` })),
  ];
  const files = listSourceFiles(sources).map((file) => formatPath(file));
  const more = files.length > MAX_LISTED_FILES ? ' and more' : '';
  const loaded = files.length > 0 ? `Loaded: ${files.slice(0, MAX_LISTED_FILES).join(', ')}${more}.\n` : '';
  return new RouterError('ERR_DISCOVERY', formatFault(`Found no ${kind} with a route`, looked, loaded + fix));
}
