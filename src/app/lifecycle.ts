import type { Server } from '../adapters/node/listen';
import { RouterError } from '../errors/router-error';
import type { Scopes } from '../injection/scopes';
import { Closing } from '../support/closing';
import { logError, type Logger } from '../support/logger';
import { ignore, settleWithin } from '../support/promises';

// The requests that the timeout cuts off begin to dispose only then.
const LAST_DISPOSALS_MS = 500;

/** Starts an app once and closes it once. */
export class AppLifecycle {
  readonly closing = new Closing();
  readonly #scopes: Scopes;
  readonly #logger: Logger;
  readonly #servers: Promise<Server>[] = [];
  readonly #stopCallbacks: (() => unknown)[] = [];
  #hasStarted = false;
  #starting: Promise<void> | undefined;
  #closed: Promise<void> | undefined;

  constructor(scopes: Scopes, logger: Logger) {
    this.#scopes = scopes;
    this.#logger = logger;
  }

  /** Gives no promise once the app runs, so that a request need not wait a turn. */
  start(): Promise<void> | undefined {
    if (this.#hasStarted) return undefined;
    const { hooks } = this.#scopes;
    this.#starting ??= hooks.start(hooks.instances)?.then(
      () => {
        this.#hasStarted = true;
      },
      async (error: unknown) => {
        await hooks.stop();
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

  close(timeout: number): Promise<void> {
    this.#closed ??= this.#close(timeout);
    return this.#closed;
  }

  async #close(timeout: number): Promise<void> {
    this.closing.begin();
    const deadline = Date.now() + timeout;
    await Promise.all(this.#servers.map((opening) => opening.then((server) => server.close({ timeout }), ignore)));
    // A transaction must have rolled back before its pool closes.
    await settleWithin(this.#scopes.whenIdle(), Math.max(deadline - Date.now(), LAST_DISPOSALS_MS));
    await this.#scopes.hooks.stop();

    // What was made outside the container was there first, so it goes last.
    for (let callback = this.#stopCallbacks.pop(); callback; callback = this.#stopCallbacks.pop()) {
      try {
        await callback();
      } catch (error) {
        logError(this.#logger, error, 'A function given to app.onStop failed');
      }
    }
  }
}
