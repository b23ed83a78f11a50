import { Faults } from '../../engine/errors/faults';
import type { AppLogger } from '../../engine/errors/warnings';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import type { Middleware } from '../../engine/route/handler';
import type { MarkUse } from '../../engine/route/mark';
import type { RouteRecord } from '../../engine/route/route-record';
import type { ClassIndex } from './class-index';
import { collectDeclaredGuards, collectGuards } from './class-routes';
import { HandlerPlanner, REPLY_KIND, type HandlerPlan } from './handler-planner';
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
  /** The same plan with more middleware in front of its own. */
  withOuterMiddleware(added: readonly Middleware[]): RoutePlan;
}

type OnHandler = readonly ((record: RouteRecord, target: HandlerTarget | undefined) => void)[];

/** Turns each route into an ordered list of steps: its middleware, and last its handler. */
export class Planner {
  readonly middleware: MiddlewarePlanner;
  readonly #handlers: HandlerPlanner;
  readonly #injector: Injector;
  readonly #classes: ClassIndex;
  readonly #onHandler: OnHandler;

  constructor(injector: Injector, classes: ClassIndex, aliases: Aliases, logger: AppLogger, onHandler: OnHandler) {
    this.middleware = new MiddlewarePlanner(injector, aliases, logger);
    this.#handlers = new HandlerPlanner(injector, logger);
    this.#injector = injector;
    this.#classes = classes;
    this.#onHandler = onHandler;
  }

  planRoute(route: CompiledRoute, kind = REPLY_KIND): RoutePlan {
    const { record } = route;
    const faults = new Faults();
    const target = faults.attempt(() => resolveHandler(record, this.#classes, this.#injector));
    for (const hook of this.#onHandler) hook(record, target);

    const handler = faults.empty ? faults.attempt(() => this.#handlers.plan(target, route, kind)) : undefined;
    const middleware = listMiddleware(record, target).flatMap(
      (each) => faults.attempt(() => this.middleware.plan(each, () => record.place, route)) ?? [],
    );
    const replies = faults.attempt(() => listDeclaredReplies(record, target)) ?? [];
    faults.throwIfAny();

    const uses = middleware.some(({ mark }) => mark) ? this.#listMarkUses(route, target) : [];
    const lastStep = kind.planLastStep(handler!, replies);
    const assemble = (outer: readonly MiddlewarePlan[]): RoutePlan => {
      const all = [...outer, ...middleware];
      const allUses = [...outer.flatMap(({ mark }) => mark ?? []), ...uses];
      return {
        route,
        middleware: all,
        handler: handler!,
        replies,
        stepsAfter: planSteps(kind.planFirstSteps(record), all, allUses, lastStep),
        withOuterMiddleware: (added) =>
          assemble([...added.flatMap((each) => this.middleware.plan(each, () => record.place, route)), ...outer]),
      };
    };
    return assemble([]);
  }

  /** Planned, because an alias or another route decorator may stand for one. */
  #listMarkUses(route: CompiledRoute, target: HandlerTarget | undefined): MarkUse[] {
    return listDeclaredMiddleware(route.record, target)
      .flatMap((each) => this.middleware.plan(each, () => route.record.place, route))
      .flatMap(({ mark }) => mark ?? []);
  }
}

/** A route's middleware, with the guards of its handler's class between the groups' middleware and its own. */
function listMiddleware({ middleware, origin }: RouteRecord, target: HandlerTarget | undefined): readonly Middleware[] {
  if (!target || origin.classGuards) return middleware;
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
