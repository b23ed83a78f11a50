import type { BigIntStats } from 'node:fs';
import { basename, extname } from 'node:path';
import { HttpError } from '../../engine/errors/http-errors';
import { RouterError } from '../../engine/errors/router-error';
import type { Exchange } from '../../engine/http/exchange';
import { applyAddedHeader } from '../../engine/http/response/headers';
import type { Reply } from '../../engine/http/response/reply';
import { WholeStream } from '../../engine/http/response/stream';
import { allowsRange, checkReply, isRead, makeNotModified } from '../conditions/evaluate';
import { selectRange, type ByteRange } from './byte-range';
import { CHUNK_BYTES, openFile, readRange, type OpenFile } from './open-file';

export interface FileOptions {
  /** The folder that the path is relative to and cannot leave. Give it whenever a client has a say in the path. */
  readonly root?: string;
  /** Has the browser save the file, under its own name or this one. */
  readonly download?: boolean | string;
  /** A content type or an extension. By default the file's extension decides. */
  readonly type?: string;
  /** How long a cache may keep the file, in seconds, rounded down. */
  readonly maxAge?: number;
}

type FormatDisposition = (name: string, options: { fallback: string }) => string;

const HEX = 16;
const DECIDING_HEADERS = ['etag', 'last-modified', 'accept-ranges'];

/** Fills in the reply for this request. It throws an HttpError for 404, 412 and 416. */
export async function resolveFile(
  reply: Reply,
  path: string,
  options: FileOptions,
  exchange: Exchange,
): Promise<Reply> {
  // Headers and body come from one descriptor, so they agree even if the file is replaced meanwhile.
  const file = await openFile(path, options.root);
  let isStreamed = false;
  try {
    const range = writeHead(reply, file.stat(), path, options, exchange);
    if (!range) return reply;
    reply.body = exchange.method === 'HEAD' ? undefined : await readIfSmall(file, range);
    if (reply.body) return reply;
    reply.body = readRange(file, range);
    isStreamed = true;
    exchange.lifetime.addCleanup(() => file.close());
    return reply;
  } finally {
    if (!isStreamed) file.close();
  }
}

async function readIfSmall(file: OpenFile, { start, end }: ByteRange): Promise<WholeStream | undefined> {
  const length = end - start + 1;
  if (length > CHUNK_BYTES) return undefined;
  const bytes = await file.read(start, length);
  return bytes.length === length ? new WholeStream(bytes) : undefined;
}

/** Sets the status and the headers, and gives the bytes to send, if any. */
function writeHead(
  reply: Reply,
  stats: BigIntStats,
  path: string,
  options: FileOptions,
  exchange: Exchange,
): ByteRange | undefined {
  if (!stats.isFile()) throw new HttpError(404);

  const { headers } = reply;
  addFileHeaders(headers, path, stats, options);
  const sent = withAddedHeaders(headers, exchange);
  // Conditions do not hold for an error page, and for other methods it is too late: the handler has acted.
  const isConditional = reply.status === 200 && isRead(exchange.method);
  const failed = isConditional ? checkReply(exchange, sent) : undefined;
  if (failed?.status === 412) throw new HttpError(412);
  if (failed) {
    makeNotModified(reply);
    return undefined;
  }

  const size = Number(stats.size);
  if (isConditional && !sent.has('accept-ranges')) headers.set('accept-ranges', 'bytes');
  const part = isConditional ? findPart(exchange, sent, size) : undefined;
  if (part) {
    reply.status = 206;
    headers.set('content-range', `bytes ${part.start}-${part.end}/${size}`);
  }
  const range = part ?? { start: 0, end: size - 1 };
  headers.set('content-length', String(range.end - range.start + 1));
  return range;
}

/** A client's conditions are about the headers that it has seen, and the Context has a say in those. */
function withAddedHeaders(headers: Headers, { addedHeaders }: Exchange): Headers {
  if (!addedHeaders) return headers;
  const sent = new Headers(headers);
  for (const name of DECIDING_HEADERS) {
    const added = addedHeaders.get(name);
    if (added) sent.set(name, String(applyAddedHeader(name, headers.get(name) ?? undefined, added)));
  }
  return sent;
}

function findPart(exchange: Exchange, headers: Headers, size: number): ByteRange | undefined {
  const header = exchange.header('range');
  if (header === undefined || exchange.method !== 'GET' || headers.get('accept-ranges') === 'none') return undefined;
  return allowsRange(exchange, headers) ? selectRange(header, size) : undefined;
}

/** Adds the headers that the handler has not set itself. */
function addFileHeaders(headers: Headers, path: string, stats: BigIntStats, options: FileOptions): void {
  const { download = false, maxAge } = options;
  const name = typeof download === 'string' && download !== '' ? download : basename(path);
  const defaults = {
    'content-type': chooseType(path, name, options.type),
    'content-disposition': download === false ? undefined : formatAttachment(name),
    'cache-control': maxAge === undefined ? undefined : `max-age=${Math.floor(maxAge)}`,
    etag: `"${stats.size.toString(HEX)}-${stats.mtimeNs.toString(HEX)}"`,
    // HTTP forbids a date in the future.
    'last-modified': new Date(Math.min(Number(stats.mtimeMs), Date.now())).toUTCString(),
  };
  for (const [header, value] of Object.entries(defaults)) {
    if (value !== undefined && !headers.has(header)) headers.set(header, value);
  }
}

function chooseType(path: string, name: string, type: string | undefined): string {
  const { contentType } = require('mime-types') as typeof import('mime-types');
  if (type === undefined) return contentType(extname(path)) || contentType(extname(name)) || 'application/octet-stream';
  const chosen = contentType(type);
  if (chosen) return chosen;
  throw new RouterError('ERR_OPTION', `The file() option "type" is "${type}": no content type or known extension.`);
}

function formatAttachment(name: string): string {
  const format = require('content-disposition') as FormatDisposition;
  // The library would cut a name at a slash, and throw on half a surrogate pair.
  const safeName = name.replace(/[/\\\p{Cc}\p{Cs}]/gu, '_');
  // Clients disagree on what bytes beyond ASCII mean in a plain `filename`.
  return format(safeName, { fallback: safeName.replace(/[^ -~]/gu, '_') });
}
