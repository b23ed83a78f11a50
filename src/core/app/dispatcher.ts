import { runMiddleware, type Responder } from '../../engine/http/chain';
import { Context, type ContextSettings } from '../../engine/http/context';
import type { Exchange } from '../../engine/http/exchange';
import { EarlyReply } from '../../engine/http/response/early-reply';
import { toOutgoing, waitForFirstChunk, type Outgoing } from '../../engine/http/response/outgoing';
import { SWITCHING_PROTOCOLS, type Reply } from '../../engine/http/response/reply';
import { ChunkReader } from '../../engine/http/response/stream';
import type { AnswerableExchange, RequestDispatcher } from '../../engine/transports/request-dispatcher';
import type { ErrorResponder } from './error-responder';
import type { AppLifecycle } from './lifecycle';
import type { RequestRouter } from './request-router';
import type { ResponseListeners } from './response-listeners';
import type { AppMiddleware } from './planned-route';

/** Nothing for a request that is to be passed on, or that the timeout has answered. */
type Answer = Outgoing | undefined | Promise<Outgoing | undefined>;

export interface DispatcherParts {
  readonly middleware: AppMiddleware;
  readonly settings: ContextSettings;
  readonly timeout: number | undefined;
  readonly router: RequestRouter;
  readonly errors: ErrorResponder;
  readonly listeners: ResponseListeners;
  readonly lifecycle: AppLifecycle;
}

/** The outermost layer of a request: whatever happens inside it, one sound reply comes out. */
export class Dispatcher implements RequestDispatcher {
  readonly #parts: DispatcherParts;
  readonly #route: Responder = (ctx) => this.#parts.router.respond(ctx, this.#parts.middleware.use);

  constructor(parts: DispatcherParts) {
    this.#parts = parts;
  }

  dispatch(exchange: AnswerableExchange): void {
    const { settings, timeout, errors, listeners, lifecycle } = this.#parts;
    const { lifetime } = exchange;
    const ctx = new Context(exchange, settings);
    errors.attach(ctx);
    lifetime.begin(lifecycle.requests);
    if (timeout) lifetime.setTimeout(timeout);
    listeners.attach(ctx);

    let answer: Answer;
    try {
      const reply = this.#respond(ctx);
      if (reply instanceof Promise) {
        this.#waitForReply(ctx, exchange);
        reply.then(
          (settled) => deliver(this.#finish(settled, ctx), exchange),
          (error: unknown) => deliver(this.#fail(error, ctx), exchange),
        );
        return;
      }
      answer = this.#finish(reply, ctx);
    } catch (error) {
      answer = this.#fail(error, ctx);
    }
    if (answer instanceof Promise || lifetime.timeoutError) this.#waitForReply(ctx, exchange);
    deliver(answer, exchange);
  }

  takesUpgrade(exchange: Exchange): boolean {
    return this.#parts.router.takesUpgrade(new Context(exchange, this.#parts.settings));
  }

  #respond(ctx: Context): Reply | Promise<Reply> {
    const { lifecycle, middleware } = this.#parts;
    const admission = lifecycle.admit();
    if (!admission) return runMiddleware(middleware.before, ctx, this.#route);
    return admission.then(() => runMiddleware(middleware.before, ctx, this.#route));
  }

  #waitForReply(ctx: Context, exchange: AnswerableExchange): void {
    const { lifetime } = exchange;
    lifetime.waitForReply(ctx.route !== null, (error) => {
      exchange.discardBody();
      const answer = this.#parts.errors.respondInTime(error, ctx);
      lifetime.holdUntil(answer.then((outgoing) => exchange.send(outgoing)));
    });
  }

  #finish(reply: Reply, ctx: Context): Answer {
    const { exchange } = ctx;
    if (exchange.lifetime.timeoutError || this.#parts.router.isPassedOn(reply, ctx)) return undefined;
    try {
      const handshake = reply.status === SWITCHING_PROTOCOLS ? exchange.switchProtocols?.(reply) : undefined;
      if (handshake) return handshake;
      const outgoing = toOutgoing(reply, exchange, false);
      if (!(outgoing.body instanceof ChunkReader)) return outgoing;
      return waitForFirstChunk(outgoing).catch((error: unknown) => this.#fail(error, ctx));
    } catch (error) {
      return this.#fail(error, ctx);
    }
  }

  #fail(error: unknown, ctx: Context): Answer {
    if (error instanceof EarlyReply) return this.#finish(error.reply, ctx);
    if (!ctx.exchange.lifetime.timeoutError) return this.#parts.errors.respond(error, ctx);
    ctx.exchange.reportUnexpected(error);
    return undefined;
  }
}

/** Sends what the middleware and the handler have come to, unless the timeout has answered first. */
function deliver(answer: Answer, exchange: AnswerableExchange): void {
  if (answer instanceof Promise) {
    answer.then((outgoing) => deliver(outgoing, exchange));
    return;
  }
  const { lifetime } = exchange;
  lifetime.stopTimer();
  try {
    if (!lifetime.timeoutError) exchange.send(answer);
  } finally {
    lifetime.release();
  }
}
