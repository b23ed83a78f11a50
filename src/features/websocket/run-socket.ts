import type { WebSocket } from 'ws';
import { RouterError } from '../../engine/errors/router-error';
import { isThenable, onNextTurn } from '../../engine/support/promises';
import { HeldEvents } from './held-events';
import type { Acceptance } from './socket-planner';

const GOING_AWAY = 1001;
const INTERNAL_ERROR = 1011;
// ws would wait 30 seconds for a peer that never answers the close frame.
const CLOSE_GRACE_MS = 300;
const LOSS =
  'Messages of a WebSocket were dropped, as its handler took too long to listen. Add the listener before the first await.';

type EventListener = ((event: unknown) => unknown) | { handleEvent(event: unknown): unknown };
type ListenerMethod = (type: string, listener: EventListener, options?: unknown) => void;

/** @internal Calls the handler. The open socket, the handler and each running listener keep the request's services. */
export function runSocket(socket: WebSocket, { ctx, handle, asyncContext }: Acceptance): void {
  const { exchange } = ctx;
  const { lifetime } = exchange;

  function fail(error: unknown): void {
    if (!exchange.followsFromAbort(error)) exchange.report(error);
    socket.close(INTERNAL_ERROR);
  }

  /** Runs code of the user's, and survives whatever it throws or rejects with. */
  function guard(work: () => unknown): void {
    try {
      const result = asyncContext.runInAsyncScope(work);
      if (isThenable(result)) lifetime.holdUntil(Promise.resolve(result).catch(fail));
    } catch (error) {
      fail(error);
    }
  }

  /** Unlike `emit`, it also survives an error that nothing listens for. */
  function deliver(event: string | symbol, args: unknown[]): void {
    for (const listener of socket.rawListeners(event)) guard(() => Reflect.apply(listener, socket, args));
  }

  const held = new HeldEvents(socket, ctx.bodyLimit, deliver, () => fail(new RouterError('ERR_HANDLER', LOSS)));
  let closeTimer: NodeJS.Timeout | undefined;
  lifetime.hold();
  socket.emit = (event, ...args: unknown[]) => {
    const hasListeners = socket.listenerCount(event) > 0;
    if (event === 'close') lifetime.abort();
    if (event === 'message' || event === 'close') held.add(event, args);
    else deliver(event, args);
    if (event === 'close') {
      clearTimeout(closeTimer);
      // Whoever awaits the close event may still use the services.
      onNextTurn(() => lifetime.release());
    }
    return hasListeners;
  };
  guardEventTarget(socket, guard);

  guard(() => new Promise((resolve) => resolve(handle(socket))).catch(fail).finally(() => held.release()));
  lifetime.onClosing(() => {
    if (socket.readyState === socket.CLOSED) return;
    socket.close(GOING_AWAY);
    closeTimer = setTimeout(() => socket.terminate(), CLOSE_GRACE_MS);
  });
}

/** ws drops what a listener returns if it was added with `addEventListener`, which `onmessage` and its like use too. */
function guardEventTarget(socket: WebSocket, guard: (work: () => unknown) => void): void {
  const guarded = new WeakMap<EventListener, EventListener>();
  const toGuarded = (listener: EventListener): EventListener => {
    const call = (event: unknown): unknown =>
      typeof listener === 'function' ? listener.call(socket, event) : listener.handleEvent(event);
    if (!guarded.has(listener)) guarded.set(listener, (event) => guard(() => call(event)));
    return guarded.get(listener)!;
  };
  const methods = socket as unknown as Record<string, ListenerMethod>;
  for (const name of ['addEventListener', 'removeEventListener']) {
    const method = methods[name]!;
    methods[name] = (type, listener, options) => method.call(socket, type, listener && toGuarded(listener), options);
  }
}
