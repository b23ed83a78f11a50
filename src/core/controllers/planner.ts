import { Faults } from '../../engine/errors/faults';
import type { AppLogger } from '../../engine/errors/warnings';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import type { Middleware } from '../../engine/route/handler';
import type { MarkUse } from '../../engine/route/mark';
import type { RouteRecord } from '../../engine/route/route-record';
import { planAcceptStep, planOriginStep, SOCKET_STYLE } from '../../features/websocket/socket-planner';
import { warnOfDroppedFields, warnOfUnreadGroup } from '../../lints/dropped-fields';
import { NestLeftovers } from '../../lints/frameworks/nest-decorators';
import type { ClassIndex } from './class-index';
import { collectDeclaredGuards, collectGuards } from './class-routes';
import { HandlerPlanner, planReplyStep, REPLY_STYLE, type HandlerPlan } from './handler-planner';
import { resolveHandler, type HandlerTarget } from './handler-target';
import type { Injector } from './injector';
import { MiddlewarePlanner, type Aliases, type MiddlewarePlan } from './middleware-planner';
import { listDeclaredReplies, type DeclaredReply } from './returns';
import { planSteps, type StepsAfter } from './route-steps';

/** Everything about serving one route, worked out before its first request. */
export interface RoutePlan {
  readonly route: CompiledRoute;
  readonly middleware: readonly MiddlewarePlan[];
  readonly handler: HandlerPlan;
  readonly replies: readonly DeclaredReply[];
  readonly stepsAfter: StepsAfter;
}

/** Turns each route into an ordered list of steps: its middleware, and last its handler. */
export class Planner {
  readonly middleware: MiddlewarePlanner;
  readonly #handlers: HandlerPlanner;
  readonly #injector: Injector;
  readonly #classes: ClassIndex;
  readonly #logger: AppLogger;
  readonly #nestLeftovers: NestLeftovers;

  constructor(injector: Injector, classes: ClassIndex, aliases: Aliases, logger: AppLogger) {
    this.middleware = new MiddlewarePlanner(injector, aliases, logger);
    this.#handlers = new HandlerPlanner(injector, logger);
    this.#injector = injector;
    this.#classes = classes;
    this.#logger = logger;
    this.#nestLeftovers = new NestLeftovers(logger.warnOf);
  }

  /** Call it before the routes of a new table are planned. */
  reset(): void {
    this.#injector.forgetPlans();
  }

  planRoute(route: CompiledRoute, isSocket: boolean): RoutePlan {
    const { record } = route;
    const faults = new Faults();
    const target = faults.attempt(() => resolveHandler(record, this.#classes, this.#injector));
    this.#warnOfIgnoredDeclarations(record, target);
    const style = isSocket ? SOCKET_STYLE : REPLY_STYLE;
    const handler = faults.empty ? faults.attempt(() => this.#handlers.plan(target, route, style)) : undefined;
    const middleware = listMiddleware(record, target).flatMap(
      (each) => faults.attempt(() => this.middleware.plan(each, () => record.place, route)) ?? [],
    );
    const replies = faults.attempt(() => listDeclaredReplies(record, target)) ?? [];
    faults.throwIfAny();

    const uses = middleware.some(({ mark }) => mark) ? this.#listMarkUses(route, target) : [];
    const stepsAfter = isSocket
      ? planSteps([planOriginStep(record)], middleware, uses, planAcceptStep(handler!))
      : planSteps([], middleware, uses, planReplyStep(handler!, replies));
    return { route, middleware, handler: handler!, replies, stepsAfter };
  }

  /** Planned, because an alias or another route decorator may stand for one. */
  #listMarkUses(route: CompiledRoute, target: HandlerTarget | undefined): MarkUse[] {
    return listDeclaredMiddleware(route.record, target)
      .flatMap((each) => this.middleware.plan(each, () => route.record.place, route))
      .flatMap(({ mark }) => mark ?? []);
  }

  #warnOfIgnoredDeclarations(record: RouteRecord, target: HandlerTarget | undefined): void {
    const { warnOf } = this.#logger;
    for (const warning of record.origin.warnings ?? []) warnOf(warning);
    if (!target || target.isFunction) return;
    this.#nestLeftovers.check(target, record);
    if (record.origin.guarded) warnOfDroppedFields(target, record, warnOf);
    else warnOfUnreadGroup(target, record, warnOf);
  }
}

/** A route's middleware, with the guards of its handler's class between the groups' middleware and its own. */
function listMiddleware({ middleware, origin }: RouteRecord, target: HandlerTarget | undefined): readonly Middleware[] {
  if (!target || origin.guarded) return middleware;
  const guards = collectGuards(target.type, target.method).filter((guard) => !middleware.includes(guard));
  return middleware.toSpliced(origin.groupMiddleware ?? 0, 0, ...guards);
}

/** The same from the furthest declaration to the nearest, where a guard that runs once may stand twice. */
function listDeclaredMiddleware(record: RouteRecord, target: HandlerTarget | undefined): readonly Middleware[] {
  const { middleware, origin } = record;
  if (!target) return middleware;
  if (!origin.classGuards) {
    return middleware.toSpliced(origin.groupMiddleware ?? 0, 0, ...collectDeclaredGuards(target.type, target.method));
  }
  const { running, declared } = origin.classGuards;
  // Groups have put theirs in front, and `withMiddleware` may have put some behind.
  const start = middleware.findLastIndex((_, at) => running.every((guard, index) => middleware[at + index] === guard));
  return start === -1 ? middleware : middleware.toSpliced(start, running.length, ...declared);
}
