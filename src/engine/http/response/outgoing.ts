import { Buffer } from 'node:buffer';
import { validateHeaderValue } from 'node:http';
import { RouterError } from '../../errors/router-error';
import type { Exchange } from '../exchange';
import { headerOrder, takeReply } from './header-order';
import { applyAddedHeader, joinHeader, type HeaderFields } from './headers';
import { isBodiless, isStatus, type Reply } from './reply';
import { ChunkReader, isStream, LiveStream, WholeStream } from './stream';

/** A reply that is checked and complete: writing it cannot fail for what it holds. */
export interface Outgoing {
  readonly status: number;
  readonly headers: HeaderFields;
  readonly body: string | Uint8Array | ChunkReader | undefined;
}

export function toOutgoing(reply: Reply, exchange: Exchange, isError: boolean): Outgoing {
  if (isError && exchange.addedHeaders) headerOrder.get().dropBodyHeaders(exchange);
  const { status, body, type, tag } = reply;
  const isHead = exchange.method === 'HEAD';
  const isUsualStatus = status === 200 || status === 201 || status === 404;
  if (
    isUsualStatus &&
    typeof body === 'string' &&
    type &&
    !reply.madeHeaders &&
    !exchange.addedHeaders &&
    !exchange.vary
  ) {
    const headers: HeaderFields = { 'content-type': type, 'content-length': `${Buffer.byteLength(body)}` };
    if (tag) headers.etag = tag;
    return { status, headers, body: isHead ? undefined : body };
  }

  if (!isStatus(status)) {
    throw new RouterError('ERR_REPLY', `A reply takes a status from 200 to 599, not ${status}.`);
  }
  const headers = mergeHeaders(takeReply(reply, exchange));
  if (exchange.vary) headers.vary = joinHeader('vary', headers.vary, exchange.vary);
  delete headers['transfer-encoding'];
  if (isBodiless(status)) {
    delete headers['content-type'];
    delete headers['content-length'];
    if (status === 205) headers['content-length'] = '0';
    return { status, headers, body: undefined };
  }
  if (isStream(body)) {
    const declared = headers['content-length'] === undefined ? undefined : Number(headers['content-length']);
    if (body instanceof WholeStream && body.bytes.length === declared) {
      return { status, headers, body: isHead ? undefined : body.bytes };
    }
    if (body instanceof LiveStream) body.attach(exchange);
    const chunks = new ChunkReader(body, declared, exchange);
    return { status, headers, body: isHead ? undefined : chunks };
  }
  // A HEAD handler may state the length of the body that it leaves out.
  if (!isHead || body !== undefined) headers['content-length'] = `${countBytes(body ?? '')}`;
  return { status, headers, body: isHead ? undefined : body };
}

function countBytes(body: string | Uint8Array): number {
  try {
    return Buffer.byteLength(body);
  } catch (cause) {
    const problem = `The body of a Reply is text, bytes or a stream, not a value of type ${typeof body}.`;
    throw new RouterError('ERR_REPLY', `${problem} For data, write: json(value, status)`, { cause });
  }
}

/** Holds back the head of a stream, so that an early failure can still become a 500. */
export async function waitForFirstChunk(outgoing: Outgoing): Promise<Outgoing> {
  const { body, headers } = outgoing;
  // An event stream may be silent for long, and its client waits for the head.
  if (body instanceof ChunkReader && !isEventStream(headers)) await body.readAhead();
  return outgoing;
}

export function isEventStream(headers: HeaderFields): boolean {
  return String(headers['content-type']).startsWith('text/event-stream');
}

function mergeHeaders({ madeHeaders, addedHeaders, type, tag }: Reply): HeaderFields {
  const headers: HeaderFields = {};
  if (!madeHeaders && type) headers['content-type'] = type;
  if (tag) headers.etag = tag;
  for (const [name, value] of madeHeaders ?? []) {
    // Headers lets through control characters that node:http throws on.
    validateHeaderValue(name, value);
    if (name !== 'set-cookie') headers[name] = value;
    else headers[name] ??= joinHeader(name, undefined, madeHeaders!.getSetCookie());
  }
  for (const [name, added] of madeHeaders ? [] : (addedHeaders ?? [])) {
    headers[name] = applyAddedHeader(name, Object.hasOwn(headers, name) ? headers[name] : undefined, added);
  }
  // Once node:http knows the length, it garbles a Content-Disposition that is not ASCII.
  if (!headers['content-disposition']) return headers;
  const { 'content-length': length, ...others } = headers;
  return length === undefined ? headers : { ...others, 'content-length': length };
}
