import type { Context } from '../../engine/http/context';
import { logError, type ErrorLogger } from '../../engine/support/logger';
import { isThenable } from '../../engine/support/promises';

/** How a request has ended. */
export interface ResponseInfo {
  /** What was really sent. 499, as in nginx's logs, if the client left before there was a reply. */
  readonly status: number;
  /** What was thrown, whoever answered it. */
  readonly error: unknown;
  /** From the request's arrival to its end. */
  readonly ms: number;
}

export type ResponseListener = (ctx: Context, info: ResponseInfo) => unknown;

const CLIENT_LEFT = 499;

/** The functions given to `app.onResponse`. */
export class ResponseListeners {
  readonly #report: (error: unknown) => void;
  readonly #listeners: readonly ResponseListener[];

  constructor(logger: ErrorLogger, listeners: readonly ResponseListener[]) {
    const report = (error: unknown): void => logError(logger, error, 'A function given to app.onResponse failed');
    this.#report = report;
    this.#listeners = listeners;
  }

  /** Costs nothing without a listener. */
  attach(ctx: Context): void {
    if (this.#listeners.length === 0) return;
    const begun = performance.now();
    const { exchange } = ctx;
    const { lifetime } = exchange;
    exchange.keepPeerAddress();
    lifetime.saveAsyncContext();
    lifetime.onEnd(() => {
      const info = { status: exchange.sentStatus ?? CLIENT_LEFT, error: lifetime.error, ms: performance.now() - begun };
      lifetime.runInAsyncContext(() => this.#listeners.forEach((listener) => this.#notify(listener, ctx, info)));
    });
  }

  #notify(listener: ResponseListener, ctx: Context, info: ResponseInfo): void {
    try {
      const returned = listener(ctx, info);
      // A listener may write to the database, which must not close under it.
      if (isThenable(returned)) ctx.exchange.lifetime.holdUntil(Promise.resolve(returned).catch(this.#report));
    } catch (error) {
      this.#report(error);
    }
  }
}
