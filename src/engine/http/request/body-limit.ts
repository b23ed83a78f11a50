import { HttpError } from '../../errors/http-errors';
import type { Exchange } from '../exchange';

export function isDeclaredTooLarge(exchange: Exchange, limit: number): boolean {
  const declared = exchange.header('content-length');
  return declared !== undefined && Number(declared) > limit;
}

/** Refuses a body by its Content-Length, before any of it is read. */
export function checkDeclaredSize(exchange: Exchange, limit: number): void {
  if (!isDeclaredTooLarge(exchange, limit)) return;
  exchange.discardBody();
  throw tooLarge(limit);
}

/** Gives the function that takes each chunk, and tells whether the body is still within the limit. */
export function createLimiter(limit: number, onTooLarge: (error: HttpError) => void): (chunk: Buffer) => boolean {
  let size = 0;
  return (chunk) => {
    size += chunk.length;
    if (size > limit) onTooLarge(tooLarge(limit));
    return size <= limit;
  };
}

export function tooLarge(limit: number): HttpError {
  return new HttpError(413, `The body is larger than ${limit} bytes.`);
}
