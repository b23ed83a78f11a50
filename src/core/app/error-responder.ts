import { toHttpError } from '../../engine/errors/foreign-errors';
import type { Context } from '../../engine/http/context';
import type { Exchange, Reporter } from '../../engine/http/exchange';
import { errorReply, withRequiredHeaders } from '../../engine/http/response/error-reply';
import { headerOrder } from '../../engine/http/response/header-order';
import { toOutgoing, waitForFirstChunk, type Outgoing } from '../../engine/http/response/outgoing';
import { toRenderedReply } from '../../engine/http/response/to-reply';
import { splitTarget } from '../../engine/route/target';
import { logError, type ErrorLogger } from '../../engine/support/logger';
import { ignore } from '../../engine/support/promises';
import type { AppOptions } from './options';
import type { HookLists } from './plugin';

type OnError = NonNullable<AppOptions['onError']>;

// Enough to read or render an error page.
const LONGEST_ON_ERROR_MS = 500;

/** Turns whatever was thrown into a reply, through the app's `onError` if it has one, and logs what is unexpected. */
export class ErrorResponder implements Reporter {
  readonly #logger: ErrorLogger;
  readonly #onError: OnError | undefined;
  readonly #hooks: HookLists;

  constructor(logger: ErrorLogger, onError: OnError | undefined, hooks: HookLists) {
    this.#hooks = hooks;
    this.#logger = logger;
    this.#onError = onError;
  }

  /** Has the request's errors come here. */
  attach(ctx: Context): void {
    const { exchange } = ctx;
    const hooks = this.#hooks.onError;
    exchange.reporter = this;
    if (hooks.length === 0) return;
    const tellHooks = (error: unknown): void => hooks.forEach((hook) => hook(error, ctx));
    exchange.onUnexpected = tellHooks;
  }

  /** Never throws or rejects. */
  respond(error: unknown, ctx: Context): Outgoing | Promise<Outgoing> {
    noteError(error, ctx.exchange);
    let answer = ctx.exchange.lifetime.runInAsyncContext(() =>
      this.#onError ? askApp(this.#onError, error, ctx) : makeStandardReply(error, ctx),
    );
    for (const revise of this.#hooks.onErrorReply) {
      answer = Promise.resolve(answer).then((outgoing) =>
        revise(outgoing, error, ctx).catch((failure: unknown) => {
          this.report(failure, ctx.exchange);
          return outgoing;
        }),
      );
    }
    return answer;
  }

  /** For the timeout's reply: `onError` may be waiting for the very thing that the handler is stuck on. */
  respondInTime(error: unknown, ctx: Context): Promise<Outgoing> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => resolve(makeStandardReply(error, ctx)), LONGEST_ON_ERROR_MS);
      const answer = Promise.resolve(this.respond(error, ctx));
      ctx.exchange.lifetime.holdUntil(answer.then(resolve).then(() => clearTimeout(timer)));
    });
  }

  report(error: unknown, exchange: Exchange): void {
    // The query may hold secrets.
    const message = `${exchange.method} ${splitTarget(exchange.target).path} failed`;
    noteError(error, exchange);
    exchange.lifetime.runInAsyncContext(() => logError(this.#logger, error, message));
  }
}

function noteError(error: unknown, exchange: Exchange): void {
  const { lifetime } = exchange;
  if (lifetime.error !== error && !exchange.isExpected(error)) exchange.onUnexpected?.(error);
  lifetime.error ??= error;
}

/** Gives what a 5xx calls to drop the headers of the reply that failed. */
function watchHeaders(exchange: Exchange): () => void {
  exchange.reply = undefined;
  const mayHaveHeaders = exchange.addedHeaders || exchange.bridge || exchange.passesOn;
  return mayHaveHeaders ? headerOrder.get().watchFailedHeaders(exchange) : ignore;
}

async function askApp(onError: OnError, error: unknown, ctx: Context): Promise<Outgoing> {
  const dropFailed = watchHeaders(ctx.exchange);
  let returned: unknown;
  try {
    returned = await onError(error, ctx);
  } catch (thrown) {
    // Throwing the error on, or an HttpError in its place, is a way to choose the standard reply.
    if (!accountsFor(thrown)) ctx.exchange.reportUnexpected(error);
    return makeStandardReply(thrown, ctx, dropFailed);
  }
  if (returned === undefined) return makeStandardReply(error, ctx, dropFailed);

  try {
    return await makeOwnReply(returned, error, ctx, dropFailed);
  } catch (thrown) {
    // An error page that is missing must not hide the error that it was for.
    ctx.exchange.reportUnexpected(error);
    return makeStandardReply(thrown, ctx);
  }
}

/** An HttpError that blames the client, or names its cause, says what became of the error that it replaces. */
function accountsFor(thrown: unknown): boolean {
  const chosen = toHttpError(thrown);
  return chosen !== undefined && (chosen.status < 500 || chosen.cause !== undefined);
}

async function makeOwnReply(
  returned: unknown,
  error: unknown,
  ctx: Context,
  dropFailed: () => void,
): Promise<Outgoing> {
  const { exchange } = ctx;
  const known = toHttpError(error);

  // A bare value is the body of the error, not a success.
  const reply = await toRenderedReply(returned, ctx, known?.status ?? 500);
  if (reply.status >= 500) dropFailed();
  const outgoing = await waitForFirstChunk(toOutgoing(withRequiredHeaders(reply, known), exchange, false));
  if (outgoing.status >= 500) exchange.reportUnexpected(error);
  return outgoing;
}

function makeStandardReply(
  error: unknown,
  { exchange, path, method }: Context,
  dropFailed = watchHeaders(exchange),
): Outgoing {
  const answer = (thrown: unknown): Outgoing => {
    const reply = errorReply(thrown, path, method);
    if (reply.status >= 500) dropFailed();
    return toOutgoing(reply, exchange, true);
  };
  exchange.reportUnexpected(error);
  try {
    return answer(error);
  } catch (failure) {
    // The error's own `issues` may be what cannot be sent.
    exchange.report(failure);
    return answer(undefined);
  }
}
