import { fault, Faults, formatFault, type Place } from '../errors/faults';
import type { RouterError } from '../errors/router-error';
import { chain, type ResolvedMiddleware, type Responder } from '../http/chain';
import type { Context } from '../http/context';
import { checkDeclaredSize } from '../http/request/read-bytes';
import type { Injector, InstancePlan } from '../injection/injector';
import { locateClass } from '../injection/locate-class';
import type { CompiledRoute } from '../routing/compiled-route';
import { isUpgradeRoute } from '../routing/fields';
import { describeHandler, isExpressMiddleware, type Middleware } from '../routing/handler';
import type { RouteRecord } from '../routing/route-record';
import { isClass, type Class } from '../support/classes';
import { suggest } from '../support/did-you-mean';
import type { Logger } from '../support/logger';
import { andThen, isThenable } from '../support/promises';
import { isPlainObject, isString } from '../support/type-guards';
import type { ValuePlan } from '../values/value-plan';
import type { ClassIndex } from './class-index';
import { hasMethod, listMethods, mentionsAssignment } from './class-members';
import { collectGuards, findClassGroup } from './class-routes';
import { resolveHandler, type HandlerTarget } from './handler-target';
import { countContextParameters, createInvoker, createSocketInvoker, planParameters } from './invocation';
import { listDeclaredReplies, planReplies, type DeclaredReply } from './returns';
import { planUpgrade } from './upgrade';

/** Everything about serving one route, worked out before its first request. */
export interface RoutePlan {
  readonly route: CompiledRoute;
  readonly middleware: readonly MiddlewarePlan[];
  readonly handler: HandlerPlan;
  readonly replies: readonly DeclaredReply[];
  /** The middleware, then the handler. */
  readonly respond: Responder;
}

export interface MiddlewarePlan extends ResolvedMiddleware {
  readonly type?: Class;
  /** What a middleware class reads from the request. */
  readonly values?: readonly ValuePlan[];
  /** What it adds to the operations that it guards. */
  readonly openapi?: Record<string, unknown>;
}

export interface HandlerPlan {
  /** For a WebSocket route, it gives the function that takes the socket. */
  readonly run: (ctx: Context) => unknown;
  /** Missing for a function. */
  readonly type?: Class;
  readonly method?: string;
  readonly instance?: InstancePlan;
  readonly parameters?: readonly ValuePlan[];
}

type AnyFunction = (...args: unknown[]) => unknown;

/** Turns the handlers and middleware that routes name into functions. */
export class Planner {
  readonly #injector: Injector;
  readonly #classes: ClassIndex;
  readonly #logger: Logger;
  readonly #aliases: Readonly<Record<string, Middleware | readonly Middleware[]>>;

  constructor(
    injector: Injector,
    classes: ClassIndex,
    aliases: Readonly<Record<string, Middleware | readonly Middleware[]>>,
    logger: Logger,
  ) {
    this.#logger = logger;
    this.#injector = injector;
    this.#classes = classes;
    this.#aliases = aliases;
  }

  /** Call it before the routes of a new table are planned. */
  reset(): void {
    this.#injector.forgetPlans();
  }

  planRoute(route: CompiledRoute): RoutePlan {
    const { record } = route;
    const faults = new Faults();
    const target = faults.attempt(() => resolveHandler(record, this.#classes, this.#injector));
    const handler = faults.empty ? faults.attempt(() => this.#planHandler(target, route)) : undefined;
    const middleware = listMiddleware(record, target).flatMap(
      (each) => faults.attempt(() => this.planMiddleware(each, () => record.place, route)) ?? [],
    );
    const replies = faults.attempt(() => listDeclaredReplies(record, target)) ?? [];
    faults.throwIfAny();

    if (isUpgradeRoute(record)) {
      return { route, middleware, handler: handler!, replies, respond: planUpgrade(record, middleware, handler!.run) };
    }

    const makeReply = planReplies(replies);
    const { run } = handler!;
    const innermost: Responder = (ctx) => {
      const { exchange } = ctx;
      checkDeclaredSize(exchange, ctx.bodyLimit);
      const result = run(ctx);
      return isThenable(result)
        ? Promise.resolve(result).then((value) => makeReply(value, exchange))
        : makeReply(result, exchange);
    };
    return { route, middleware, handler: handler!, replies, respond: chain(middleware, innermost) };
  }

  /** Gives a list, because an alias may stand for several middleware. */
  planMiddleware(
    middleware: Middleware,
    place: () => Place,
    route?: CompiledRoute,
    aliases: readonly string[] = [],
  ): MiddlewarePlan[] {
    const refuse = (problem: string, fix: string): never => {
      throw fault('ERR_MIDDLEWARE', problem, place(), fix);
    };
    if (isString(middleware)) {
      if (aliases.includes(middleware)) {
        refuse(`The middleware alias "${middleware}" stands for itself`, 'Break the circle.');
      }
      if (!Object.hasOwn(this.#aliases, middleware)) {
        const known = suggest(middleware, Object.keys(this.#aliases));
        refuse(
          `Unknown middleware "${middleware}"`,
          `${known} Aliases are an option of the app: middleware: { ${JSON.stringify(middleware)}: ... }.`,
        );
      }
      return [this.#aliases[middleware]!]
        .flat()
        .flatMap((each) => this.planMiddleware(each, place, route, [...aliases, middleware]));
    }
    const label = aliases.at(-1) ?? describeHandler(middleware);
    const described: unknown =
      Reflect.get(middleware, 'openapi') ?? Reflect.get(middleware.constructor ?? {}, 'openapi');
    const openapi = isPlainObject(described) ? described : undefined;
    if (isClass(middleware)) {
      const instance = this.#injector.plan(middleware, {
        route,
        isMiddleware: true,
        place: () => locateClass(middleware, place().source),
      });
      if (!hasMethod(middleware, 'handle')) {
        const problem = `The middleware ${middleware.name} has no method "handle"`;
        this.#reportMissing(
          middleware,
          'handle',
          fault('ERR_MIDDLEWARE', problem, place(), 'Give it handle(ctx, next).'),
        );
      }
      return [
        { label, openapi, run: createInvoker(instance, 'handle', []), type: middleware, values: instance.values },
      ];
    }
    if (typeof middleware !== 'function') return [{ label, openapi, run: (ctx, next) => middleware.handle(ctx, next) }];
    if (isExpressMiddleware(middleware)) {
      refuse(
        `The middleware ${label} takes (req, res, next)`,
        'Wrap Express middleware in fromExpress(), or in fromConnect() if it needs only node:http.',
      );
    }
    return [{ label, openapi, run: middleware }];
  }

  /** Where the class may yet set the method, as through an alias of `this`, the app starts with a warning. */
  #reportMissing(type: Class, method: string, error: RouterError): void {
    if (!mentionsAssignment(type, method)) throw error;
    this.#logger.warn(error.message);
  }

  #warnOfSecondParameter(record: RouteRecord): void {
    const fix = 'A handler gets the Context, not (req, res). Take one parameter, and return the reply.';
    this.#logger.warn(formatFault('The handler has a second parameter that no decorator fills', [record.place], fix));
  }

  /** A function in the container has the lifetime of its registration, so it may hold the services of one request. */
  #planRegisteredFunction({ type, token }: HandlerTarget, route: CompiledRoute): HandlerPlan {
    const { record } = route;
    const options = { route, scoped: record.scope === 'request', place: () => record.place };
    const { get } = this.#injector.plan(type, options, token);
    const call = isUpgradeRoute(record)
      ? (run: AnyFunction, ctx: Context) => (socket: unknown) => run(socket, ctx)
      : (run: AnyFunction, ctx: Context) => run(ctx);
    return { run: (ctx) => andThen(get([], ctx), (run) => call(run as AnyFunction, ctx)) };
  }

  #planHandler(target: HandlerTarget | undefined, route: CompiledRoute): HandlerPlan {
    const { record } = route;
    const isUpgrade = isUpgradeRoute(record);
    if (!target) {
      const run = record.handler as AnyFunction;
      if (!isUpgrade && run.length > 1) this.#warnOfSecondParameter(record);
      return { run: isUpgrade ? (ctx) => (socket: unknown) => run(socket, ctx) : run };
    }
    if (target.isFunction) return this.#planRegisteredFunction(target, route);
    const { type, method, token, object } = target;
    // `Object` says nothing of the methods that the instance will have.
    if (!object && (type as unknown) !== Object && !hasMethod(type, method)) {
      const problem = `${type.name} has no method "${method}"`;
      this.#reportMissing(
        type,
        method,
        fault('ERR_HANDLER', problem, record.place, suggest(method, listMethods(type))),
      );
    }
    const faults = new Faults();
    const options = {
      route,
      scoped: (record.scope ?? findClassGroup(type).scope) === 'request',
      place: () => locateClass(type, record.source),
    };
    const instance = object
      ? { values: [], get: () => object }
      : faults.attempt(() => this.#injector.plan(type, options, token));
    const parameters = faults.attempt(() => planParameters(type, method, route, this.#injector));
    faults.throwIfAny();
    if (!isUpgrade && countContextParameters(type, method, parameters!) > 1) this.#warnOfSecondParameter(record);
    return {
      type,
      method,
      instance,
      parameters: parameters!.filter((plan) => plan !== undefined),
      run: (isUpgrade ? createSocketInvoker : createInvoker)(instance!, method, parameters!),
    };
  }
}

/** A route's middleware, with the guards of its handler's class between the groups' middleware and its own. */
function listMiddleware({ middleware, origin }: RouteRecord, target: HandlerTarget | undefined): readonly Middleware[] {
  if (!target || origin.guarded) return middleware;
  const guards = collectGuards(target.type, target.method).filter((guard) => !middleware.includes(guard));
  return middleware.toSpliced(origin.groupMiddleware ?? 0, 0, ...guards);
}
