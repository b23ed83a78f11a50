import type { IncomingMessage } from 'node:http';
import { translateConnectError } from '../../errors/foreign-errors';
import { RouterError } from '../../errors/router-error';
import type { Next } from '../../http/chain';
import type { Context } from '../../http/context';
import { endedEarly, tooLarge } from '../../http/request/read-bytes';
import { Reply } from '../../http/response/reply';
import { handled, isThenable } from '../../support/promises';

export type Done = (error?: unknown) => void;

/** `next('route')` and `next('router')` skip the rest of Express's own list, which ends here anyway. */
const SKIPS: readonly unknown[] = ['route', 'router'];

/** Stands for an outcome while it is being produced. */
const PENDING = new Promise<Reply>(() => {});

export function checkMiddlewareArgument(adapter: string, middleware: unknown): void {
  if (typeof middleware === 'function') return;
  throw new RouterError('ERR_MIDDLEWARE', `${adapter} takes a function (req, res, next), as in ${adapter}(cors()).`);
}

/**
 * Runs `(req, res, next)` middleware until it goes on, fails or has answered. The inner layers run inside its call of
 * `next`, so they see any AsyncLocalStorage that it has set. It makes no promise of its own if that call comes at once.
 */
export function runNodeMiddleware(ctx: Context, next: Next, start: (done: Done) => unknown): Promise<Reply> {
  let outcome: Promise<Reply> | undefined;
  let onOutcome: ((outcome: Promise<Reply>) => void) | undefined;
  const settle = (produce: () => Promise<Reply>): void => {
    if (outcome) return;
    // The inner layers may take long, and what this one does meanwhile no longer counts.
    outcome = PENDING;
    stopWatching?.();
    outcome = produce();
    onOutcome?.(outcome);
  };
  const fail = (error: unknown): void => settle(() => handled(Promise.reject(assignBlame(error, ctx))));
  const done: Done = (error) => (error && !SKIPS.includes(error) ? fail(error) : settle(next));
  let stopWatching: (() => void) | undefined = undefined;

  try {
    const returned = start(done);
    if (isThenable(returned)) returned.then(undefined, fail);
  } catch (error) {
    fail(error);
  }
  if (outcome) return outcome;

  return new Promise((resolve) => {
    onOutcome = resolve;
    // The middleware has answered, or the client has left. This reply only tells the outer layers how.
    const stop = (): void => settle(() => Promise.resolve(new Reply(ctx.node.res.statusCode)));
    stopWatching = watch(ctx, stop, fail);
    if (ctx.signal.aborted || ctx.node.res.writableFinished) stop();
  });
}

/** An upload that its client has cancelled is no failure of the server, whatever the middleware calls it. */
function assignBlame(error: unknown, ctx: Context): unknown {
  const { req } = ctx.node;
  return req.readableAborted && !req.complete ? endedEarly() : translateConnectError(error);
}

/** Gives the function that ends the watch. */
function watch(ctx: Context, onStop: () => void, onTooLarge: (error: Error) => void): () => void {
  const { req, res } = ctx.node;
  const { signal } = ctx;
  res.on('finish', onStop);
  signal.addEventListener('abort', onStop);
  // Without a socket, a long answer finishes only once someone reads it.
  (res as { response?: Promise<unknown> }).response?.then(onStop);
  const stopCounting = limitReading(req, ctx, onTooLarge);
  return () => {
    res.off('finish', onStop);
    signal.removeEventListener('abort', onStop);
    stopCounting();
  };
}

/** Holds middleware that reads the body to `bodyLimit`. A listener for the data would start the reading itself. */
function limitReading(req: IncomingMessage, ctx: Context, onTooLarge: (error: Error) => void): () => void {
  const { emit } = req;
  const limit = ctx.bodyLimit;
  const isDeclaredTooLarge = Number(req.headers['content-length']) > limit;
  let size = 0;
  function emitWithinLimit(this: IncomingMessage, event: string | symbol, ...args: unknown[]): boolean {
    if (event === 'data') size += (args[0] as Buffer).length;
    if (event !== 'data' || (size <= limit && !isDeclaredTooLarge)) {
      return Reflect.apply(emit, this, [event, ...args]) as boolean;
    }

    const error = tooLarge(limit);
    onTooLarge(error);
    req.unpipe().removeAllListeners('data');
    // So that an upload that is half written gets removed.
    if (req.listenerCount('error') > 0) req.emit('error', error);
    ctx.exchange.discardBody();
    return false;
  }
  req.emit = emitWithinLimit;
  return () => {
    req.emit = emit;
  };
}
