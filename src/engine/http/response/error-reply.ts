import type { ServerResponse } from 'node:http';
import { toHttpError } from '../../errors/foreign-errors';
import { statusText, type HttpError, type Issue } from '../../errors/http-errors';
import type { Exchange } from '../exchange';
import { json, type Reply } from './reply';

// An error has a body of its own, which what was meant for the failed reply does not describe.
const BODY_HEADER = /^content-(?:type|length|encoding|disposition|range)$/;
const RESOURCE_HEADER = /^(?:etag|last-modified|expires|location|content-disposition)$/;
const CACHE_HEADER = /(?:cache|surrogate)-control$/;

/** The JSON reply for an error. Of an unexpected one it tells nothing. */
export function errorReply(thrown: unknown, path: string, method: string): Reply {
  const known = toHttpError(thrown);
  const code = known?.status ?? 500;
  return withRequiredHeaders(statusReply(code, known?.message ?? statusText(code), path, method, known?.issues), known);
}

export function statusReply(
  code: number,
  message: string,
  path: string,
  method: string,
  issues?: readonly Issue[],
): Reply {
  return json({ error: statusText(code), code, message, path, method, timestamp: new Date(), issues }, code);
}

/** A 405 says what is allowed, whoever has written its body. */
export function withRequiredHeaders(reply: Reply, error: HttpError | undefined): Reply {
  for (const [name, value] of error?.status === reply.status ? error.requiredHeaders : []) {
    if (!reply.headers.has(name)) reply.headers.set(name, value);
  }
  return reply;
}

/** Each value that the Context and `res` hold now. What `onError` sets afterwards is not among them. */
export function listHeaderValues(exchange: Exchange): unknown[] {
  return [...(exchange.addedHeaders?.values() ?? []), ...Object.values(findRes(exchange)?.getHeaders() ?? {})];
}

/** @param failed the values that may go, by default all */
export function dropBodyHeaders(exchange: Exchange, failed?: readonly unknown[]): void {
  exchange.reply = undefined;
  for (const [name, added] of exchange.addedHeaders ?? []) {
    if (BODY_HEADER.test(name) && (!failed || failed.includes(added))) exchange.addedHeaders!.delete(name);
  }
}

/** For a 5xx, which no cache or client must take for the reply that failed. */
export function dropResourceHeaders(exchange: Exchange, failed: readonly unknown[]): void {
  for (const [name, added] of exchange.addedHeaders ?? []) {
    if (failed.includes(added) && describesResource(name, added.values)) exchange.addedHeaders!.delete(name);
  }
  const res = findRes(exchange);
  for (const [name, value] of Object.entries(res?.getHeaders() ?? {})) {
    if (failed.includes(value) && describesResource(name, value)) res!.removeHeader(name);
  }
}

/** A framework around the app may have set headers too. */
function findRes(exchange: Exchange): ServerResponse | undefined {
  const res = (exchange.passesOn ? exchange.connect() : exchange.bridge)?.res;
  return res?.headersSent ? undefined : res;
}

function describesResource(name: string, value: unknown): boolean {
  if (!CACHE_HEADER.test(name)) return RESOURCE_HEADER.test(name);
  // A cache stores a 500 only by such a directive (RFC 9111, 3).
  return /public|private|max-?age/i.test(String(value)) && !/no-store/i.test(String(value));
}
