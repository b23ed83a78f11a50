import type { Writable } from 'node:stream';
import type { Exchange } from '../http/exchange';
import type { ChunkReader } from '../http/response/stream';
import { ignore, onNextTurn } from '../support/promises';

/** compression adds `flush`. */
type Destination = Writable & { flush?(): void };

/** Writes a streamed reply no faster than it is taken. Never rejects. */
export async function pump(chunks: ChunkReader, to: Destination, exchange: Exchange, isLive: boolean): Promise<void> {
  const { lifetime } = exchange;
  let resume = ignore;
  // One listener for the whole reply: compression moves it to a stream of its own, where `off` would not find it.
  to.on('drain', () => resume());
  lifetime.onEnd(() => resume());
  try {
    while (!lifetime.hasEnded) {
      const chunk = await chunks.read();
      if (lifetime.hasEnded) break;
      if (!chunk) {
        to.end();
        return;
      }
      // On AWS Lambda it gives `undefined`, and no drain ever comes.
      const isFull = to.write(chunk) === false;
      // compression would keep an event until it has enough of them.
      if (isLive) to.flush?.();
      if (isFull && !lifetime.hasEnded) {
        await new Promise<void>((resolve) => {
          resume = resolve;
        });
      }
    }
    exchange.cutOff(lifetime.signal.reason);
  } catch (error) {
    if (!lifetime.hasEnded) exchange.report(error);
    // What has been written goes out first.
    onNextTurn(() => exchange.cutOff(error));
  }
}
