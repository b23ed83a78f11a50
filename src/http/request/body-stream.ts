import { Readable, Transform } from 'node:stream';
import { HttpError } from '../../errors/http-errors';
import { ignore } from '../../support/promises';
import type { Exchange } from '../exchange';
import { bytesLeftBy, checkDeclaredSize, createInflater, endedEarly, tooLarge } from './read-bytes';

/** The body as it comes, inflated. It fails with an HttpError, and never takes the connection with it, so a reply can go out. */
export function streamBody(exchange: Exchange, limit: number): Readable {
  checkDeclaredSize(exchange, limit);
  if (exchange.consumed) return Readable.from([bytesLeftBy(exchange.consumed)], { objectMode: false });
  const encoding = exchange.header('content-encoding');
  const inflater = encoding === undefined ? undefined : createInflater(encoding);
  const source = exchange.body();
  // Whoever reads it hears of a failure. One that nobody reads must not end the process.
  const output = createLimiter(limit).on('error', ignore);

  const cutShort = (): void => {
    if (!source.readableEnded) output.destroy(endedEarly());
  };
  source.on('error', cutShort).on('close', cutShort);
  if (source.destroyed) cutShort();
  output.on('close', () => {
    source.unpipe();
    inflater?.destroy();
    if (!source.readableEnded) exchange.discardBody();
  });
  exchange.onEnd(cutShort);

  if (!inflater) return source.pipe(output);
  const sent = createLimiter(limit).on('error', (error) => output.destroy(error));
  let isEmpty = true;
  sent.once('data', () => {
    isEmpty = false;
  });
  inflater.on('error', () =>
    isEmpty ? output.end() : output.destroy(new HttpError(400, `The body is not valid ${encoding}.`)),
  );
  return source.pipe(sent).pipe(inflater).pipe(output);
}

/** A stream of bytes that have been read already. */
export function streamBytes(bytes: Promise<Buffer>): Readable {
  async function* read(): AsyncGenerator<Buffer> {
    yield await bytes;
  }
  return Readable.from(read(), { objectMode: false }).on('error', ignore);
}

function createLimiter(limit: number): Transform {
  let size = 0;
  return new Transform({
    transform(chunk: Buffer, _encoding, done) {
      size += chunk.length;
      done(size > limit ? tooLarge(limit) : null, chunk);
    },
  });
}
