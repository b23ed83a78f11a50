import { dirname, resolve } from 'node:path';
import type { ClassIndex } from '../controllers/class-index';
import { explain, fault, type Faults } from '../errors/faults';
import { RouterError } from '../errors/router-error';
import { JSON_FILE, tryStat } from '../project/files';
import { findFiles } from '../project/find-files';
import { Project, type ProjectOptions } from '../project/project';
import { resolveSourceFile } from '../project/tsconfig';
import type { Router } from '../routing/router';
import { isClass, type Class } from '../support/classes';
import { suggest } from '../support/did-you-mean';
import { toList } from '../support/lists';
import type { Logger } from '../support/logger';
import { formatPath, formatSource } from '../support/source';
import { isString } from '../support/type-guards';
import { Discovery } from './discovery';
import { JsonRoutes, type ImportClass } from './json-routes';
import type { RouteContext, RouteLocator } from './locator';
import { RouteModule } from './route-module';
import { findControllerSources, findPageSources, type RouteSource } from './route-sources';

export interface SourceOptions extends ProjectOptions {
  /** Folders, files, globs and classes. */
  readonly controllers?: string | Class | readonly (string | Class)[];
  /** Folders, files or globs to leave out of `controllers` and `pages`. */
  readonly exclude?: string | readonly string[];
  /** A folder in which each file is a route. */
  readonly pages?: string | readonly string[];
  /** JSON route files, and modules that default-export `(router, context) => void`. */
  readonly routes?: string | readonly string[];
  /** Handed to route modules and locators. */
  readonly context?: object;
  /** More sources of routes. They run last. */
  readonly locators?: readonly RouteLocator[];
  /** The file of the route cache, with which controllers and pages load on their first request. */
  readonly cache?: string;
}

/** Fills the router from every source: route files first, so that controllers can name their groups. */
export async function locateAll(
  router: Router,
  options: SourceOptions,
  classes: ClassIndex,
  logger: Logger,
  faults: Faults,
): Promise<Discovery> {
  const project = new Project(options);
  const exclude = toList(options.exclude);
  const routeFiles = toList(options.routes).flatMap((path) => faults.attempt(() => routeFilesAt(project, path)) ?? []);
  const controllers = findControllerSources(project, toList(options.controllers), exclude, faults);
  const pages = findPageSources(project, toList(options.pages), exclude, faults);
  const cacheFile = options.cache === undefined ? undefined : resolve(project.cwd, options.cache);
  const discovery = new Discovery({
    project,
    units: [...controllers, ...pages],
    routeFiles,
    cacheFile,
    classes,
    logger,
    faults,
  });

  const importClass = classImporter(project, discovery, classes);
  const fromFiles = routeFiles.flatMap((file): RouteLocator | [] => {
    return JSON_FILE.test(file)
      ? (faults.attempt(() => new JsonRoutes(file, importClass)) ?? [])
      : new RouteModule(file, project);
  });
  for (const locator of [...fromFiles, discovery, ...(options.locators ?? [])]) {
    await faults.attemptAsync(() => locator.locate(router, (options.context ?? {}) as RouteContext));
  }

  if (faults.empty) {
    const hasNone = classes.names.length === 0 || router.registry.records.length === 0;
    const exported = 'A controller is an exported class with @Route or @Get on a method.';
    if (toList(options.controllers).length > 0 && hasNone)
      faults.add(nothingFound('controller', project, toList(options.controllers), controllers, exported));
    if (toList(options.pages).length > 0 && pages.length === 0)
      faults.add(nothingFound('page', project, toList(options.pages), pages, 'Add an index.ts.'));
  }
  return discovery;
}

/** tsc does not copy JSON, and a copy may be old, so the file as written comes first. */
function routeFilesAt(project: Project, path: string): string[] {
  const written = resolve(project.cwd, path);
  return JSON_FILE.test(path) && tryStat(written) ? [written] : findFiles(project, path, []).files;
}

function nothingFound(
  kind: string,
  project: Project,
  paths: readonly (string | Class)[],
  units: readonly RouteSource[],
  fix: string,
): RouterError {
  const looked = paths.map((path) => ({
    label: `looked at ${isString(path) ? resolve(project.cwd, path) : `the class ${path.name}`}`,
  }));
  const files = units.flatMap(({ file }) => (file ? formatPath(file) : []));
  const loaded =
    files.length > 0 ? `Loaded: ${files.slice(0, 10).join(', ')}${files.length > 10 ? ' and more' : ''}.\n` : '';
  return new RouterError('ERR_DISCOVERY', explain(`Found no ${kind} with a route`, looked, loaded + fix));
}

/** `./file#Export` is relative to the route file, or else to the project. */
function classImporter(project: Project, discovery: Discovery, classes: ClassIndex): ImportClass {
  return async (reference, source) => {
    const [path, name] = reference.split('#') as [string, string];
    const place = { label: formatSource(source) };
    const places = [dirname(source.file), project.cwd].flatMap((folder) => project.placesOf(resolve(folder, path)));
    const file = places.map((each) => (tryStat(each)?.isFile() ? each : resolveSourceFile(each))).find(Boolean);
    if (!file)
      throw fault(
        'ERR_ROUTE_FILE',
        `Cannot find "${path}"`,
        place,
        'Write its path from the folder of the route file.',
      );
    const load = async (): Promise<Class> => {
      const exports = await project.load(file);
      const exported = Object.keys(exports).filter((key) => isClass(exports[key]));
      if (!exported.includes(name))
        throw fault('ERR_ROUTE_FILE', `${formatPath(file)} exports no class "${name}"`, place, suggest(name, exported));
      return exports[name] as Class;
    };
    discovery.watched.push(file);
    if (!discovery.isCached) return load();
    const key = `${project.relative(file)}#${name}`;
    classes.addLoader(key, async () => classes.add(key, await load()));
    return key;
  };
}
