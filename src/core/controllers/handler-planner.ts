import { Faults } from '../../engine/errors/faults';
import type { AppLogger } from '../../engine/errors/warnings';
import type { ResolvedMiddleware, Responder } from '../../engine/http/chain';
import type { Context } from '../../engine/http/context';
import { checkDeclaredSize } from '../../engine/http/request/body-limit';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import type { RouteRecord } from '../../engine/route/route-record';
import { locateClass } from '../../engine/services/locate-class';
import { hasMethod, listMethods } from '../../engine/support/class-members';
import type { Class } from '../../engine/support/classes';
import { suggest } from '../../engine/support/did-you-mean';
import { andThen, isThenable } from '../../engine/support/promises';
import type { ValuePlan } from '../../engine/values/value-plan';
import { findClassGroup } from './class-routes';
import type { HandlerTarget } from './handler-target';
import type { Injector, InstancePlan } from './injector';
import { countContextParameters, createInvoker, planParameters } from './invocation';
import { reportMissingMethod } from './missing-method';
import { planReplies, type DeclaredReply } from './returns';

export interface HandlerPlan {
  /** For a WebSocket route, it gives the function that takes the socket. */
  readonly run: (ctx: Context) => unknown;
  /** Missing for a function. */
  readonly type?: Class;
  readonly method?: string;
  readonly instance?: InstancePlan;
  readonly parameters?: readonly ValuePlan[];
}

export type AnyFunction = (...args: unknown[]) => unknown;

/** How a route is served: with a reply, or as a feature has it, such as over a socket. */
export interface RouteKind {
  /** How many of a handler's parameters may be without a decorator. */
  readonly bareParameters: number;
  readonly callFunction: (handler: AnyFunction, ctx: Context) => unknown;
  readonly planMethod: (
    instance: InstancePlan,
    method: string,
    parameters: readonly (ValuePlan | undefined)[],
  ) => HandlerPlan['run'];
  /** What runs before the route's middleware. */
  readonly planFirstSteps: (record: RouteRecord) => ResolvedMiddleware[];
  readonly planLastStep: (handler: HandlerPlan, replies: readonly DeclaredReply[]) => Responder;
}

export const REPLY_KIND: RouteKind = {
  bareParameters: 1,
  callFunction: (handler, ctx) => handler(ctx),
  planMethod: createInvoker,
  planFirstSteps: () => [],
  planLastStep: planReplyStep,
};

/** Calls the handler, and makes a reply of what that returns. */
function planReplyStep({ run }: HandlerPlan, replies: readonly DeclaredReply[]): Responder {
  const makeReply = planReplies(replies);
  return (ctx) => {
    checkDeclaredSize(ctx.exchange, ctx.bodyLimit);
    const result = run(ctx);
    return isThenable(result) ? Promise.resolve(result).then((value) => makeReply(value, ctx)) : makeReply(result, ctx);
  };
}

/** Turns the function, class or token that a route names into a function of the Context. */
export class HandlerPlanner {
  readonly #injector: Injector;
  readonly #logger: AppLogger;

  constructor(injector: Injector, logger: AppLogger) {
    this.#injector = injector;
    this.#logger = logger;
  }

  plan(target: HandlerTarget | undefined, route: CompiledRoute, kind: RouteKind): HandlerPlan {
    if (!target) return this.#planFunction(route.record, kind);
    return target.isFunction
      ? this.#planRegisteredFunction(target, route, kind)
      : this.#planMethod(target, route, kind);
  }

  #planFunction(record: RouteRecord, { bareParameters, callFunction }: RouteKind): HandlerPlan {
    const handler = record.handler as AnyFunction;
    if (handler.length > bareParameters) this.#warnOfSecondParameter(record);
    const run = (ctx: Context): unknown => {
      ctx.exchange.lifetime.throwIfLate();
      return callFunction(handler, ctx);
    };
    return { run };
  }

  /** A function in the container has the lifetime of its registration, so it may hold the services of one request. */
  #planRegisteredFunction({ type, token }: HandlerTarget, route: CompiledRoute, kind: RouteKind): HandlerPlan {
    const { record } = route;
    const options = { route, scoped: record.scope === 'request', place: () => record.place };
    const { get } = this.#injector.plan(type, options, token);
    const run = (ctx: Context): unknown =>
      andThen(get([], ctx), (handler) => {
        ctx.exchange.lifetime.throwIfLate();
        return kind.callFunction(handler as AnyFunction, ctx);
      });
    return { run };
  }

  #planMethod({ type, method, token, object }: HandlerTarget, route: CompiledRoute, kind: RouteKind): HandlerPlan {
    const { record } = route;
    // `Object` says nothing of the methods that the instance will have.
    if (!object && (type as unknown) !== Object && !hasMethod(type, method)) {
      const problem = `${type.name} has no method "${method}"`;
      const fix = suggest(method, listMethods(type));
      reportMissingMethod(type, method, { code: 'ERR_HANDLER', problem, place: record.place, fix }, this.#logger);
    }
    const faults = new Faults();
    const options = {
      route,
      scoped: (record.scope ?? (record.origin.classGuards ? undefined : findClassGroup(type).scope)) === 'request',
      place: () => locateClass(type, record.source),
    };
    const instance = object
      ? { values: [], get: () => object }
      : faults.attempt(() => this.#injector.plan(type, options, token));
    const parameters = faults.attempt(() => planParameters(type, method, route, this.#injector));
    faults.throwIfAny();
    if (countContextParameters(type, method, parameters!) > kind.bareParameters) {
      this.#warnOfSecondParameter(record);
    }
    return {
      type,
      method,
      instance,
      parameters: parameters!.filter((plan) => plan !== undefined),
      run: kind.planMethod(instance!, method, parameters!),
    };
  }

  #warnOfSecondParameter(record: RouteRecord): void {
    const fix = 'A handler gets the Context, not (req, res). Take one parameter, and return the reply.';
    const problem = 'The handler has a second parameter that no decorator fills';
    this.#logger.warnOf({ code: 'WARN_MISSING_VALUE', problem, places: [record.place], fix });
  }
}
