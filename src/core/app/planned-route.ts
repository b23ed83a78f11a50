import type { CompiledRoute } from '../../engine/route/compiled-route';
import type { MarkArguments } from '../../engine/route/mark';
import type { RouteRecord } from '../../engine/route/route-record';
import type { Class } from '../../engine/support/classes';
import type { Source } from '../../engine/support/source';
import type { ValuePlan } from '../../engine/values/value-plan';
import type { InstancePlan } from '../controllers/injector';
import type { MiddlewarePlan } from '../controllers/middleware-planner';
import type { RoutePlan } from '../controllers/planner';
import type { DeclaredReply } from '../controllers/returns';

export type MiddlewareStage = 'before' | 'use';

/** Of `app.before` and `app.use`. A list is replaced, never changed, so a running request keeps its own. */
export type AppMiddleware = Record<MiddlewareStage, readonly MiddlewarePlan[]>;

/** A planned route, as features and tools see it. A user gets a `RouteInfo`. */
export interface PlannedRoute {
  /** `undefined` means every method. */
  readonly method: readonly string[] | undefined;
  readonly path: string;
  readonly marks: MarkArguments;
  readonly name: string | undefined;
  /** Missing for a function, and so is `handler`. */
  readonly controller: Class | undefined;
  /** The name of the controller's method. */
  readonly handler: string | undefined;
  /** All that a request passes, outermost first, the app's own included. */
  readonly middleware: readonly MiddlewarePlan[];
  /** Only that of the route, its groups and its class. */
  readonly ownMiddleware: readonly MiddlewarePlan[];
  /** What the controller and its method read from a request: `instance.values`, then `parameters`. */
  readonly values: readonly ValuePlan[];
  /** How the controller is built. */
  readonly instance: InstancePlan | undefined;
  readonly parameters: readonly ValuePlan[];
  readonly replies: readonly DeclaredReply[];
  readonly source: Source | undefined;
  /** Its fields, merged with its groups. */
  readonly record: RouteRecord;
  /** Its parsed path and hosts. */
  readonly compiled: CompiledRoute;
}

export function describePlan(plan: RoutePlan, appMiddleware: AppMiddleware): PlannedRoute {
  const { route: compiled, handler, replies } = plan;
  const { record } = compiled;
  const { instance, parameters = [] } = handler;
  return {
    method: record.method,
    path: record.path,
    name: record.name,
    controller: handler.type,
    handler: handler.method,
    ownMiddleware: plan.middleware,
    values: [...(instance?.values ?? []), ...parameters],
    instance,
    parameters,
    replies,
    record,
    compiled,
    // These take work, and most readers never ask.
    get marks() {
      return plan.stepsAfter(appMiddleware.use).marks;
    },
    get middleware() {
      const { before, use } = appMiddleware;
      return [...before, ...use, ...plan.stepsAfter(use).listed];
    },
    get source() {
      return record.source;
    },
  };
}
