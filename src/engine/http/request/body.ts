import { parseMultipart } from '../../../features/multipart/multipart';
import type { Exchange } from '../exchange';
import { parseForm } from '../../../features/multipart/form';
import { checkDepth, parseJson } from './json-body';
import { decodeBodyText, parseMediaType, type MediaType } from './media-type';

/** Reads the bodies of one kind of media type. */
export interface BodyParser {
  readonly kind: MediaType['kind'];
  parse(bytes: Buffer, media: MediaType): unknown;
}

export function parseBody(exchange: Exchange, read: () => Promise<Buffer>): Promise<unknown> {
  const parsed = exchange.consumed?.body;
  if (parsed !== undefined && !Buffer.isBuffer(parsed)) {
    // Express makes `{}` of an empty JSON body.
    return Promise.resolve(exchange.header('content-length') === '0' ? undefined : parsed).then(checkDepth);
  }
  return read().then((bytes) => {
    if (bytes.length === 0) return undefined;
    const media = parseMediaType(exchange.header('content-type'));
    if (media.kind === 'json') return parseJson(decodeBodyText(bytes, media));
    if (media.kind === 'form') return parseForm(bytes, media.charset);
    if (media.kind === 'multipart') return parseMultipart(bytes, media);
    return media.kind === 'text' ? decodeBodyText(bytes, media) : bytes;
  });
}
