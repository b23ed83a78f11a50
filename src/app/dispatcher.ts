import type { RequestDispatcher } from '../adapters/request-dispatcher';
import { HttpError } from '../errors/http-errors';
import type { Responder } from '../http/chain';
import { Context, type ContextSettings } from '../http/context';
import type { Exchange } from '../http/exchange';
import { errorReply, withRequiredHeader } from '../http/response/error-reply';
import { toOutgoing, type Outgoing } from '../http/response/outgoing';
import { Reply } from '../http/response/reply';
import { ChunkReader } from '../http/response/stream';
import { toReply } from '../http/response/to-reply';
import { splitTarget } from '../routing/target';
import { logError, type Logger } from '../support/logger';
import { andThen } from '../support/promises';
import type { AppOptions } from './options';

type Result = Outgoing | undefined | Promise<Outgoing | undefined>;

/** The outermost layer of a request: whatever happens inside it, one sound reply comes out. */
export class Dispatcher implements RequestDispatcher {
  /** The `before` middleware, around routing. */
  step: Responder;
  readonly #site: ContextSettings;
  readonly #logger: Logger;
  readonly #onError: AppOptions['onError'];

  constructor(step: Responder, site: ContextSettings, logger: Logger, onError: AppOptions['onError']) {
    this.step = step;
    this.#site = site;
    this.#logger = logger;
    this.#onError = onError;
  }

  dispatch(exchange: Exchange): Result {
    const ctx = new Context(exchange, this.#site);
    try {
      const reply = this.step(ctx);
      if (reply instanceof Reply) return this.#finish(reply, ctx);
      return reply.then(
        (settled) => this.#finish(settled, ctx),
        (error: unknown) => this.#fail(error, ctx),
      );
    } catch (error) {
      return this.#fail(error, ctx);
    }
  }

  report(error: unknown, { method, target }: Exchange): void {
    // The query may hold secrets.
    logError(this.#logger, error, `${method} ${splitTarget(target).path} failed`);
  }

  #finish(reply: Reply, ctx: Context): Result {
    if (ctx.missBody !== undefined && reply.body === ctx.missBody && reply.status === 404) return undefined;
    try {
      const outgoing = toOutgoing(reply, ctx, false);
      return outgoing.body instanceof ChunkReader
        ? primed(outgoing).catch((error: unknown) => this.#fail(error, ctx))
        : outgoing;
    } catch (error) {
      return this.#fail(error, ctx);
    }
  }

  #fail(error: unknown, ctx: Context): Result {
    const onError = this.#onError;
    if (!onError) return this.#standard(error, ctx);
    const answer = (value: unknown): Result => {
      if (value === undefined) return this.#standard(error, ctx);
      const reply = toReply(value, ctx.exchange);
      // A bare value is the body of the error, not a success.
      if (typeof (value as Partial<Reply> | null)?.status !== 'number' || !('headers' in (value as object))) {
        reply.status = error instanceof HttpError ? error.status : 500;
      }
      return primed(toOutgoing(withRequiredHeader(reply, error), ctx, true));
    };
    return new Promise<Outgoing | undefined>((resolve) => resolve(andThen(onError(error, ctx), answer))).catch(
      (second: unknown) => {
        // Throwing the error on, or an HttpError in its place, is a way to choose the standard reply.
        if (second !== error && !(second instanceof HttpError) && !(error instanceof HttpError))
          this.report(error, ctx.exchange);
        return this.#standard(second, ctx);
      },
    );
  }

  #standard(error: unknown, ctx: Context): Outgoing {
    const { exchange } = ctx;
    const isExpected =
      error instanceof HttpError ? error.status < 500 || error.cause === undefined : isAbort(error, exchange);
    if (!isExpected) this.report(error, exchange);
    const send = (thrown: unknown): Outgoing => toOutgoing(errorReply(thrown, ctx.path, ctx.method), ctx, true);
    try {
      return send(error);
    } catch (second) {
      // The error's own `issues` may be what cannot be sent.
      this.report(second, exchange);
      return send(undefined);
    }
  }
}

/** An event stream may be silent for long, and its client waits for the head. */
async function primed(outgoing: Outgoing): Promise<Outgoing> {
  const { body, headers } = outgoing;
  if (body instanceof ChunkReader && !String(headers['content-type']).startsWith('text/event-stream'))
    await body.prime();
  return outgoing;
}

function isAbort(error: unknown, exchange: Exchange): boolean {
  const { name, code } = (error ?? {}) as { name?: unknown; code?: unknown };
  return (name === 'AbortError' || code === 'ERR_STREAM_PREMATURE_CLOSE') && exchange.signal.aborted;
}
