import { resolve } from 'node:path';
import { readClassRoutes } from '../../core/controllers/class-routes';
import type { Discovery } from '../../core/finder/discovery';
import { realPath } from '../../core/finder/files';
import { normaliseExports, type Exports } from '../../core/finder/load-module';
import { readSource, type LoadedSource } from '../../core/finder/load-sources';
import { placeUnder } from '../../core/finder/mounter';
import type { Project } from '../../core/finder/project';
import type { ControllerFileSource, PageSource } from '../../core/finder/route-sources';
import type { GroupDefinition } from '../../core/table/merge';
import { Faults } from '../../engine/errors/faults';
import { bareName, DeferredHandler, isSameMethod, type Handler } from '../../engine/route/handler';
import { RouteRecord } from '../../engine/route/route-record';
import type { Class } from '../../engine/support/classes';
import { debug } from '../../engine/support/debug';
import type { LazySource } from '../../engine/support/source';
import { isString } from '../../engine/support/type-guards';
import { ANY_TEXT, digest, splitRecordHandler, toCachedFields, toRouteFields, type CachedRoute } from './cached-route';
import type { CachedSource } from './cached-source';

type CachedModule = Required<Pick<CachedSource, 'members' | 'routes'>>;

/** Told once when a module has loaded. `freshRecords` are to replace its cached records, if those turned out wrong. */
export type OnLoad = (loaded: LoadedSource, freshRecords: readonly RouteRecord[] | undefined) => void;

/** A file whose routes are known from the cache, and which loads when one of them is first asked for. */
export class LazyModule {
  readonly records: readonly RouteRecord[];
  loaded: LoadedSource | undefined;
  readonly #routeSource: ControllerFileSource | PageSource;
  readonly #cached: CachedModule;
  readonly #discovery: Discovery;
  readonly #onLoad: OnLoad;
  #loading: Promise<void> | undefined;

  constructor(
    routeSource: ControllerFileSource | PageSource,
    cached: CachedModule,
    discovery: Discovery,
    project: Project,
    onLoad: OnLoad,
  ) {
    this.#routeSource = routeSource;
    this.#cached = cached;
    this.#discovery = discovery;
    this.#onLoad = onLoad;
    this.records = cached.routes.flatMap(({ fields, handler, source }, index) => {
      const member = cached.members.find((each) => each.export === handler.export);
      const findSource: LazySource = () => source && { ...source, file: resolve(project.cwd, source.file) };
      return discovery.mounter.findPlacements(routeSource, member).map((mount) => {
        const deferred = new CachedHandler(this, handler, index, mount) as unknown as Handler;
        return new RouteRecord(toRouteFields(fields, deferred), { pieces: fields.pieces, source: findSource, mount });
      });
    });
  }

  /** Concurrent callers share one attempt. After a failure, the next caller tries again. */
  load(): Promise<void> {
    this.#loading ??= this.#load().catch((error: unknown) => {
      this.#loading = undefined;
      throw error;
    });
    return this.#loading;
  }

  /** Its exports, if we or anyone else has loaded it. Only CommonJS can tell the latter. */
  get exports(): Exports | undefined {
    if (this.loaded) return this.loaded.exports;
    const required = require.cache?.[realPath(this.#routeSource.file)];
    return required ? normaliseExports(required.exports) : undefined;
  }

  /** Minified classes may share their name and their text, which leaves out the decorators. Their routes still differ. */
  mayDeclare(target: object, index: number): boolean {
    if (this.#routeSource.kind === 'page') return true;
    const { path, host } = new RouteRecord(toRouteFields(this.#cached.routes[index]!.fields), {
      source: () => undefined,
    });
    const declared = readClassRoutes(target as Class, new Faults());
    return declared.some((record) => record.path === path && record.host === host);
  }

  async #load(): Promise<void> {
    const faults = new Faults();
    const exports = await this.#discovery.finder.load(this.#routeSource);
    const loaded = readSource(this.#routeSource, exports, this.#cached.members, faults);
    faults.throwIfAny();
    const actualRoutes = loaded.records.map((record) => [toCachedFields(record), splitRecordHandler(record)[1]]);
    const cachedRoutes = this.#cached.routes.map(({ fields, handler }) => [fields, handler.method]);
    const isStale = JSON.stringify(actualRoutes) !== JSON.stringify(cachedRoutes);
    const freshRecords = isStale ? this.#discovery.mounter.mount(loaded) : undefined;
    this.loaded = loaded;
    this.#onLoad(loaded, freshRecords);
  }
}

class CachedHandler extends DeferredHandler {
  readonly #lazyModule: LazyModule;
  readonly #cached: CachedRoute['handler'];
  readonly #index: number;
  readonly #mount: GroupDefinition | undefined;

  constructor(
    lazyModule: LazyModule,
    cached: CachedRoute['handler'],
    index: number,
    mount: GroupDefinition | undefined,
  ) {
    super();
    this.#lazyModule = lazyModule;
    this.#cached = cached;
    this.#index = index;
    this.#mount = mount;
  }

  get label(): string {
    return [this.#cached.name || '(anonymous)', this.#cached.method].filter(Boolean).join('.');
  }

  get record(): RouteRecord | undefined {
    const record = this.#lazyModule.loaded?.records[this.#index];
    return record && placeUnder(this.#mount, record);
  }

  load(): Promise<void> {
    return this.#lazyModule.load();
  }

  standsFor(target: unknown, method: string | undefined): boolean {
    const cached = this.#cached;
    if (!isSameMethod(cached.method, method)) return false;
    if (isString(target)) return bareName(target) === cached.name;
    if (typeof target !== 'function' || target.name !== cached.name) return false;
    const { exports } = this.#lazyModule;
    if (exports) return exports[cached.export] === target;
    const hasItsText = cached.digest === ANY_TEXT || digest(String(target)) === cached.digest;
    const isSame = hasItsText && this.#lazyModule.mayDeclare(target, this.#index);
    if (isSame) debug('guess: %s is the handler of a cached route, by its text', target.name);
    return isSame;
  }
}
