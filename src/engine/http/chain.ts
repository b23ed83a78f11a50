import { RouterError } from '../errors/router-error';
import type { Warning } from '../errors/warnings';
import type { MiddlewareFunction } from '../route/handler';
import { handled, isThenable } from '../support/promises';
import { isError } from '../support/thrown';
import type { Context } from './context';
import { EarlyReply } from './response/early-reply';
import { takeReply } from './response/header-order';
import type { Reply } from './response/reply';
import { closeAtEnd } from './response/stream';
import { toRenderedReply } from './response/to-reply';

/** Runs the inner layers. Gives their reply, or throws what they threw. */
export type Next = () => Promise<Reply>;

declare module '../route/handler' {
  interface HttpTypes {
    context: Context;
    next: Next;
  }
}

/** Answers a request. It makes a promise only if a handler or middleware inside it does. */
export type Responder = (ctx: Context) => Reply | Promise<Reply>;

/** A middleware class, object or alias as a plain function. */
export interface ResolvedMiddleware {
  readonly label: string;
  readonly run: MiddlewareFunction;
}

export function chain(middleware: readonly ResolvedMiddleware[], innermost: Responder): Responder {
  return middleware.length === 0 ? innermost : (ctx) => runMiddleware(middleware, ctx, innermost);
}

/** Runs the middleware from `index` on, around `innermost`. */
export function runMiddleware(
  middleware: readonly ResolvedMiddleware[],
  ctx: Context,
  innermost: Responder,
  index = 0,
): Reply | Promise<Reply> {
  ctx.exchange.lifetime.throwIfTimedOut();
  return index < middleware.length ? runLayer(middleware, ctx, innermost, index) : innermost(ctx);
}

function runLayer(
  middleware: readonly ResolvedMiddleware[],
  ctx: Context,
  innermost: Responder,
  index: number,
): Reply | Promise<Reply> {
  const { exchange } = ctx;
  const { label, run } = middleware[index]!;
  /** What `next()` gave, and the reply in it once that is there. */
  let innerPromise: Promise<Reply> | undefined;
  let innerReply: Reply | undefined;
  let misuse: RouterError | undefined;
  /** The middleware is running, or it has returned and either keeps what the inner layers come to or drops it. */
  let state: 'running' | 'keeps' | 'drops' = 'running';

  /** The inner layers keep the request's services, even if the middleware stops waiting for them. */
  const follow = (inner: Promise<Reply>): Promise<Reply> => {
    const { lifetime } = exchange;
    const fail = (error: unknown): never => {
      if (state === 'drops' || lifetime.timeoutError) exchange.reportUnexpected(error);
      lifetime.release();
      // The middleware need not await it.
      handled(followed);
      throw lifetime.timeoutError ?? error;
    };
    const succeed = (reply: Reply): Reply => {
      if (lifetime.timeoutError) fail(lifetime.timeoutError);
      lifetime.release();
      innerReply = takeReply(reply, exchange);
      return reply;
    };
    lifetime.hold();
    const followed: Promise<Reply> = inner.then(succeed, (error: unknown) =>
      error instanceof EarlyReply ? succeed(error.reply) : fail(error),
    );
    return followed;
  };

  const next: Next = (argument?: unknown) => {
    if (innerPromise || state !== 'running') {
      misuse = misused(label, innerPromise ? 'called next() twice' : 'called next() after it had returned');
      return handled(Promise.reject(misuse));
    }
    try {
      // That is how Express refuses a request. Any other argument may come by chance, as from `.then(next)`.
      if (argument !== undefined && isError(argument)) throw argument;
      const result = runMiddleware(middleware, ctx, innermost, index + 1);
      if (!(result instanceof Promise)) innerReply = takeReply(result, exchange);
      innerPromise = result instanceof Promise ? follow(result) : Promise.resolve(result);
    } catch (error) {
      if (error instanceof EarlyReply) innerReply = takeReply(error.reply, exchange);
      innerPromise = innerReply ? Promise.resolve(innerReply) : handled(Promise.reject(error));
    }
    return innerPromise;
  };

  const finish = (returned: unknown): Reply | Promise<Reply> => {
    state = 'drops';
    takeStreams(innerReply, ctx);
    if (misuse) throw misuse;
    if (typeof returned === 'function') throw explainFunction(label);
    if (typeof returned === 'boolean') ctx.settings.logger?.warnOf(explainBoolean(label));
    if (returned !== undefined && returned !== innerReply) return toRenderedReply(returned, ctx);
    if (!innerPromise) throw misused(label, 'returned nothing and did not call next()');
    state = 'keeps';
    return innerReply ?? innerPromise;
  };

  const abandon = (error: unknown): never => {
    state = 'drops';
    takeStreams(innerReply, ctx);
    throw error;
  };

  let returned: unknown;
  try {
    returned = run(ctx, next);
  } catch (error) {
    abandon(error);
  }
  // `return next()` around a synchronous handler stays synchronous.
  if (innerReply && returned === innerPromise) return finish(innerReply);
  return isThenable(returned) ? Promise.resolve(returned).then(finish, abandon) : finish(returned);
}

/** A stream that middleware has put in the reply closes with the request, whether or not it goes out. */
function takeStreams(reply: Reply | undefined, { exchange }: Context): void {
  if (!reply?.looseStreams) return;
  for (const stream of reply.looseStreams.splice(0)) closeAtEnd(stream, exchange);
}

function misused(label: string, what: string): RouterError {
  const fix = 'It must either await next() once or return a reply.';
  return new RouterError('ERR_MIDDLEWARE', `The middleware ${label} ${what}. ${fix}`);
}

function explainFunction(label: string): RouterError {
  const fix = `If it makes middleware, call it where it is added: ${label}(…).`;
  return new RouterError('ERR_MIDDLEWARE', `The middleware ${label} returned a function. ${fix}`);
}

function explainBoolean(label: string): Warning {
  return {
    code: 'WARN_MIDDLEWARE',
    problem: `The middleware ${label} returned true or false, which is sent as the reply with status 200`,
    places: [{ label }],
    fix: 'To let the request through, return next(). To refuse it, throw new HttpError(403).',
  };
}
