import { PassThrough, Readable, type Transform } from 'node:stream';
import { HttpError, UnknownEncodingError } from '../../errors/http-errors';
import { RouterError } from '../../errors/router-error';
import { ignore } from '../../support/promises';
import type { Exchange } from '../exchange';
import type { Lifetime } from '../lifetime';
import { checkDeclaredSize, createLimiter } from './body-limit';

/** Text once middleware has called `req.setEncoding`. */
type Chunk = Buffer | string;

interface OpenBody {
  /** The inflated bytes. Its own `end` and `error` do not count. */
  readonly chunks: Readable;
  /** Gives up on the rest of the body, unless it has ended. */
  readonly stop: () => void;
}

/** The whole body, inflated. */
export function readBytes(exchange: Exchange, limit: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    checkDeclaredSize(exchange, limit);
    if (exchange.consumed) return resolve(bytesLeftBy(exchange.consumed));
    const received: Buffer[] = [];
    const onEnd = (error?: Error): void => {
      if (error) reject(error);
      else resolve(received.length === 1 ? received[0]! : Buffer.concat(received));
      received.length = 0;
    };
    // A listener alone does not start a request that middleware has paused.
    openBody(exchange, limit, onEnd, received).chunks.resume();
  });
}

/** The body as it comes, inflated. It fails with an HttpError, and never takes the connection with it, so a reply can go out. */
export function streamBody(exchange: Exchange, limit: number): Readable {
  checkDeclaredSize(exchange, limit);
  if (exchange.consumed) return Readable.from([bytesLeftBy(exchange.consumed)], { objectMode: false });
  const { lifetime } = exchange;
  // Whoever reads it hears of a failure. One that nobody reads must not end the process.
  const output = new PassThrough().on('error', ignore);
  const { chunks, stop } = openBody(exchange, limit, (error) => (error ? output.destroy(error) : output.end()));
  if (output.destroyed) return output;

  output.on('close', stop);
  lifetime.addCleanup(stop);
  // The last bytes may have arrived, and be waiting for their reader.
  lifetime.onAbort(() => output.destroy(explainAbort(lifetime)));
  return chunks.pipe(output.setDefaultEncoding(chunks.readableEncoding ?? 'utf8'), { end: false });
}

/** A stream of bytes that have been read already. */
export function streamBytes(bytes: Promise<Buffer>): Readable {
  async function* read(): AsyncGenerator<Buffer> {
    yield await bytes;
  }
  return Readable.from(read(), { objectMode: false }).on('error', ignore);
}

/** Calls `onEnd` once, and fills `received`. It stops as soon as either the sent or the inflated bytes pass the limit. */
function openBody(exchange: Exchange, limit: number, onEnd: (error?: Error) => void, received?: Buffer[]): OpenBody {
  const { lifetime } = exchange;
  const encoding = exchange.header('content-encoding');
  const inflater = encoding === undefined ? undefined : createInflater(encoding);
  const source = exchange.body();
  const chunks = inflater ?? source;
  let hasEnded = false;

  const finish = (): void => {
    if (hasEnded) return;
    hasEnded = true;
    // Or node:http removes it with `delete`, which slows down every later event of the request.
    source.off('data', onData);
    onEnd();
  };
  const fail = (error: Error): void => {
    if (hasEnded) return;
    hasEnded = true;
    source.unpipe();
    inflater?.destroy();
    if (!source.readableEnded) exchange.discardBody();
    onEnd(error);
  };
  const stop = (): void => {
    // An error costs its stack trace, so none is made for a body that is complete.
    if (!hasEnded) fail(endedEarly());
  };
  const cutShort = (): void => {
    if (!source.readableEnded) stop();
  };

  const count = createLimiter(limit, fail);
  const onData = (chunk: Chunk): void => {
    // Decoding puts this character in the place of bytes that are not text.
    if (typeof chunk === 'string' && chunk.includes('\uFFFD')) return fail(lostToDecoding());
    const bytes = toBytes(chunk, source);
    if (count(bytes) && !inflater && !hasEnded) received?.push(bytes);
  };

  lifetime.onAbort(() => fail(explainAbort(lifetime)));
  if (source.destroyed) cutShort();
  if (hasEnded) return { chunks, stop };

  source.on('error', cutShort).on('close', cutShort).on('data', onData);
  chunks.on('end', finish);
  if (inflater) {
    inflater.on('data', createLimiter(limit, fail)).on('data', (bytes: Buffer) => hasEnded || received?.push(bytes));
    inflater.on('error', () =>
      source.readableDidRead ? fail(new HttpError(400, `The body is not valid ${encoding}.`)) : finish(),
    );
    source.pipe(inflater.setDefaultEncoding(source.readableEncoding ?? 'utf8'));
  }
  return { chunks, stop };
}

function toBytes(chunk: Chunk, source: Readable): Buffer {
  return typeof chunk === 'string' ? Buffer.from(chunk, source.readableEncoding ?? 'utf8') : chunk;
}

function lostToDecoding(): RouterError {
  const problem = 'Middleware has called req.setEncoding, which loses the bytes of a body that is not text.';
  return new RouterError('ERR_BODY_CONSUMED', `${problem} Remove that call, or keep it from this route.`);
}

/** What a read rejects with once `ctx.signal` has aborted. */
export function explainAbort({ timeoutError }: Lifetime): HttpError {
  return timeoutError ?? endedEarly();
}

export function endedEarly(): HttpError {
  return new HttpError(400, 'The request ended before its body did.');
}

function createInflater(header: string): Transform | undefined {
  const encoding = header.trim().toLowerCase();
  if (encoding === 'identity' || encoding === '') return undefined;
  const zlib = require('node:zlib') as typeof import('node:zlib');
  if (encoding === 'gzip' || encoding === 'x-gzip') return zlib.createGunzip();
  if (encoding === 'deflate') return zlib.createInflate();
  if (encoding === 'br') return zlib.createBrotliDecompress();
  throw new UnknownEncodingError(header);
}

function bytesLeftBy({ body, rawBody }: NonNullable<Exchange['consumed']>): Buffer {
  const bytes = [rawBody, body].find((each) => Buffer.isBuffer(each));
  if (bytes) return bytes;
  const fix = 'Mount the app before the body parser, or have the parser keep them in req.rawBody.';
  throw new RouterError('ERR_BODY_CONSUMED', `Other middleware has read the bytes of this body. ${fix}`);
}
