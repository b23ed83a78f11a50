import { AsyncResource } from 'node:async_hooks';
import { HttpError } from '../errors/http-errors';
import { chain, type ResolvedMiddleware, type Responder } from '../http/chain';
import type { Context } from '../http/context';
import type { Exchange } from '../http/exchange';
import { Reply } from '../http/response/reply';
import type { RouteRecord } from '../routing/route-record';

export const SWITCHING_PROTOCOLS = 101;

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

/** Answers 101 and leaves the handshake to the adapter, so that middleware may still refuse on its way out. */
export function planUpgrade(
  { origins = [] }: RouteRecord,
  middleware: readonly ResolvedMiddleware[],
  prepare: (ctx: Context) => unknown,
): Responder {
  const listed = origins.map((origin) => (origin === '*' ? origin : formatOrigin(new URL(origin))));
  const respond = chain(middleware, async (ctx) => {
    const handle = (await prepare(ctx)) as Acceptance['handle'];
    acceptances.set(ctx.exchange, { ctx, handle, asyncContext: new AsyncResource('routemark') });
    return new Reply(SWITCHING_PROTOCOLS);
  });
  return (ctx) => {
    if (!isOriginAllowed(ctx, listed)) throw new HttpError(403, 'Pages of this origin may not connect.');
    return respond(ctx);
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
