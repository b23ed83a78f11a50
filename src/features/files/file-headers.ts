import type { BigIntStats } from 'node:fs';
import { basename, extname } from 'node:path';
import { RouterError } from '../../engine/errors/router-error';
import type { FileOptions } from './file-options';

type FormatDisposition = (name: string, options: { fallback: string }) => string;

const HEX = 16;

/** Adds the headers that the handler has not set itself. */
export function addFileHeaders(headers: Headers, path: string, stats: BigIntStats, options: FileOptions): void {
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
