import { AsyncResource } from 'node:async_hooks';
import type { AnyFunction, HandlerPlan, RouteKind } from '../../core/controllers/handler-planner';
import type { InstancePlan } from '../../core/controllers/injector';
import { HttpError } from '../../engine/errors/http-errors';
import type { ResolvedMiddleware, Responder } from '../../engine/http/chain';
import type { Context } from '../../engine/http/context';
import type { Exchange } from '../../engine/http/exchange';
import { Reply, SWITCHING_PROTOCOLS } from '../../engine/http/response/reply';
import type { RouteRecord } from '../../engine/route/route-record';
import { createValueReader, type ValuePlan } from '../../engine/values/value-plan';

/** A handshake that has passed its guards, and whose controller is built. */
export interface Acceptance {
  readonly ctx: Context;
  readonly handle: (socket: unknown) => unknown;
  /** As the middleware has left it. */
  readonly asyncContext: AsyncResource;
}

const acceptances = new WeakMap<Exchange, Acceptance>();

export function findAcceptance(exchange: Exchange): Acceptance | undefined {
  return acceptances.get(exchange);
}

/** The handler's plan gives the call that remains, which takes the socket once it is open. */
export const SOCKET_KIND: RouteKind = {
  bareParameters: Infinity,
  callFunction: (handler, ctx) => (socket: unknown) => handler(socket, ctx),
  planMethod: createSocketInvoker,
  planFirstSteps: (record) => [planOriginStep(record)],
  planLastStep: planAcceptStep,
};

/** The first step of a WebSocket route. */
function planOriginStep({ origins = [] }: RouteRecord): ResolvedMiddleware {
  const listed = origins.map((origin) => (origin === '*' ? origin : formatOrigin(new URL(origin))));
  const run: ResolvedMiddleware['run'] = (ctx, next) => {
    if (!isOriginAllowed(ctx, listed)) throw new HttpError(403, 'Pages of this origin may not connect.');
    return next();
  };
  return { label: 'origins', run };
}

/** The last step. It answers 101 and leaves the handshake to the adapter, so that middleware may still refuse. */
function planAcceptStep({ run }: HandlerPlan): Responder {
  return async (ctx) => {
    const handle = (await run(ctx)) as Acceptance['handle'];
    acceptances.set(ctx.exchange, { ctx, handle, asyncContext: new AsyncResource('routemark') });
    return new Reply(SWITCHING_PROTOCOLS);
  };
}

/** Reads the values and builds the controller. Gives the call that remains, in which the first hole gets the socket. */
function createSocketInvoker(
  instance: InstancePlan,
  method: string,
  parameters: readonly (ValuePlan | undefined)[],
): (ctx: Context) => Promise<(socket: unknown) => unknown> {
  const plans = [...instance.values, ...parameters.filter((plan) => plan !== undefined)];
  const read = createValueReader(plans, (values) => values);
  // A default value or a wrapping decorator may hide the Context's parameter.
  const positions = [...parameters, undefined];
  const socketIndex = positions.indexOf(undefined);
  return async (ctx) => {
    const values = (await read(ctx)) as unknown[];
    const target = (await instance.get(values, ctx)) as Record<string, AnyFunction>;
    const args = positions.map((plan) => (plan ? values[plans.indexOf(plan)] : ctx));
    return (socket) => target[method]!(...args.with(socketIndex, socket));
  };
}

/** A browser sends cookies with a handshake from any site. Other clients send no Origin. */
function isOriginAllowed(ctx: Context, listed: readonly string[]): boolean {
  const sent = ctx.header('origin');
  if (sent === undefined || listed.includes('*')) return true;
  if (!URL.canParse(sent)) return false;
  const origin = new URL(sent);
  // With the page's scheme, a default port reads the same whether it is written or not.
  const own = `${origin.protocol}//${ctx.host}`;
  return listed.includes(formatOrigin(origin)) || (URL.canParse(own) && new URL(own).host === origin.host);
}

/** `url.origin` is "null" for the schemes of apps and browser extensions. */
function formatOrigin({ protocol, host }: URL): string {
  return `${protocol}//${host}`;
}
