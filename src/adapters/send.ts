import { once } from 'node:events';
import { ServerResponse } from 'node:http';
import type { Exchange, NodeResponse } from '../http/exchange';
import type { Outgoing } from '../http/response/outgoing';
import { ChunkReader } from '../http/response/stream';
import type { RequestDispatcher } from './request-dispatcher';

const IS_NODE = !process.versions.bun && !process.versions.deno;

/** Writes a reply, unless Connect middleware has answered already. */
export function send(
  { status, headers, body }: Outgoing,
  res: NodeResponse,
  exchange: Exchange,
  dispatcher: RequestDispatcher,
): void {
  if (res.headersSent) return;
  if (headers['set-cookie'] !== undefined) {
    headers['set-cookie'] = keepEarlier(res, 'set-cookie', headers['set-cookie']);
  }
  if (headers.vary !== undefined) headers.vary = keepEarlier(res, 'vary', headers.vary).join(', ');
  res.writeHead(status, headers);
  if (body instanceof ChunkReader) pump(body, res, exchange, dispatcher);
  else if (typeof body === 'string' && res instanceof ServerResponse && IS_NODE) endInOneWrite(res, body);
  else res.end(body);
}

/** `end(text)` queues the text and an empty string, and Node's way of writing two takes a sixth of a small request. */
function endInOneWrite(res: ServerResponse, text: string): void {
  res.cork();
  res.write(text);
  res.uncork();
  res.end();
}

function keepEarlier(res: NodeResponse, name: string, value: string | string[]): string[] {
  return [res.getHeader(name) ?? [], value].flat().map(String);
}

async function pump(
  chunks: ChunkReader,
  res: NodeResponse,
  exchange: Exchange,
  dispatcher: RequestDispatcher,
): Promise<void> {
  const { signal } = exchange;
  try {
    if (!chunks.hasReadAhead) res.flushHeaders?.();
    for (let chunk = await chunks.read(); chunk && !signal.aborted; chunk = await chunks.read()) {
      if (!res.write(chunk)) await once(res, 'drain', { signal });
    }
    res.end();
  } catch (error) {
    if (!signal.aborted) dispatcher.report(error, exchange);
    // Ending it would let the client take half a reply for a whole one.
    setImmediate(() => res.destroy(new Error('The reply stream failed', { cause: error })));
  }
}
