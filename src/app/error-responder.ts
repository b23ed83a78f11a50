import { toHttpError } from '../errors/foreign-errors';
import type { Context } from '../http/context';
import type { Exchange } from '../http/exchange';
import { errorReply, withRequiredHeaders } from '../http/response/error-reply';
import { toOutgoing, waitForFirstChunk, type Outgoing } from '../http/response/outgoing';
import { hasOwnStatus, toReply } from '../http/response/to-reply';
import { splitTarget } from '../routing/target';
import { logError, type Logger } from '../support/logger';
import { getCode, getErrorName } from '../support/thrown';
import type { AppOptions } from './options';
import type { RequestLog } from './request-log';

type OnError = NonNullable<AppOptions['onError']>;

/** Turns whatever was thrown into a reply, through the app's `onError` if it has one, and logs what is unexpected. */
export class ErrorResponder {
  readonly #logger: Logger;
  readonly #onError: OnError | undefined;
  readonly #requests: RequestLog;

  constructor(logger: Logger, onError: OnError | undefined, requests: RequestLog) {
    this.#requests = requests;
    this.#logger = logger;
    this.#onError = onError;
  }

  /** Never throws or rejects. */
  respond(error: unknown, ctx: Context): Outgoing | Promise<Outgoing> {
    this.#requests.noteError(ctx.exchange, error);
    return this.#requests.runInContext(ctx.exchange, () =>
      this.#onError ? this.#askApp(this.#onError, error, ctx) : this.#standardReply(error, ctx),
    );
  }

  report(error: unknown, exchange: Exchange): void {
    // The query may hold secrets.
    const message = `${exchange.method} ${splitTarget(exchange.target).path} failed`;
    this.#requests.noteError(exchange, error);
    this.#requests.runInContext(exchange, () => logError(this.#logger, error, message));
  }

  async #askApp(onError: OnError, error: unknown, ctx: Context): Promise<Outgoing> {
    const known = toHttpError(error);
    let hasAnswered = false;
    try {
      const returned = await onError(error, ctx);
      if (returned === undefined) return this.#standardReply(error, ctx);

      hasAnswered = true;
      const reply = await toReply(returned, ctx.exchange);
      // A bare value is the body of the error, not a success.
      if (!hasOwnStatus(returned)) reply.status = known?.status ?? 500;
      const outgoing = await waitForFirstChunk(toOutgoing(withRequiredHeaders(reply, known), ctx, true));
      if (outgoing.status >= 500 && !isExpected(error, ctx.exchange)) this.report(error, ctx.exchange);
      return outgoing;
    } catch (thrown) {
      // Throwing the error on, or an HttpError in its place, is a way to choose the standard reply.
      const chosen = toHttpError(thrown);
      const isExplained = chosen !== undefined && (chosen.status < 500 || chosen.cause !== undefined);
      // An error page that is missing must not hide the error that it was for.
      const isHidden = thrown !== error && (hasAnswered || !isExplained);
      if (isHidden && !isExpected(error, ctx.exchange)) this.report(error, ctx.exchange);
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
export function isExpected(error: unknown, exchange: Exchange): boolean {
  const known = toHttpError(error);
  if (known) return known.status < 500 || known.cause === undefined;
  const isCutOff = getErrorName(error) === 'AbortError' || getCode(error) === 'ERR_STREAM_PREMATURE_CLOSE';
  return isCutOff && exchange.signal.aborted;
}
