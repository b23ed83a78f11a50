import type { IncomingMessage } from 'node:http';
import { translateConnectError } from '../../engine/errors/foreign-errors';
import { RouterError } from '../../engine/errors/router-error';
import type { Warning } from '../../engine/errors/warnings';
import type { Next } from '../../engine/http/chain';
import type { Context } from '../../engine/http/context';
import type { NodeBridge } from '../../engine/http/exchange';
import { isDeclaredTooLarge } from '../../engine/http/request/body-limit';
import { endedEarly } from '../../engine/http/request/read-body';
import { Reply } from '../../engine/http/response/reply';
import { isExpressMiddleware } from '../../engine/route/handler';
import { handled, ignore, isThenable } from '../../engine/support/promises';
import { limitReading } from './limit-reading';
import { SavedStores } from './saved-stores';

export type Done = (error?: unknown) => void;
type Start = (bridge: NodeBridge, done: Done) => unknown;

/** `next('route')` and `next('router')` skip the rest of Express's own list, which ends here anyway. */
const SKIPS: readonly unknown[] = ['route', 'router'];

const UNFOLLOWED_METHOD: Warning = {
  code: 'WARN_MIDDLEWARE',
  problem: 'Connect middleware has changed req.method after the route was matched, which changes nothing',
  places: [{ label: 'fromConnect' }],
  fix: 'Add that middleware with app.before.',
};

export function checkMiddlewareArgument(adapter: string, middleware: unknown): void {
  if (typeof middleware === 'function') return;
  throw new RouterError('ERR_MIDDLEWARE', `${adapter} takes a function (req, res, next), as in ${adapter}(cors()).`);
}

/**
 * Runs `(req, res, next)` middleware until it goes on, fails or has answered. The inner layers run inside its call of
 * `next`, so they see any AsyncLocalStorage that it has set. It makes no promise of its own if that call comes at once.
 */
export function runNodeMiddleware(ctx: Context, next: Next, start: Start): Promise<Reply> {
  if (!ctx.hasTakenBytes) return new MiddlewareRun(ctx, next).begin(start);
  return shareBody(ctx).then(() => new MiddlewareRun(ctx, next).begin(start));
}

/** The stream is spent, so a body parser would find nothing. A body that cannot be parsed is its reader's concern. */
function shareBody(ctx: Context): Promise<void> {
  const req = ctx.exchange.connect().req as IncomingMessage & { body?: unknown; _body?: boolean };
  return ctx.body().then((body) => {
    if (body !== undefined) req.body ??= body;
    // The sign by which the parsers of Express 4 know that.
    req._body = true;
  }, ignore);
}

/** One call of one middleware. Only the first thing that it does counts. */
class MiddlewareRun {
  readonly #ctx: Context;
  readonly #next: Next;
  readonly #bridge: NodeBridge;
  readonly #stores = SavedStores.save();
  #state: 'running' | 'went on' | 'answered' | 'failed' = 'running';
  #outcome: Promise<Reply> | undefined;
  #onOutcome: ((outcome: Promise<Reply>) => void) | undefined;
  #stopLimiting: (() => void) | undefined;

  constructor(ctx: Context, next: Next) {
    this.#ctx = ctx;
    this.#next = next;
    this.#bridge = ctx.exchange.connect();
  }

  begin(start: Start): Promise<Reply> {
    const { exchange, bodyLimit } = this.#ctx;
    if (isDeclaredTooLarge(exchange, bodyLimit)) this.#limitReading();
    const done: Done = (error) => (error && !SKIPS.includes(error) ? this.#fail(error) : this.#goOn());
    try {
      const returned = this.#stores ? this.#stores.run(() => start(this.#bridge, done)) : start(this.#bridge, done);
      if (isThenable(returned)) {
        exchange.lifetime.holdUntil(returned.then(undefined, (error) => this.#fail(error)));
      } else if (this.#state === 'running' && isExpressMiddleware(returned)) {
        const fix = 'Call what makes the middleware, as in fromConnect(cors()).';
        throw new RouterError('ERR_MIDDLEWARE', `Connect middleware returned other middleware. ${fix}`);
      }
    } catch (error) {
      this.#fail(error);
    }
    return this.#outcome ?? this.#wait();
  }

  #wait(): Promise<Reply> {
    this.#limitReading();
    this.#bridge.waitForAnswer().then(
      // The middleware has answered. This reply only tells the outer layers how.
      (status) => this.#settle('answered', () => Promise.resolve(new Reply(status))),
      (error: unknown) => this.#fail(error),
    );
    return new Promise((resolve) => {
      this.#onOutcome = resolve;
    });
  }

  #limitReading(): void {
    const { exchange, bodyLimit } = this.#ctx;
    this.#stopLimiting ??= limitReading(this.#bridge.req, exchange, bodyLimit, (error) => this.#fail(error));
  }

  #goOn(): void {
    if (this.#state !== 'running') return;
    const stores = this.#stores;
    this.#settle('went on', stores ? () => stores.resume(this.#next) : this.#next);
    // `app.before` has taken a change by now.
    if (this.#bridge.takeRewrite().method) this.#ctx.settings.logger?.warnOf(UNFOLLOWED_METHOD);
  }

  #fail(thrown: unknown): void {
    const { req } = this.#bridge;
    // An upload that its client has cancelled is no failure of the server, whatever the middleware calls it.
    const error = req.readableAborted && !req.complete ? endedEarly() : translateConnectError(thrown);
    if (this.#state === 'went on' || this.#state === 'answered') this.#ctx.exchange.reportUnexpected(error);
    this.#settle('failed', () => handled(Promise.reject(error)));
  }

  #settle(state: 'went on' | 'answered' | 'failed', produce: () => Promise<Reply>): void {
    if (this.#state !== 'running') return;
    this.#state = state;
    this.#stopLimiting?.();
    this.#outcome = produce();
    this.#onOutcome?.(this.#outcome);
  }
}
