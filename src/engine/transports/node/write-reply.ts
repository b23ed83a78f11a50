import { ServerResponse } from 'node:http';
import type { Exchange } from '../../http/exchange';
import { errorReply } from '../../http/response/error-reply';
import type { HeaderFields } from '../../http/response/headers';
import { isEventStream, type Outgoing } from '../../http/response/outgoing';
import { JSON_TYPE } from '../../http/response/reply';
import { ChunkReader } from '../../http/response/stream';
import { splitTarget } from '../../route/target';
import { pump } from '../pump';
import { headHooks, prepareHead } from './head';

const IS_NODE = !process.versions.bun && !process.versions.deno;
const NOT_ASCII = /[\x80-\xff]/;
const NO_BYTES = Buffer.alloc(0);

/** Writes a reply to `res`, unless Connect middleware has answered already. Never throws. */
export function writeReply(outgoing: Outgoing, res: ServerResponse, exchange: Exchange): void {
  const { error } = exchange.lifetime;
  if (res.headersSent && !res.writableEnded && error !== undefined && outgoing.status >= 400) {
    // Whoever began that answer has failed, and will not end it.
    return exchange.cutOff(error);
  }
  // A hook on `end` may hold the head back.
  if (res.headersSent || res.writableEnded) return;
  exchange.bridge?.takeOver();
  try {
    write(outgoing, res, exchange);
  } catch (error) {
    // Connect middleware can hook into writeHead and throw there, and node:http refuses some sets of headers.
    exchange.report(error);
    sendFailure(res, exchange);
  }
}

function write({ status, headers, body }: Outgoing, res: ServerResponse, exchange: Exchange): void {
  prepareHead(headers, res, exchange);

  // express-session's hook on `end` saves the session before it lets the last byte go, and reads the length for that.
  const isPlain = res.end === ServerResponse.prototype.end && res.write === ServerResponse.prototype.write && IS_NODE;
  if (!isPlain && Object.hasOwn(res, 'write')) headHooks.get().prepareForCompression(status, headers, res, exchange);
  if (!isPlain && !(body instanceof ChunkReader)) {
    res.statusCode = status;
    for (const [name, value] of Object.entries(headers)) res.setHeader(name, value);
    res.end(typeof body === 'string' ? Buffer.from(body) : body);
    return;
  }

  res.writeHead(status, headers);
  if (typeof body === 'string') return endWithText(res, body, headers);
  if (!(body instanceof ChunkReader)) {
    res.end(body);
    return;
  }
  if (!body.hasReadAhead) flushHead(res, headers);
  pump(body, res, exchange, isEventStream(headers));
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

function sendFailure(res: ServerResponse, exchange: Exchange): void {
  const { method, target } = exchange;
  try {
    for (const name of res.getHeaderNames()) res.removeHeader(name);
    const body = errorReply(undefined, splitTarget(target).path, method).body as string;
    // The hooks are passed over, as they may be what has failed.
    const unhooked = Object.getPrototypeOf(res) as ServerResponse;
    (res as { statusMessage?: string }).statusMessage = undefined;
    unhooked.writeHead.call(res, 500, { 'content-type': JSON_TYPE, 'content-length': `${Buffer.byteLength(body)}` });
    Reflect.apply(unhooked.end, res, [Buffer.from(body)]);
  } catch (error) {
    exchange.cutOff(error);
  }
}

function flushHead(res: ServerResponse, headers: HeaderFields): void {
  if (res instanceof ServerResponse && !hasAsciiHead(res, headers)) res.write(NO_BYTES);
  else res.flushHeaders();
}
