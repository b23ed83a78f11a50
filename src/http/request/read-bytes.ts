import type { Transform } from 'node:stream';
import { HttpError, UnknownEncodingError } from '../../errors/http-errors';
import { RouterError } from '../../errors/router-error';
import type { Exchange } from '../exchange';

/** Refuses a body by its Content-Length, before any of it is read. */
export function checkDeclaredSize(exchange: Exchange, limit: number): void {
  const declared = exchange.header('content-length');
  if (declared === undefined || !(Number(declared) > limit)) return;
  exchange.discardBody();
  throw tooLarge(limit);
}

/** The whole body, inflated. Stops as soon as either the sent or the inflated bytes pass the limit. */
export function readBytes(exchange: Exchange, limit: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    checkDeclaredSize(exchange, limit);
    if (exchange.consumed) return resolve(bytesLeftBy(exchange.consumed));
    const encoding = exchange.header('content-encoding');
    const source = exchange.body();
    const inflater = encoding === undefined ? undefined : createInflater(encoding);
    let chunks: Buffer[] | undefined = [];
    let size = 0;
    let sent = 0;

    const fail = (error: HttpError): void => {
      if (!chunks) return;
      chunks = undefined;
      source.unpipe();
      inflater?.destroy();
      exchange.discardBody();
      reject(error);
    };
    const finish = (): void => {
      if (chunks) resolve(chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks, size));
      chunks = undefined;
    };
    const cutShort = (): void => {
      if (!source.readableEnded) fail(endedEarly());
    };

    if (source.destroyed) return cutShort();
    source.on('error', cutShort).on('close', cutShort);
    if (inflater) {
      source.on('data', (chunk: Buffer) => {
        sent += chunk.length;
        if (sent > limit) fail(tooLarge(limit));
      });
      inflater.on('error', () =>
        sent === 0 ? finish() : fail(new HttpError(400, `The body is not valid ${encoding}.`)),
      );
      source.pipe(inflater);
    }
    (inflater ?? source).on('end', finish).on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size > limit) fail(tooLarge(limit));
      else chunks?.push(chunk);
    });
  });
}

export function endedEarly(): HttpError {
  return new HttpError(400, 'The request ended before its body did.');
}

export function createInflater(header: string): Transform | undefined {
  const encoding = header.trim().toLowerCase();
  if (encoding === 'identity' || encoding === '') return undefined;
  const zlib = require('node:zlib') as typeof import('node:zlib');
  if (encoding === 'gzip' || encoding === 'x-gzip') return zlib.createGunzip();
  if (encoding === 'deflate') return zlib.createInflate();
  if (encoding === 'br') return zlib.createBrotliDecompress();
  throw new UnknownEncodingError(header);
}

export function bytesLeftBy({ body, rawBody }: NonNullable<Exchange['consumed']>): Buffer {
  const bytes = [rawBody, body].find((each) => Buffer.isBuffer(each));
  if (bytes) return bytes;
  const fix = 'Mount the app before the body parser, or have the parser keep them in req.rawBody.';
  throw new RouterError('ERR_BODY_CONSUMED', `Other middleware has read the bytes of this body. ${fix}`);
}

export function tooLarge(limit: number): HttpError {
  return new HttpError(413, `The body is larger than ${limit} bytes.`);
}
