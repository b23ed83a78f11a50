import { once } from 'node:events';
import { HttpError } from '../../engine/errors/http-errors';
import { RouterError } from '../../engine/errors/router-error';
import type { AppLogger } from '../../engine/errors/warnings';
import { OpenRequests } from '../../engine/http/open-requests';
import type { Scopes } from '../../engine/services/scopes';
import { logError } from '../../engine/support/logger';
import { ignore, settleWithin, toDelay } from '../../engine/support/promises';
import type { Server } from '../../engine/transports/node/listen';

// The requests that the timeout cuts off begin to dispose only then.
const LAST_DISPOSALS_MS = 500;

/** Starts an app once and closes it once. */
export class AppLifecycle {
  readonly requests = new OpenRequests();
  isClosing = false;
  readonly #scopes: Scopes;
  readonly #logger: AppLogger;
  readonly #servers: Promise<Server>[] = [];
  readonly #stopCallbacks: (() => unknown)[] = [];
  #hasStarted = false;
  #hasStoppedServices = false;
  #starting: Promise<void> | undefined;
  #closed: Promise<void> | undefined;

  constructor(scopes: Scopes, logger: AppLogger) {
    this.#scopes = scopes;
    this.#logger = logger;
  }

  /** Gives no promise while the app runs, so that a request need not wait a turn. */
  admit(): Promise<void> | undefined {
    return this.#hasStoppedServices ? Promise.reject(new HttpError(503, 'The app has stopped.')) : this.start();
  }

  start(): Promise<void> | undefined {
    if (this.#hasStarted) return undefined;
    const services = this.#scopes.providers ?? this.#scopes.hooks;
    this.#starting ??= services.startAll()?.then(
      () => {
        this.#hasStarted = true;
      },
      async (error: unknown) => {
        await services.stop();
        throw error;
      },
    );
    this.#hasStarted = this.#starting === undefined;
    return this.#starting;
  }

  async listen(openServer: () => Promise<Server>): Promise<Server> {
    await this.start();
    if (this.#closed) {
      throw new RouterError('ERR_LISTEN', 'The app is closed, and cannot listen again. Make a new one.');
    }
    const server = openServer();
    this.#servers.push(server);
    return server;
  }

  onStop(callback: () => unknown): void {
    this.#stopCallbacks.push(callback);
  }

  close(timeout: number, grace: number): Promise<void> {
    this.isClosing = true;
    this.#closed ??= this.#close(timeout, grace);
    return this.#closed;
  }

  async #close(timeout: number, grace: number): Promise<void> {
    const { requests } = this;
    if (grace > 0) {
      requests.endsConnections = true;
      await new Promise((resolve) => setTimeout(resolve, toDelay(grace)));
    }

    // A timer and no clock, as a test's fake one may move only timers.
    const deadline = new AbortController();
    const passed = once(deadline.signal, 'abort');
    const timer = setTimeout(() => deadline.abort(), toDelay(timeout));
    requests.beginClosing();
    await Promise.all(this.#servers.map((opening) => opening.then((server) => server.close({ timeout }), ignore)));
    // Through `fetch` or a server of the user's, another request may come just as the last one ends.
    while (requests.size > 0 && !deadline.signal.aborted) await Promise.race([requests.whenEmpty(), passed]);
    clearTimeout(timer);
    if (requests.size > 0) await this.#cutOff();

    const { providers, hooks } = this.#scopes;
    this.#hasStoppedServices = providers !== undefined || hooks.instances.length > 0 || this.#stopCallbacks.length > 0;
    await (providers ?? hooks).stop();

    // What was made outside the container was there first, so it goes last.
    for (let callback = this.#stopCallbacks.pop(); callback; callback = this.#stopCallbacks.pop()) {
      try {
        await callback();
      } catch (error) {
        logError(this.#logger, error, 'A function given to app.onStop failed');
      }
    }
  }

  async #cutOff(): Promise<void> {
    const { requests } = this;
    requests.cutOff();
    // A transaction must have rolled back before its pool closes.
    await settleWithin(requests.whenEmpty(), LAST_DISPOSALS_MS);
    if (requests.size === 0) return;
    this.#logger.warnOf({
      code: 'WARN_UNFINISHED_REQUESTS',
      problem: `The app stops while ${requests.size} of its requests ${requests.size === 1 ? 'is' : 'are'} still running`,
      places: [{ label: 'app.close' }],
      fix: 'Pass ctx.signal to whatever a handler or generator waits for, or give app.close a longer timeout.',
    });
  }
}
