import { HttpError } from '../errors/http-errors';
import type { Context } from '../http/context';
import type { Exchange } from '../http/exchange';
import { errorReply, withRequiredHeader } from '../http/response/error-reply';
import { toOutgoing, waitForFirstChunk, type Outgoing } from '../http/response/outgoing';
import { hasOwnStatus, toReply } from '../http/response/to-reply';
import { splitTarget } from '../routing/target';
import { logError, type Logger } from '../support/logger';
import type { AppOptions } from './options';

type OnError = NonNullable<AppOptions['onError']>;

/** Turns whatever was thrown into a reply, through the app's `onError` if it has one, and logs what is unexpected. */
export class ErrorResponder {
  readonly #logger: Logger;
  readonly #onError: OnError | undefined;

  constructor(logger: Logger, onError: OnError | undefined) {
    this.#logger = logger;
    this.#onError = onError;
  }

  /** Never throws or rejects. */
  respond(error: unknown, ctx: Context): Outgoing | Promise<Outgoing> {
    return this.#onError ? this.#askApp(this.#onError, error, ctx) : this.#standardReply(error, ctx);
  }

  report(error: unknown, { method, target }: Exchange): void {
    // The query may hold secrets.
    logError(this.#logger, error, `${method} ${splitTarget(target).path} failed`);
  }

  async #askApp(onError: OnError, error: unknown, ctx: Context): Promise<Outgoing> {
    try {
      const returned = await onError(error, ctx);
      if (returned === undefined) return this.#standardReply(error, ctx);

      const reply = toReply(returned, ctx.exchange);
      // A bare value is the body of the error, not a success.
      if (!hasOwnStatus(returned)) reply.status = error instanceof HttpError ? error.status : 500;
      return await waitForFirstChunk(toOutgoing(withRequiredHeader(reply, error), ctx, true));
    } catch (thrown) {
      // Throwing the error on, or an HttpError in its place, is a way to choose the standard reply.
      const isDeliberate = thrown === error || thrown instanceof HttpError;
      if (!isDeliberate && !(error instanceof HttpError)) this.report(error, ctx.exchange);
      return this.#standardReply(thrown, ctx);
    }
  }

  #standardReply(error: unknown, ctx: Context): Outgoing {
    const { exchange, path, method } = ctx;
    if (!isExpected(error, exchange)) this.report(error, exchange);
    try {
      return toOutgoing(errorReply(error, path, method), ctx, true);
    } catch (failure) {
      // The error's own `issues` may be what cannot be sent.
      this.report(failure, exchange);
      return toOutgoing(errorReply(undefined, path, method), ctx, true);
    }
  }
}

/** An answer that the app chose, or the consequence of a client that left. */
function isExpected(error: unknown, exchange: Exchange): boolean {
  if (error instanceof HttpError) return error.status < 500 || error.cause === undefined;
  const { name, code } = (error ?? {}) as { name?: unknown; code?: unknown };
  return (name === 'AbortError' || code === 'ERR_STREAM_PREMATURE_CLOSE') && exchange.signal.aborted;
}
