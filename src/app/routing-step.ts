import type { RoutePlan } from '../controllers/planner';
import { MethodNotAllowedError, RouteNotFoundError } from '../errors/http-errors';
import { chain, type ResolvedMiddleware, type Responder } from '../http/chain';
import type { Context } from '../http/context';
import { errorReply } from '../http/response/error-reply';
import { redirect, Reply } from '../http/response/reply';
import { dropTrailingSlash } from '../pattern/text';
import { writePath } from '../routing/generate';
import { readRoute, type RouteMatch } from '../routing/matcher/scan';
import type { Table } from '../routing/table';
import { isLocalPath, splitTarget } from '../routing/target';
import { checkRequest } from './check-request';
import type { AppOptions } from './options';
import type { Plans } from './plans';

/** Matches a request, and leaves in `ctx.step` what is to answer it inside the `use` middleware. */
export class Routing {
  readonly #plans: Plans;
  readonly #notFound: NonNullable<AppOptions['notFound']>;
  readonly #redirects: boolean;

  constructor(plans: Plans, { notFound = {}, trailingSlash }: AppOptions) {
    this.#plans = plans;
    this.#notFound = notFound;
    this.#redirects = trailingSlash === 'redirect';
  }

  stepThrough(links: readonly ResolvedMiddleware[]): Responder {
    const inner: Responder = chain(links, (ctx) => (ctx.step as Responder)(ctx));
    const step: Responder = (ctx) => {
      try {
        const loading = this.#choose(ctx);
        if (loading)
          return loading.then(
            () => step(ctx),
            (error: unknown) => inner(failing(ctx, error)),
          );
      } catch (error) {
        failing(ctx, error);
      }
      return inner(ctx);
    };
    return step;
  }

  /** Gives a promise when a module has to load first. */
  #choose(ctx: Context): Promise<void> | undefined {
    const host = checkRequest(ctx);
    const { table } = this.#plans;
    const match = table.match(ctx.method, ctx.target, host);
    const asked = ctx.method === 'OPTIONS' ? preflightMatch(ctx, match, table, host) : null;
    const chosen = asked ?? match;
    if (!chosen) return void (ctx.step = () => this.#miss(ctx, table.allowedMethods(ctx.target, host)));

    const plan = this.#plans.get(chosen.route);
    if (!plan) return this.#plans.load(chosen.route);
    ctx.route = plan.route.record;
    ctx.params = chosen.params;
    // A route for every method takes OPTIONS too, so its own middleware and handler answer its preflight.
    if (asked && asked.route !== match?.route)
      ctx.step = chain(plan.middleware, () => allow(table.allowedMethods(ctx.target, host)));
    else ctx.step = (this.#redirects && ctx.method !== 'OPTIONS' && slashRedirect(ctx, plan, table)) || plan.step;
    return undefined;
  }

  #miss(ctx: Context, allowed: string[]): Reply {
    const { method, path } = ctx;
    if (method === 'OPTIONS' && path === '*') return new Reply(204);
    if (method === 'OPTIONS' && allowed.length > 0) return allow(allowed);
    const error =
      allowed.length > 0
        ? new MethodNotAllowedError(path, method, allowed)
        : new RouteNotFoundError(path, method, this.#notFound.message);
    const passesOn = allowed.length === 0 && ctx.exchange.passesOn;
    if (!passesOn && (ctx.notFoundMode ?? this.#notFound.mode) === 'throw') throw error;
    const reply = errorReply(error, path, method);
    if (passesOn) ctx.missBody = reply.body;
    return reply;
  }
}

function failing(ctx: Context, error: unknown): Context {
  ctx.step = () => {
    throw error;
  };
  return ctx;
}

/** The route that a CORS preflight asks about, unless a route names OPTIONS itself. */
function preflightMatch(
  ctx: Context,
  own: RouteMatch | null,
  table: Table,
  host: string | undefined,
): RouteMatch | null {
  const method = ctx.header('access-control-request-method');
  return method && !own?.route.method ? table.match(method, ctx.target, host) : null;
}

function allow(methods: readonly string[]): Reply {
  return new Reply(204, undefined, { allow: methods.join(', ') });
}

/** A 308 to the route's own spelling, if the request's trailing slash differs from it. */
function slashRedirect(ctx: Context, { route }: RoutePlan, { options }: Table): Responder | undefined {
  // After a rewrite, the route's spelling is not one that the client could ask for.
  if (ctx.target !== ctx.exchange.target) return undefined;
  const { path, query } = splitTarget(ctx.target);
  const hasSlash = dropTrailingSlash(path) !== path;
  if (!hasSlash && !route.variants.some(({ trailingSlash }) => trailingSlash)) return undefined;
  const { variant, values } = readRoute(route, path, options)!;
  // `/docs[/]` has both spellings.
  const spellings = route.variants.filter(({ segments }) => segments.length === variant.segments.length);
  if (variant.emptyParam || spellings.some(({ trailingSlash }) => trailingSlash === hasSlash)) return undefined;
  const location = ctx.prefix + writePath(route, variant.parts, new Map(values));
  if (!isLocalPath(location) || location.endsWith('/') === hasSlash) return undefined;
  return () => redirect(query ? `${location}?${query}` : location, 308);
}
