import { describeMiss, HttpError, MethodNotAllowedError, RouteNotFoundError } from '../../engine/errors/http-errors';
import { chain, runMiddleware, type Responder } from '../../engine/http/chain';
import type { Context } from '../../engine/http/context';
import { errorReply, statusReply } from '../../engine/http/response/error-reply';
import { redirect, Reply, type ReplyBody } from '../../engine/http/response/reply';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import type { RouteRecord } from '../../engine/route/route-record';
import { Slot } from '../../engine/support/slot';
import type { MiddlewarePlan } from '../controllers/middleware-planner';
import type { RouteMatch } from '../table/matcher/scan';
import type { Table } from '../table/table';
import { checkRequest } from './check-request';
import type { AppOptions } from './options';
import type { Plans } from './plans';
import type { HookLists } from './plugin';

/** For `trailingSlash: 'redirect'`. */
export const slashRedirects = new Slot<{
  findCanonicalLocation(
    ctx: Context,
    route: CompiledRoute,
    table: Table,
    match: (path: string) => RouteMatch | null,
  ): string | undefined;
}>();

/** What is to answer a request, or the route whose module has to load before that can be said. */
type Choice = { readonly respond: Responder; readonly load?: undefined } | { readonly load: RouteRecord };

/** Matches a request, and runs the app's `use` middleware around whatever is to answer it. */
export class RequestRouter {
  readonly #plans: Plans;
  readonly #tableChoosers: HookLists['chooseTable'];
  readonly #notFound: NonNullable<AppOptions['notFound']>;
  readonly #redirectsSlashes: boolean;
  /** The body of each 404 that the framework around the app is to answer instead. */
  readonly #passedOnBodies = new WeakMap<Context, ReplyBody>();

  constructor(plans: Plans, { notFound = {}, trailingSlash }: AppOptions, hooks: HookLists) {
    this.#tableChoosers = hooks.chooseTable;
    this.#plans = plans;
    this.#notFound = notFound;
    this.#redirectsSlashes = trailingSlash === 'redirect';
  }

  respond(ctx: Context, middleware: readonly MiddlewarePlan[]): Reply | Promise<Reply> {
    let choice: Choice;
    try {
      choice = this.#choose(ctx, middleware);
    } catch (error) {
      choice = { respond: failWith(error) };
    }
    if (choice.load === undefined) return runMiddleware(middleware, ctx, choice.respond);

    const loadBeganAt = performance.now();
    return this.#plans.load(choice.load).then(
      () => {
        // Without the route cache, the start would have taken this time.
        ctx.exchange.lifetime.postponeTimeout(performance.now() - loadBeganAt);
        // Loading a module may have changed the table, so the request is matched again.
        return this.respond(ctx, middleware);
      },
      (error: unknown) => runMiddleware(middleware, ctx, failWith(error)),
    );
  }

  /** True for a 404 that is to be passed on, unless middleware has replaced it. */
  isPassedOn(reply: Reply, ctx: Context): boolean {
    return (
      ctx.exchange.passesOn &&
      reply.status === 404 &&
      reply.body !== undefined &&
      reply.body === this.#passedOnBodies.get(ctx)
    );
  }

  takesUpgrade(ctx: Context): boolean {
    try {
      const host = checkRequest(ctx);
      return this.#chooseTable(ctx, host).matchUpgrade(ctx.target, host) !== null;
    } catch {
      // No route takes a malformed request. Whoever serves it reports the fault.
      return false;
    }
  }

  #chooseTable(ctx: Context, host: string | undefined): Table {
    let { table } = this.#plans;
    for (const choose of this.#tableChoosers) table = choose(table, ctx, host);
    return table;
  }

  #choose(ctx: Context, appMiddleware: readonly MiddlewarePlan[]): Choice {
    const host = checkRequest(ctx);
    const table = this.#chooseTable(ctx, host);
    const isHandshake = table.hasUpgradeRoutes && ctx.method === 'GET' && ctx.exchange.switchProtocols !== undefined;
    const upgradeMatch = isHandshake ? table.matchUpgrade(ctx.target, host) : null;
    const ownMatch = upgradeMatch ?? table.match(ctx.method, ctx.target, host);
    const preflightMatch = ctx.method === 'OPTIONS' ? matchPreflight(ctx, ownMatch, table, host) : null;
    const match = preflightMatch ?? ownMatch;
    const mayWantUpgrade = !match && table.hasUpgradeRoutes && ['GET', 'HEAD'].includes(ctx.method);
    if (mayWantUpgrade && table.matchUpgrade(ctx.target, host)) return { respond: requireUpgrade };
    if (!match) return { respond: () => this.#answerMiss(ctx, table.allowedMethods(ctx.target, host)) };

    const plan = this.#plans.get(match.route);
    if (!plan) return { load: match.route };
    const steps = plan.stepsAfter(appMiddleware);
    const { record } = plan.route;
    ctx.route = record;
    ctx.marks = steps.marks;
    ctx.params = match.params;
    if (record.timeout !== undefined) ctx.exchange.lifetime.setTimeout(record.timeout);

    // A route for every method takes OPTIONS too, so its own middleware and handler answer its preflight.
    if (match.route !== ownMatch?.route) {
      return { respond: chain(steps.running, () => answerOptions(table.allowedMethods(ctx.target, host))) };
    }
    if (this.#redirectsSlashes && ctx.method !== 'OPTIONS') {
      const location = slashRedirects
        .get()
        .findCanonicalLocation(ctx, plan.route, table, (path) => table.match(ctx.method, path, host));
      if (location !== undefined) return { respond: () => redirect(location, 308) };
    }
    return steps;
  }

  #answerMiss(ctx: Context, allowed: string[]): Reply {
    const { method, path } = ctx;
    if (method === 'OPTIONS' && path === '*') return new Reply(204);
    if (method === 'OPTIONS' && allowed.length > 0) return answerOptions(allowed);

    const isKnownPath = allowed.length > 0;
    const passesOn = !isKnownPath && ctx.exchange.passesOn;
    const throws = !passesOn && (ctx.notFoundMode ?? this.#notFound.mode) === 'throw';
    if (isKnownPath) {
      const error = new MethodNotAllowedError(path, method, allowed);
      if (throws) throw error;
      return errorReply(error, path, method);
    }
    if (throws) throw new RouteNotFoundError(path, method, this.#notFound.message);

    // An error that is never thrown would cost more than the rest of the request.
    const reply = statusReply(404, this.#notFound.message ?? describeMiss(path, method), path, method);
    if (passesOn) this.#passedOnBodies.set(ctx, reply.body);
    return reply;
  }
}

/** The `use` middleware sees a failure to match as it sees that of a handler. */
function failWith(error: unknown): Responder {
  return () => {
    throw error;
  };
}

/** The route that a CORS preflight asks about, unless a route names OPTIONS itself. */
function matchPreflight(
  ctx: Context,
  own: RouteMatch | null,
  table: Table,
  host: string | undefined,
): RouteMatch | null {
  const method = ctx.header('access-control-request-method');
  return method && !own?.route.method ? table.match(method, ctx.target, host) : null;
}

function requireUpgrade(ctx: Context): never {
  // HTTP/2 forbids the header.
  if (ctx.node.req.httpVersionMajor !== 2) ctx.setHeader('upgrade', 'websocket');
  throw new HttpError(426, 'This path takes WebSocket connections only.');
}

function answerOptions(methods: readonly string[]): Reply {
  return new Reply(204, undefined, { allow: methods.join(', ') });
}
