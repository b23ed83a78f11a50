import { AsyncResource } from 'node:async_hooks';
import type { Context } from '../http/context';
import type { Exchange } from '../http/exchange';
import { logError, type Logger } from '../support/logger';
import { isThenable } from '../support/promises';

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

interface RequestRecord {
  error?: unknown;
  /** As the `before` middleware has left it. */
  asyncContext?: AsyncResource;
}

const CLIENT_LEFT = 499;

/** What outlasts a request's middleware: its AsyncLocalStorage and its error, for `onError`, `onResponse` and the logger. */
export class RequestLog {
  readonly #logger: Logger;
  readonly #listeners: ResponseListener[] = [];
  readonly #records = new WeakMap<Exchange, RequestRecord>();

  constructor(logger: Logger) {
    this.#logger = logger;
  }

  addListener(listener: ResponseListener): void {
    this.#listeners.push(listener);
  }

  /** Costs nothing without a listener. */
  begin(ctx: Context): void {
    if (this.#listeners.length === 0) return;
    const begun = performance.now();
    const { exchange } = ctx;
    const record = this.#findRecord(exchange);
    record.asyncContext = new AsyncResource('routemark');
    exchange.onResponse((status = CLIENT_LEFT) => {
      const info = { status, error: record.error, ms: performance.now() - begun };
      this.runInContext(exchange, () => this.#listeners.forEach((listener) => this.#notify(listener, ctx, info)));
    });
  }

  rememberAsyncContext(exchange: Exchange): void {
    this.#findRecord(exchange).asyncContext = new AsyncResource('routemark');
  }

  /** The first one counts. */
  noteError(exchange: Exchange, error: unknown): void {
    const record = this.#records.get(exchange);
    if (record) record.error ??= error;
  }

  runInContext<T>(exchange: Exchange, work: () => T): T {
    const context = this.#records.get(exchange)?.asyncContext;
    return context ? context.runInAsyncScope(work) : work();
  }

  #findRecord(exchange: Exchange): RequestRecord {
    const record = this.#records.get(exchange) ?? {};
    this.#records.set(exchange, record);
    return record;
  }

  #notify(listener: ResponseListener, ctx: Context, info: ResponseInfo): void {
    const report = (error: unknown): void => logError(this.#logger, error, 'A function given to app.onResponse failed');
    try {
      const returned = listener(ctx, info);
      if (isThenable(returned)) returned.then(undefined, report);
    } catch (error) {
      report(error);
    }
  }
}
