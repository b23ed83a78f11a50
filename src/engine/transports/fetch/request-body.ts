import { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { ignore } from '../../support/promises';

/** Makes a Readable pull from the body of a Request. `complete` is how an IncomingMessage tells that all has come. */
export function feedFrom(request: Request, target: Readable & { complete?: boolean }): void {
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;

  async function pull(): Promise<void> {
    reader ??= request.body?.getReader();
    let result = await reader?.read();
    // A Readable would not ask again after an empty chunk.
    while (result?.value?.length === 0) result = await reader!.read();
    if (target.destroyed) return;
    if (result && !result.done) {
      target.push(result.value);
      return;
    }
    target.complete = true;
    target.push(null);
  }
  function read(size: number): void {
    // An IncomingMessage asks for no second chunk until its own method has run.
    if (target instanceof IncomingMessage) IncomingMessage.prototype._read.call(target, size);
    pull().catch((error: unknown) => target.destroy(error as Error));
  }

  target._read = read;
  // Whoever reads it hears of a failure. One that nobody reads must not end the process.
  target.on('error', ignore).on('close', () => {
    if (!target.complete) reader?.cancel().catch(ignore);
  });
}
