import { resolve } from 'node:path';
import { Faults } from '../../errors/faults';
import { realPath } from '../../project/files';
import { normalise, type Exports } from '../../project/load-module';
import type { Project } from '../../project/project';
import { bareName, DeferredHandler, isSameMethod, type Handler } from '../../routing/handler';
import { RouteRecord } from '../../routing/route-record';
import { isString } from '../../support/type-guards';
import { loadExports, readSource, type LoadedSource, type RouteSource } from '../route-sources';
import type { CachedSource } from './cache-file';
import { digest, splitRecordHandler, toCachedFields, toRouteFields, type CachedRoute } from './cached-route';

/** Told once when a unit has loaded. `stale` holds its cached records if they turned out wrong. */
export type OnLoad = (loaded: LoadedSource, stale: readonly RouteRecord[] | undefined) => void;

/** A file whose routes are known from the cache, and which loads when one of them is first asked for. */
export class LazyModule {
  readonly records: readonly RouteRecord[];
  loaded: LoadedSource | undefined;
  readonly #unit: RouteSource;
  readonly #cached: CachedSource;
  readonly #project: Project;
  readonly #onLoad: OnLoad;
  #loading: Promise<void> | undefined;

  constructor(unit: RouteSource, cached: CachedSource, project: Project, onLoad: OnLoad) {
    this.#unit = unit;
    this.#cached = cached;
    this.#project = project;
    this.#onLoad = onLoad;
    this.records = cached.routes!.map(({ fields, handler, source }, index) => {
      const deferred = new CachedHandler(this, handler, index) as unknown as Handler;
      const origin = {
        pieces: fields.pieces,
        source: () => source && { ...source, file: resolve(project.cwd, source.file) },
      };
      return new RouteRecord({ ...toRouteFields(fields), handler: deferred }, origin);
    });
  }

  /** Concurrent callers share one attempt. After a failure, the next caller tries again. */
  load(): Promise<void> {
    return (this.#loading ??= this.#load().catch((error: unknown) => {
      this.#loading = undefined;
      throw error;
    }));
  }

  /** Its exports, if we or anyone else has loaded it. Only CommonJS can tell the latter. */
  get exports(): Exports | undefined {
    const required = this.loaded ? undefined : require.cache?.[realPath(this.#unit.file!)];
    return required ? normalise(required.exports) : this.loaded?.exports;
  }

  async #load(): Promise<void> {
    const faults = new Faults();
    const loaded = readSource(this.#unit, await loadExports(this.#unit, this.#project), this.#cached.members, faults);
    faults.throwIfAny();
    const now = loaded.records.map((record) => [toCachedFields(record), splitRecordHandler(record)[1]]);
    const then = this.#cached.routes!.map(({ fields, handler }) => [fields, handler.method]);
    this.loaded = loaded;
    this.#onLoad(loaded, JSON.stringify(now) === JSON.stringify(then) ? undefined : this.records);
  }
}

class CachedHandler extends DeferredHandler {
  readonly #unit: LazyModule;
  readonly #known: CachedRoute['handler'];
  readonly #index: number;

  constructor(unit: LazyModule, known: CachedRoute['handler'], index: number) {
    super();
    this.#unit = unit;
    this.#known = known;
    this.#index = index;
  }

  get label(): string {
    return [this.#known.name || '(anonymous)', this.#known.method].filter(Boolean).join('.');
  }

  get record(): RouteRecord | undefined {
    return this.#unit.loaded?.records[this.#index];
  }

  load(): Promise<void> {
    return this.#unit.load();
  }

  standsFor(target: unknown, method: string | undefined): boolean {
    const known = this.#known;
    if (!isSameMethod(known.method, method)) return false;
    if (isString(target)) return bareName(target) === known.name;
    if (typeof target !== 'function' || target.name !== known.name) return false;
    const { exports } = this.#unit;
    return exports ? exports[known.export] === target : digest(String(target)) === known.digest;
  }
}
