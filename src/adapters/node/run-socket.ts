import type { WebSocket } from 'ws';
import type { Acceptance } from '../../controllers/upgrade';
import { isThenable } from '../../support/promises';
import { getErrorName } from '../../support/thrown';
import { HeldEvents } from './held-events';

const GOING_AWAY = 1001;
const INTERNAL_ERROR = 1011;
// ws would wait 30 seconds for a peer that never answers the close frame.
const CLOSE_GRACE_MS = 300;

/** @internal Calls the handler, and keeps the request's services until the socket has closed. */
export function runSocket(socket: WebSocket, acceptance: Acceptance, report: (error: unknown) => void): void {
  const { ctx, handle, asyncContext } = acceptance;
  const { exchange } = ctx;

  function fail(error: unknown): void {
    const isAborted = getErrorName(error) === 'AbortError' && ctx.signal.aborted;
    if (!isAborted) report(error);
    socket.close(INTERNAL_ERROR);
  }

  /** Unlike `emit`, it survives a listener that throws or rejects, and an error that nothing listens for. */
  function deliver(event: string | symbol, args: unknown[]): void {
    for (const listener of socket.rawListeners(event)) {
      try {
        const result: unknown = asyncContext.runInAsyncScope(() => Reflect.apply(listener, socket, args));
        if (isThenable(result)) result.then(undefined, fail);
      } catch (error) {
        fail(error);
      }
    }
  }

  function goAway(): void {
    socket.close(GOING_AWAY);
    const timer = setTimeout(() => socket.terminate(), CLOSE_GRACE_MS);
    exchange.onEnd(() => clearTimeout(timer));
  }

  const held = new HeldEvents(socket, ctx.bodyLimit, deliver);
  socket.emit = (event, ...args: unknown[]) => {
    const hasListeners = socket.listenerCount(event) > 0;
    if (event === 'message' || event === 'close') held.add(event, args);
    else deliver(event, args);
    // The handler's own `close` listeners may still use its services.
    if (event === 'close') setImmediate(() => exchange.end());
    return hasListeners;
  };

  new Promise((resolve) => resolve(asyncContext.runInAsyncScope(handle, undefined, socket)))
    .catch(fail)
    .finally(() => held.release());
  for (const closing of [exchange.serverClosing, ctx.settings.closing]) {
    if (closing) exchange.onEnd(closing.listen(goAway));
  }
}
