import { container as rootContainer } from 'tsyringe';
import { Faults } from '../../engine/errors/faults';
import type { AppLogger } from '../../engine/errors/warnings';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { DeferredHandler, splitHandler } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';
import { ignore } from '../../engine/support/promises';
import { getCode } from '../../engine/support/thrown';
import { isString } from '../../engine/support/type-guards';
import { Injector } from '../controllers/injector';
import { Planner, type RoutePlan } from '../controllers/planner';
import type { Discovery } from '../finder/discovery';
import type { Router } from '../table/router';
import type { Table } from '../table/table';
import type { AppOptions } from './options';
import { describePlan, type AppMiddleware, type PlannedRoute } from './planned-route';
import type { HookLists } from './plugin';

interface PlanInputs {
  readonly options: AppOptions;
  readonly logger: AppLogger;
  readonly router: Router;
  readonly discovery: Discovery;
  readonly middleware: AppMiddleware;
  readonly hooks: HookLists;
}

/** A plan for each route of the router as it is now. A route from the cache gets its plan when its module has loaded. */
export class Plans {
  readonly injector: Injector;
  readonly planner: Planner;
  readonly #router: Router;
  readonly #discovery: Discovery;
  readonly #appMiddleware: AppMiddleware;
  readonly #hooks: HookLists;
  #plans = new Map<RouteRecord, RoutePlan>();
  #table: Table | undefined;
  #version = -1;
  #faults = new Faults();

  constructor({ options, logger, router, discovery, middleware, hooks }: PlanInputs) {
    const container = hooks.chooseContainer.at(-1)?.() ?? options.container ?? rootContainer;
    this.injector = new Injector(container, router, logger, hooks);
    for (const hook of hooks.onScopes) hook(this.injector.scopes);
    this.planner = new Planner(this.injector, discovery.classes, options.middleware ?? {}, logger, hooks.onHandler);
    this.#router = router;
    this.#discovery = discovery;
    this.#appMiddleware = middleware;
    this.#hooks = hooks;
  }

  get table(): Table {
    this.ensureCurrent();
    return this.#table!;
  }

  /** Throws while the table has a fault: a change that went wrong may have been meant to add a guard. */
  ensureCurrent(): void {
    if (this.#version !== this.#router.registry.version) {
      const faults = new Faults();
      this.planAll(this.#router.compileInto(faults), faults);
    }
    if (!this.#table) this.#faults.throwIfAny();
  }

  /** Builds the app's `services`, so that their hooks run. */
  async addServices(tokens: readonly unknown[], faults: Faults): Promise<void> {
    for (const token of [...(this.injector.scopes.providers?.services ?? []), ...tokens]) {
      await faults.attemptAsync(() => this.#retryWithAllLoaded(() => this.injector.addService(token)));
    }
  }

  /** @param faults those found so far, which may have kept routes out of the table */
  planAll(table: Table, faults: Faults): void {
    const isSound = faults.empty;
    for (const hook of this.#hooks.onTable) hook(table, isSound, faults);

    this.injector.forgetPlans();
    this.#plans = new Map();
    const planned: PlannedRoute[] = [];
    for (const [record, route] of table.routes) {
      const info = this.#findLoader(record) ? undefined : faults.attempt(() => this.#plan(route, table));
      if (info) planned.push(info);
    }
    for (const hook of this.#hooks.onPlanned) hook(planned, { faults, isComplete: this.#discovery.isComplete });

    this.#faults = faults;
    this.#table = faults.empty ? table : undefined;
    this.#version = this.#router.registry.version;
  }

  /** Nothing until `load` has been awaited. */
  get(record: RouteRecord): RoutePlan | undefined {
    return this.#plans.get(record);
  }

  describe(record: RouteRecord): PlannedRoute | undefined {
    const plan = this.#plans.get(record);
    return plan && describePlan(plan, this.#appMiddleware);
  }

  /** The table may have changed afterwards, so match again. */
  async load(record: RouteRecord): Promise<void> {
    const loadFile = this.#findLoader(record);
    if (loadFile) {
      await loadFile();
      for (const hook of this.#hooks.onLoaded) hook();
    }
    await this.#retryWithAllLoaded(() => this.#planOnce(record));
  }

  /** Loads and plans whatever the cache has put off. */
  async loadAll(): Promise<void> {
    const faults = new Faults();
    for (const module of this.#discovery.deferredModules ?? []) await faults.attemptAsync(() => module.load());
    faults.throwIfAny();
    for (const hook of this.#hooks.onLoaded) hook();
    for (const record of this.table.records) await faults.attemptAsync(() => this.load(record));
    faults.throwIfAny();
  }

  /** A file that has been put off may be the one that registers a missing service. */
  async #retryWithAllLoaded(work: () => void): Promise<void> {
    try {
      work();
    } catch (error) {
      const { deferredModules } = this.#discovery;
      if (getCode(error) !== 'ERR_SERVICE' || !deferredModules) throw error;
      for (const module of deferredModules) await module.load().catch(ignore);
      work();
    }
  }

  #planOnce(record: RouteRecord): void {
    const route = this.table.routes.get(record);
    if (!route || this.#plans.has(record)) return;
    const info = this.#plan(route, this.table);
    const faults = new Faults();
    for (const hook of this.#hooks.onPlanned) hook([info], { faults, isComplete: false });
    // A route that a hook has refused must not serve the next request either.
    if (!faults.empty) this.#plans.delete(record);
    faults.throwIfAny();
  }

  #findLoader({ handler }: RouteRecord): (() => Promise<void>) | undefined {
    if (handler instanceof DeferredHandler) return handler.record ? undefined : () => handler.load();
    const name = splitHandler(handler)?.[0];
    return isString(name) ? this.#discovery.classes.findLoader(name) : undefined;
  }

  #plan(route: CompiledRoute, table: Table): PlannedRoute {
    const { handler } = route.record;
    const record = handler instanceof DeferredHandler && this.#router.resolve(handler.record as RouteRecord);
    if (record) record.setFullVariant(route.variants[0]!);
    const kind = this.#hooks.chooseKind.map((hook) => hook(route.record, table)).find(Boolean);
    let plan = this.planner.planRoute(record ? { ...route, record } : route, kind);
    const info = describePlan(plan, this.#appMiddleware);
    const added = this.#hooks.onRoute.flatMap((hook) => hook(info) ?? []);
    if (added.length > 0) plan = plan.withOuterMiddleware(added);
    // For a route from the cache, the table has a stand-in, and a request the record that its module declares.
    this.#plans.set(route.record, plan).set(plan.route.record, plan);
    return added.length > 0 ? describePlan(plan, this.#appMiddleware) : info;
  }
}
