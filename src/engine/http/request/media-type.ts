import { HttpError } from '../../errors/http-errors';
import { decodeText, isKnownCharset, sniffCharset } from '../../support/charset';

export interface MediaType {
  readonly type: string;
  readonly charset: string | undefined;
  readonly boundary: string | undefined;
  readonly kind: 'json' | 'form' | 'multipart' | 'text' | 'bytes';
}

const PLAIN_JSON: MediaType = { type: 'application/json', charset: undefined, boundary: undefined, kind: 'json' };
let contentType: typeof import('content-type') | undefined;

export function parseMediaType(header: string | undefined): MediaType {
  if (header === PLAIN_JSON.type) return PLAIN_JSON;
  contentType ??= require('content-type') as typeof import('content-type');
  const { type, parameters } = contentType.parse(header ?? '');
  return { type, charset: parameters.charset?.toLowerCase(), boundary: parameters.boundary, kind: classify(type) };
}

function classify(type: string): MediaType['kind'] {
  if (type === 'application/json' || type.endsWith('+json')) return 'json';
  if (type === 'application/x-www-form-urlencoded') return 'form';
  if (type === 'multipart/form-data') return 'multipart';
  return type.startsWith('text/') || type === 'application/xml' || type.endsWith('+xml') ? 'text' : 'bytes';
}

export function checkCharset(charset: string): void {
  if (!isKnownCharset(charset)) throw new HttpError(415, `Unknown charset "${charset}". Send UTF-8.`);
}

/** A body as text. A byte order mark outranks the declared charset, as it does in browsers. */
export function decodeBodyText(bytes: Buffer, { charset: declared = 'utf-8', kind }: MediaType): string {
  checkCharset(declared);
  const charset = sniffCharset(bytes, kind === 'json') ?? declared;
  return decodeText(bytes, charset) ?? refuseBytes('body', charset);
}

/** @param where where the client can name another charset */
export function refuseBytes(what: string, charset: string, where = 'Content-Type'): never {
  throw new HttpError(400, `The ${what} is not valid ${charset}. Name its charset in ${where}.`);
}
