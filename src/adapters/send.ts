import { once } from 'node:events';
import { ServerResponse } from 'node:http';
import type { Exchange, NodeResponse } from '../http/exchange';
import { errorReply } from '../http/response/error-reply';
import { isEventStream, type HeaderFields, type Outgoing } from '../http/response/outgoing';
import { JSON_TYPE } from '../http/response/reply';
import { ChunkReader } from '../http/response/stream';
import { splitTarget } from '../routing/target';
import type { RequestDispatcher } from './request-dispatcher';

const IS_NODE = !process.versions.bun && !process.versions.deno;
const NOT_ASCII = /[\x80-\xff]/;
const NO_BYTES = Buffer.alloc(0);

/** Writes a reply, unless Connect middleware has answered already. Never throws. */
export function send(outgoing: Outgoing, res: NodeResponse, exchange: Exchange, dispatcher: RequestDispatcher): void {
  // A hook on `end` may hold the head back.
  if (res.headersSent || res.writableEnded) return;
  exchange.isSendingOwnReply = true;
  try {
    write(outgoing, res, exchange, dispatcher);
  } catch (error) {
    // Connect middleware can hook into writeHead and throw there, and node:http refuses some sets of headers.
    dispatcher.report(error, exchange);
    sendFailure(res, exchange);
  }
}

function write(
  { status, headers, body }: Outgoing,
  res: NodeResponse,
  exchange: Exchange,
  dispatcher: RequestDispatcher,
): void {
  if (headers['set-cookie'] !== undefined) {
    headers['set-cookie'] = keepEarlier(res, 'set-cookie', headers['set-cookie']);
  }
  if (headers.vary !== undefined) headers.vary = keepEarlier(res, 'vary', headers.vary).join(', ');

  // express-session's hook on `end` saves the session before it lets the last byte go, and reads the length for that.
  const isPlain = res.end === ServerResponse.prototype.end && res.write === ServerResponse.prototype.write && IS_NODE;
  if (!isPlain && !(body instanceof ChunkReader)) {
    res.statusCode = status;
    for (const [name, value] of Object.entries(headers)) res.setHeader(name, value);
    res.end(typeof body === 'string' ? Buffer.from(body) : body);
    return;
  }

  res.writeHead(status, headers);
  if (body instanceof ChunkReader) pump(body, headers, res, exchange, dispatcher);
  else if (typeof body === 'string') endWithText(res as ServerResponse, body, headers);
  else res.end(body);
}

/**
 * `end(text)` queues the text and an empty string, and Node's way of writing two takes a sixth of a small request.
 * Node writes the head in the encoding of a first text, though its bytes must be Latin-1 whatever the body is.
 */
function endWithText(res: ServerResponse, text: string, headers: HeaderFields): void {
  res.cork();
  if (Number(headers['content-length']) === text.length) res.write(text, 'latin1');
  else res.write(hasAsciiHead(res, headers) ? text : Buffer.from(text));
  res.uncork();
  res.end();
}

function hasAsciiHead(res: ServerResponse, headers: HeaderFields): boolean {
  for (const name in headers) {
    if (NOT_ASCII.test(String(headers[name]))) return false;
  }
  return res.getHeaderNames().every((name) => !NOT_ASCII.test(String(res.getHeader(name))));
}

function keepEarlier(res: NodeResponse, name: string, value: string | string[]): string[] {
  return [res.getHeader(name) ?? [], value].flat().map(String);
}

function sendFailure(res: NodeResponse, { method, target }: Exchange): void {
  try {
    for (const name of res.getHeaderNames()) res.removeHeader(name);
    const body = errorReply(undefined, splitTarget(target).path, method).body as string;
    // The hooks are passed over, as they may be what has failed.
    const unhooked = Object.getPrototypeOf(res) as NodeResponse;
    (res as { statusMessage?: string }).statusMessage = undefined;
    unhooked.writeHead.call(res, 500, { 'content-type': JSON_TYPE, 'content-length': `${Buffer.byteLength(body)}` });
    Reflect.apply(unhooked.end, res, [Buffer.from(body)]);
  } catch {
    res.destroy();
  }
}

async function pump(
  chunks: ChunkReader,
  headers: HeaderFields,
  res: NodeResponse,
  exchange: Exchange,
  dispatcher: RequestDispatcher,
): Promise<void> {
  const { signal } = exchange;
  const isLive = isEventStream(headers);
  try {
    if (!chunks.hasReadAhead) flushHead(res, headers);
    for (let chunk = await chunks.read(); chunk && !signal.aborted; chunk = await chunks.read()) {
      // On AWS Lambda it gives `undefined`, and no drain ever comes.
      const isFull = res.write(chunk) === false;
      // compression would keep an event until it has enough of them.
      if (isLive) res.flush?.();
      if (isFull) await once(res, 'drain', { signal });
    }
    res.end();
  } catch (error) {
    if (!signal.aborted) dispatcher.report(error, exchange);
    // Ending it would let the client take half a reply for a whole one.
    setImmediate(() => res.destroy(new Error('The reply stream failed', { cause: error })));
  }
}

function flushHead(res: NodeResponse, headers: HeaderFields): void {
  if (res instanceof ServerResponse && !hasAsciiHead(res, headers)) res.write(NO_BYTES);
  else res.flushHeaders?.();
}
