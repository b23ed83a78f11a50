import { RouterError } from '../errors/router-error';
import type { MiddlewareFunction } from '../routing/handler';
import { andThen, handled, ignore } from '../support/promises';
import type { Context } from './context';
import type { Reply } from './response/reply';
import { toReply } from './response/to-reply';

/** Runs the inner layers. Gives their reply, or throws what they threw. */
export type Next = () => Promise<Reply>;

declare module '../routing/handler' {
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
  const current = middleware[index];
  if (current === undefined) return innermost(ctx);

  const { label, run } = current;
  /** What `next()` gave, and the reply in it once that is there. */
  let innerPromise: Promise<Reply> | undefined;
  let innerReply: Reply | undefined;
  let misuse: RouterError | undefined;
  let hasReturned = false;

  const runInner = (): Promise<Reply> => {
    try {
      const result = runMiddleware(middleware, ctx, innermost, index + 1);
      if (result instanceof Promise) {
        // The second handler keeps a failure from ending the process when the middleware does not await it.
        result.then((reply) => {
          innerReply = reply;
        }, ignore);
        return result;
      }
      innerReply = result;
      return Promise.resolve(result);
    } catch (error) {
      return handled(Promise.reject(error));
    }
  };

  const next: Next = () => {
    if (innerPromise || hasReturned) {
      misuse = misused(label, innerPromise ? 'called next() twice' : 'called next() after it had returned');
      return handled(Promise.reject(misuse));
    }
    innerPromise = runInner();
    return innerPromise;
  };

  const finish = (returned: unknown): Reply | Promise<Reply> => {
    hasReturned = true;
    if (misuse) throw misuse;
    if (typeof returned === 'boolean') ctx.settings.logger?.warn(explainBoolean(label));
    if (returned !== undefined && returned !== innerReply) return toReply(returned, ctx.exchange);
    if (!innerPromise) throw misused(label, 'returned nothing and did not call next()');
    return innerReply ?? innerPromise;
  };

  const returned = run(ctx, next);
  // `return next()` around a synchronous handler stays synchronous.
  if (innerReply && returned === innerPromise) return finish(innerReply);
  return andThen(returned, finish);
}

function misused(label: string, what: string): RouterError {
  const fix = 'It must either await next() once or return a reply.';
  return new RouterError('ERR_MIDDLEWARE', `The middleware ${label} ${what}. ${fix}`);
}

function explainBoolean(label: string): string {
  return (
    `The middleware ${label} returned true or false, which is sent as the reply with status 200.\n` +
    'To let the request through, return next(). To refuse it, throw new HttpError(403).'
  );
}
