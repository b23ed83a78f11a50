import type { RequestDispatcher } from '../adapters/request-dispatcher';
import { findAcceptance, SWITCHING_PROTOCOLS } from '../controllers/upgrade';
import { runMiddleware, type ResolvedMiddleware, type Responder } from '../http/chain';
import { Context, type ContextSettings } from '../http/context';
import type { Exchange } from '../http/exchange';
import { toOutgoing, waitForFirstChunk, type Outgoing } from '../http/response/outgoing';
import type { Reply } from '../http/response/reply';
import { ChunkReader } from '../http/response/stream';
import type { ErrorResponder } from './error-responder';
import type { AppLifecycle } from './lifecycle';
import type { RequestLog } from './request-log';
import type { RequestRouter } from './request-router';

/** Nothing for a request that is to be passed on. */
type DispatchResult = Outgoing | undefined | Promise<Outgoing | undefined>;

/** The middleware of `app.before` and `app.use`. A list is replaced, never changed, so a running request keeps its own. */
export interface AppMiddleware {
  readonly before: readonly ResolvedMiddleware[];
  readonly use: readonly ResolvedMiddleware[];
}

export interface DispatcherParts {
  readonly middleware: AppMiddleware;
  readonly settings: ContextSettings;
  readonly router: RequestRouter;
  readonly errors: ErrorResponder;
  readonly requests: RequestLog;
  readonly lifecycle: AppLifecycle;
}

/** The outermost layer of a request: whatever happens inside it, one sound reply comes out. */
export class Dispatcher implements RequestDispatcher {
  readonly #parts: DispatcherParts;
  readonly #route: Responder = (ctx) => this.#parts.router.respond(ctx, this.#parts.middleware.use);

  constructor(parts: DispatcherParts) {
    this.#parts = parts;
  }

  dispatch(exchange: Exchange): DispatchResult {
    const { settings, requests, lifecycle } = this.#parts;
    const ctx = new Context(exchange, settings);
    requests.begin(ctx);
    const starting = lifecycle.start();
    if (!starting) return this.#respond(ctx);
    return starting.then(
      () => this.#respond(ctx),
      (error: unknown) => this.#parts.errors.respond(error, ctx),
    );
  }

  #respond(ctx: Context): DispatchResult {
    try {
      const reply = runMiddleware(this.#parts.middleware.before, ctx, this.#route);
      if (!(reply instanceof Promise)) return this.#finish(reply, ctx);
      return reply.then(
        (settled) => this.#finish(settled, ctx),
        (error: unknown) => this.#parts.errors.respond(error, ctx),
      );
    } catch (error) {
      return this.#parts.errors.respond(error, ctx);
    }
  }

  takesUpgrade(exchange: Exchange): boolean {
    return this.#parts.router.takesUpgrade(new Context(exchange, this.#parts.settings));
  }

  report(error: unknown, exchange: Exchange): void {
    this.#parts.errors.report(error, exchange);
  }

  #finish(reply: Reply, ctx: Context): DispatchResult {
    if (this.#parts.router.isPassedOn(reply, ctx)) return undefined;
    try {
      if (reply.status === SWITCHING_PROTOCOLS && findAcceptance(ctx.exchange)) return toHandshake(reply, ctx);
      const outgoing = toOutgoing(reply, ctx, false);
      if (!(outgoing.body instanceof ChunkReader)) return outgoing;
      return waitForFirstChunk(outgoing).catch((error: unknown) => this.#parts.errors.respond(error, ctx));
    } catch (error) {
      return this.#parts.errors.respond(error, ctx);
    }
  }
}

/** `toOutgoing` refuses a 101, so the headers are worked out as for a 204. */
function toHandshake(reply: Reply, ctx: Context): Outgoing {
  const bodiless = reply.copy();
  bodiless.status = 204;
  return { ...toOutgoing(bodiless, ctx, false), status: SWITCHING_PROTOCOLS };
}
