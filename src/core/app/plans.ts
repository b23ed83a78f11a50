import { allMetadata } from '../../engine/declarations/metadata';
import { Faults } from '../../engine/errors/faults';
import type { AppLogger } from '../../engine/errors/warnings';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { isUpgradeRoute } from '../../engine/route/fields';
import { DeferredHandler, splitHandler } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';
import { getCode } from '../../engine/support/thrown';
import { isString } from '../../engine/support/type-guards';
import { loadWs } from '../../features/websocket/load-ws';
import { warnOfClasses } from '../../lints/class-warnings';
import { warnOfSpellings } from '../../lints/frameworks/spelling';
import { warnOfSecondCopies } from '../../lints/second-copies';
import { checkSuppliedNames, warnOfUnsuppliedNames } from '../../lints/supplied-names';
import { warnOfUnguardedPages } from '../../lints/unguarded-pages';
import { describeUnreachable } from '../../lints/unreachable-routes';
import { warnOfUnsetVariables } from '../../lints/unset-variables';
import { ValueWarnings } from '../../lints/value-warnings';
import type { ClassIndex } from '../controllers/class-index';
import type { Planner, RoutePlan } from '../controllers/planner';
import type { Discovery } from '../finder/discovery';
import type { Router } from '../table/router';
import type { Table } from '../table/table';

/** A plan for each route of the router as it is now. A route from the cache gets its plan when its module has loaded. */
export class Plans {
  readonly #router: Router;
  readonly #planner: Planner;
  readonly #classes: ClassIndex;
  readonly #discovery: Discovery;
  readonly #logger: AppLogger;
  readonly #valueWarnings: ValueWarnings;
  #plans = new Map<RouteRecord, RoutePlan>();
  #table: Table | undefined;
  #version = -1;
  #faults = new Faults();

  constructor(router: Router, planner: Planner, classes: ClassIndex, discovery: Discovery, logger: AppLogger) {
    this.#logger = logger;
    this.#valueWarnings = new ValueWarnings(logger.warnOf);
    this.#router = router;
    this.#planner = planner;
    this.#classes = classes;
    this.#discovery = discovery;
  }

  get table(): Table {
    this.ensureCurrent();
    return this.#table!;
  }

  /** False while the table has a fault, which each request reports. */
  get hasUpgradeRoutes(): boolean {
    try {
      return this.table.hasUpgradeRoutes;
    } catch {
      return false;
    }
  }

  /** Throws while the table has a fault: a change that went wrong may have been meant to add a guard. */
  ensureCurrent(): void {
    if (this.#version !== this.#router.registry.version) this.refresh(new Faults());
    if (!this.#table) this.#faults.throwIfAny();
  }

  /** @param faults those found so far, which may have kept routes out of the table */
  refresh(faults: Faults): void {
    const knowsEveryRoute = faults.empty && !this.#discovery.isCached;
    const table = this.#router.compileInto(faults);
    warnOfSpellings(table, this.#logger.warnOf);
    warnOfUnsetVariables(table.records, this.#logger.warnOf);
    warnOfUnguardedPages(table.records, (file, other) => this.#discovery.imports(file, other), this.#logger.warnOf);
    if (faults.empty) describeUnreachable(table.unreachable).forEach(this.#logger.warnOf);
    this.#planner.reset();
    const plans = new Map<RouteRecord, RoutePlan>();
    for (const [record, route] of table.routes) {
      if (this.#findLoader(record)) continue;
      const plan = faults.attempt(() => this.#plan(route, table));
      if (plan) plans.set(record, plan);
    }
    if (knowsEveryRoute) checkSuppliedNames(plans.values(), faults, this.#findUnplannedClasses(plans));
    if (knowsEveryRoute && faults.empty) warnOfUnsuppliedNames(plans.values(), this.#logger.warnOf);
    this.#valueWarnings.check(plans.values());

    this.#plans = plans;
    this.#faults = faults;
    this.#table = faults.empty ? table : undefined;
    this.#version = this.#router.registry.version;
  }

  /** Nothing until `load` has been awaited. */
  get(record: RouteRecord): RoutePlan | undefined {
    return this.#plans.get(record);
  }

  /** The table may have changed afterwards, so match again. */
  async load(record: RouteRecord): Promise<void> {
    const loadFile = this.#findLoader(record);
    if (loadFile) {
      await loadFile();
      warnOfSecondCopies(this.#logger.warnOf);
    }
    await this.retryWithAllLoaded(() => this.#planOnce(record));
  }

  /** A file that the cache has put off may be the one that registers a missing service. */
  async retryWithAllLoaded(work: () => void): Promise<void> {
    try {
      work();
    } catch (error) {
      if (getCode(error) !== 'ERR_SERVICE' || !this.#discovery.isCached) throw error;
      for (const module of this.#discovery.lazyModules) await module.load().catch(() => undefined);
      work();
    }
  }

  /** Every plan in rank order, with whatever the cache had put off loaded. */
  async loadAll(): Promise<RoutePlan[]> {
    const faults = new Faults();
    for (const module of this.#discovery.lazyModules) await faults.attemptAsync(() => module.load());
    faults.throwIfAny();
    warnOfSecondCopies(this.#logger.warnOf);
    for (const record of this.table.records) await faults.attemptAsync(() => this.load(record));
    faults.throwIfAny();
    return this.table.records.map((record) => this.#plans.get(record)!);
  }

  #planOnce(record: RouteRecord): void {
    const route = this.table.routes.get(record);
    if (!route || this.#plans.has(record)) return;
    const plan = this.#plan(route, this.table);
    this.#plans.set(record, plan);
    this.#valueWarnings.check([plan]);
  }

  /** A class with a route at fault may owe a parameter's name to that very route. */
  #findUnplannedClasses(plans: ReadonlyMap<RouteRecord, RoutePlan>): Set<unknown> {
    const planned = new Set([...plans.keys()].map(({ origin }) => origin.source));
    const unplanned = this.#router.registry.records.filter(({ origin }) => !planned.has(origin.source));
    return new Set(unplanned.map(({ handler }) => splitHandler(handler)?.[0]));
  }

  #findLoader({ handler }: RouteRecord): (() => Promise<void>) | undefined {
    if (handler instanceof DeferredHandler) return handler.record ? undefined : () => handler.load();
    const name = splitHandler(handler)?.[0];
    return isString(name) ? this.#classes.findLoader(name) : undefined;
  }

  #plan(route: CompiledRoute, table: Table): RoutePlan {
    const { handler } = route.record;
    const record = handler instanceof DeferredHandler && this.#router.resolve(handler.record as RouteRecord);
    const isSocket = table.hasUpgradeRoutes && isUpgradeRoute(route.record);
    const plan = this.#planner.planRoute(record ? { ...route, record } : route, isSocket);
    if (!isSocket && isUpgradeRoute(route.record)) reportMissingWs(plan, this.#logger);
    warnOfClasses(plan, this.#logger);
    return plan;
  }
}

/** `@Upgrade` plainly means a WebSocket. The bare method name may be a custom method, and is served as one. */
function reportMissingWs({ route, handler: { type, method } }: RoutePlan, logger: AppLogger): void {
  const declarations = type ? allMetadata(type).flatMap(({ methods }) => methods.get(method!)?.routes ?? []) : [];
  if (declarations.some(({ fields }) => fields.method === 'Upgrade')) loadWs();
  const problem = 'ws is not installed, so UPGRADE is served as a custom method and not as a WebSocket';
  const fix = 'For a WebSocket, run: npm install ws. Else rename the method.';
  logger.warnOf({ code: 'WARN_MISSING_PACKAGE', problem, places: [route.record.place], fix });
}
