import { AsyncResource } from 'node:async_hooks';
import type { IncomingMessage } from 'node:http';
import type { Exchange } from '../../engine/http/exchange';
import { createLimiter, isDeclaredTooLarge, tooLarge } from '../../engine/http/request/body-limit';

/**
 * Holds middleware that reads the body to `bodyLimit`, and gives the function that ends this. A listener for the data
 * would start the reading itself, so the events are looked at on their way.
 */
export function limitReading(
  req: IncomingMessage,
  exchange: Exchange,
  limit: number,
  onTooLarge: (error: Error) => void,
): () => void {
  const { emit, _read: read } = req;
  const asyncContext = new AsyncResource('routemark');
  const isRefusedUnread = isDeclaredTooLarge(exchange, limit);

  const stop = (): void => {
    req.emit = emit;
    if (isRefusedUnread) req._read = read;
  };
  const refuse = (error: Error): void => {
    stop();
    onTooLarge(error);
    req.unpipe().removeAllListeners('data');
    // So that an upload that is half written gets removed.
    if (req.listenerCount('error') > 0) req.emit('error', error);
    exchange.discardBody();
  };
  const isWithinLimit = createLimiter(limit, refuse);

  function emitWithinLimit(event: string | symbol, ...args: unknown[]): boolean {
    if (event === 'data' && isRefusedUnread) {
      refuse(tooLarge(limit));
      return false;
    }
    if (event === 'data' && !isWithinLimit(args[0] as Buffer)) return false;
    // The events of a request come in the async context of its connection.
    return asyncContext.runInAsyncScope(() => Reflect.apply(emit, req, [event, ...args]) as boolean);
  }
  /** A client that waits for "100 Continue" sends no data to refuse. */
  function refuseToRead(size: number): void {
    refuse(tooLarge(limit));
    read.call(req, size);
  }
  req.emit = emitWithinLimit;
  if (isRefusedUnread) req._read = refuseToRead;
  return stop;
}
