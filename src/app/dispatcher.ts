import type { RequestDispatcher } from '../adapters/request-dispatcher';
import { runMiddleware, type ResolvedMiddleware, type Responder } from '../http/chain';
import { Context, type ContextSettings } from '../http/context';
import type { Exchange } from '../http/exchange';
import { toOutgoing, waitForFirstChunk, type Outgoing } from '../http/response/outgoing';
import { Reply } from '../http/response/reply';
import { ChunkReader } from '../http/response/stream';
import type { ErrorResponder } from './error-responder';
import type { AppLifecycle } from './lifecycle';
import type { RequestRouter } from './request-router';

/** Nothing for a request that is to be passed on. */
type DispatchResult = Outgoing | undefined | Promise<Outgoing | undefined>;

/** The middleware of `app.before` and `app.use`. A list is replaced, never changed, so a running request keeps its own. */
export interface AppMiddleware {
  readonly before: readonly ResolvedMiddleware[];
  readonly use: readonly ResolvedMiddleware[];
}

/** The outermost layer of a request: whatever happens inside it, one sound reply comes out. */
export class Dispatcher implements RequestDispatcher {
  readonly #middleware: AppMiddleware;
  readonly #settings: ContextSettings;
  readonly #router: RequestRouter;
  readonly #errors: ErrorResponder;
  readonly #lifecycle: AppLifecycle;
  readonly #route: Responder = (ctx) => this.#router.respond(ctx, this.#middleware.use);

  constructor(
    middleware: AppMiddleware,
    settings: ContextSettings,
    router: RequestRouter,
    errors: ErrorResponder,
    lifecycle: AppLifecycle,
  ) {
    this.#lifecycle = lifecycle;
    this.#middleware = middleware;
    this.#settings = settings;
    this.#router = router;
    this.#errors = errors;
  }

  dispatch(exchange: Exchange): DispatchResult {
    const ctx = new Context(exchange, this.#settings);
    const starting = this.#lifecycle.start();
    if (!starting) return this.#respond(ctx);
    return starting.then(
      () => this.#respond(ctx),
      (error: unknown) => this.#errors.respond(error, ctx),
    );
  }

  #respond(ctx: Context): DispatchResult {
    try {
      const reply = runMiddleware(this.#middleware.before, ctx, this.#route);
      if (reply instanceof Reply) return this.#finish(reply, ctx);
      return reply.then(
        (settled) => this.#finish(settled, ctx),
        (error: unknown) => this.#errors.respond(error, ctx),
      );
    } catch (error) {
      return this.#errors.respond(error, ctx);
    }
  }

  report(error: unknown, exchange: Exchange): void {
    this.#errors.report(error, exchange);
  }

  #finish(reply: Reply, ctx: Context): DispatchResult {
    if (this.#router.isPassedOn(reply, ctx)) return undefined;
    try {
      const outgoing = toOutgoing(reply, ctx, false);
      if (!(outgoing.body instanceof ChunkReader)) return outgoing;
      return waitForFirstChunk(outgoing).catch((error: unknown) => this.#errors.respond(error, ctx));
    } catch (error) {
      return this.#errors.respond(error, ctx);
    }
  }
}
