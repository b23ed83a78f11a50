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

/** A handler with the middleware around it. It makes a promise only if one of them does. */
export type Responder = (ctx: Context) => Reply | Promise<Reply>;

export interface ResolvedMiddleware {
  readonly label: string;
  readonly run: MiddlewareFunction;
}

export function chain(links: readonly ResolvedMiddleware[], innermost: Responder): Responder {
  return links.reduceRight<Responder>(wrap, innermost);
}

function wrap(inner: Responder, { label, run }: ResolvedMiddleware): Responder {
  return (ctx) => {
    let pending: Promise<Reply> | undefined;
    let reply: Reply | undefined;
    let misuse: RouterError | undefined;
    let returned = false;

    const next: Next = () => {
      if (pending || returned) {
        misuse = misused(label, pending ? 'called next() twice' : 'called next() after it had returned');
        return handled(Promise.reject(misuse));
      }
      try {
        const result = inner(ctx);
        if (!(result instanceof Promise)) return (pending = Promise.resolve((reply = result)));
        // The second handler keeps a failure from ending the process when the middleware does not await it.
        result.then((settled) => (reply = settled), ignore);
        return (pending = result);
      } catch (error) {
        return (pending = handled(Promise.reject(error)));
      }
    };
    const finish = (value: unknown): Reply | Promise<Reply> => {
      returned = true;
      if (misuse) throw misuse;
      if (value !== undefined && value !== reply) return toReply(value, ctx.exchange);
      if (!pending) throw misused(label, 'returned nothing and did not call next()');
      return reply ?? pending;
    };

    const result = run(ctx, next);
    return andThen(reply && result === pending ? reply : result, finish);
  };
}

function misused(label: string, what: string): RouterError {
  const fix = 'It must either await next() once or return a reply.';
  return new RouterError('ERR_MIDDLEWARE', `The middleware ${label} ${what}. ${fix}`);
}
