import { fault, Faults, formatFault } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import type { Class } from '../../engine/support/classes';
import { toList } from '../../engine/support/lists';
import { formatPath } from '../../engine/support/source';
import { isString } from '../../engine/support/type-guards';
import { ClassIndex } from '../controllers/class-index';
import type { Router } from '../table/router';
import type { ClassFinder } from './class-finder';
import { Exclusions } from './exclusions';
import { readSources, type ExportedClass, type LoadedSource } from './load-sources';
import type { RouteContext, RouteLocator } from './locator';
import { readEntries, type Mount, type SourceEntry } from './mount';
import { Mounter } from './mounter';
import type { ProjectOptions } from './project';
import { listSourceFiles, type RouteSource } from './route-sources';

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

/** A file whose routes are known already, and which loads when one of them is first asked for. */
export interface DeferredModule {
  load(): Promise<void>;
}

const MAX_LISTED_FILES = 10;

/** The sources of one app's routes. As a locator, it loads them all and adds their routes to the router. */
export class Discovery implements RouteLocator {
  readonly finder: ClassFinder;
  readonly exclude: Exclusions;
  readonly classes = new ClassIndex();
  /** Of the classes that have been put off, the names of those whose `@RouteGroup` is signed. */
  readonly signedClasses = new Set<string>();
  /** Of the whole start, so that they are reported together. */
  readonly faults = new Faults();
  /** Those of `controllers`, then those of `pages`. */
  readonly entries: SourceEntry[] = [];
  readonly sources: RouteSource[] = [];
  /** The route files, and the files that they refer to. */
  readonly routeFiles: string[] = [];
  readonly referencedFiles: string[] = [];
  /** Set by a locator that puts off loading. */
  deferredModules: DeferredModule[] | undefined;
  /** What `locate` has loaded. */
  loaded: readonly LoadedSource[] = [];
  /** A class may have no name, so the index of names does not tell. */
  hasFoundClasses = false;
  /** Every source has loaded, and without a fault. */
  isComplete = false;
  #controllerEntries: readonly SourceEntry[] = [];
  #mounter: Mounter | undefined;

  constructor(finder: ClassFinder, exclude: SourceOptions['exclude']) {
    this.finder = finder;
    this.exclude = new Exclusions(finder.project, toList(exclude));
  }

  /** Ask for it only once all sources are found. */
  get mounter(): Mounter {
    this.#mounter ??= new Mounter(this.sources);
    return this.#mounter;
  }

  findControllers(controllers: SourceOptions['controllers']): void {
    this.#controllerEntries = readEntries<string | Class>('controllers', controllers, this.finder.project);
    this.entries.push(...this.#controllerEntries);
    this.sources.push(...this.finder.findSources(this.#controllerEntries, this.exclude, this.faults));
  }

  /** Runs the locators in order. */
  async collect(router: Router, locators: readonly RouteLocator[], context: object = {}): Promise<void> {
    for (const locator of locators) {
      await this.faults.attemptAsync(() => locator.locate(router, context as RouteContext));
    }
  }

  async locate(router: Router): Promise<void> {
    const { finder, sources, faults } = this;
    this.loaded = readSources(sources, await finder.loadSources(sources, faults), faults);
    for (const loaded of this.loaded) this.addRoutes(loaded, router);
  }

  addRoutes(loaded: LoadedSource, router: Router): void {
    this.indexClasses(loaded);
    router.add(this.faults.attempt(() => this.mounter.mount(loaded)) ?? []);
  }

  indexClasses({ members, exports }: LoadedSource): void {
    this.hasFoundClasses ||= members.length > 0;
    for (const member of members) {
      for (const name of listClassNames(member)) this.classes.add(name, exports[member.export] as Class);
    }
  }

  noteSignedClasses(members: LoadedSource['members']): void {
    for (const name of members.filter(({ signed }) => signed).flatMap(listClassNames)) this.signedClasses.add(name);
  }

  /** An option that has led to no route is a fault. */
  checkFound(router: Router): void {
    const { faults, entries, sources } = this;
    if (!faults.empty) return;
    const hasClasses = this.hasFoundClasses || this.classes.names.length > 0;
    if (this.#controllerEntries.length > 0 && (!hasClasses || router.registry.records.length === 0)) {
      const files = listSourceFiles(sources.filter(({ kind }) => kind !== 'page'));
      const fix = 'A controller is an exported class with @Route or @Get on a method.';
      this.#reportNothingFound('controller', this.#controllerEntries, files, fix);
    }
    const pageEntries = entries.slice(this.#controllerEntries.length);
    if (pageEntries.length > 0 && !sources.some(({ kind }) => kind === 'page')) {
      this.#reportNothingFound('page', pageEntries, [], 'Add an index.ts.');
    }
    if (!faults.empty) return;
    for (const entry of entries.filter((each) => each.mount && !this.mounter.hasRoutesOf(each))) {
      const fix =
        'Correct its "from" or "exclude". A class that another extends is served only if it has a @RouteGroup.';
      faults.add(fault('ERR_DISCOVERY', 'A mount has no route', entry.place, fix));
    }
    this.isComplete = faults.empty && !this.deferredModules;
  }

  #reportNothingFound(kind: string, entries: readonly SourceEntry[], files: readonly string[], fix: string): void {
    const given = entries.flatMap(({ from }) => from);
    const looked = [
      ...this.finder.project.describeSearch(given.filter(isString)),
      ...given.flatMap((each) => (isString(each) ? [] : { label: `looked at the class ${each.name}` })),
    ];
    const listed = files.slice(0, MAX_LISTED_FILES).map((file) => formatPath(file));
    const more = files.length > MAX_LISTED_FILES ? ' and more' : '';
    const loaded = files.length > 0 ? `Loaded: ${listed.join(', ')}${more}.\n` : '';
    this.faults.add(
      new RouterError('ERR_DISCOVERY', formatFault(`Found no ${kind} with a route`, looked, loaded + fix)),
    );
  }
}

/** A minifier renames the class but not its export. */
export function listClassNames(member: ExportedClass): string[] {
  return [...new Set([member.name, member.export])].filter((name) => name !== '' && name !== 'default');
}
