import type { Readable } from 'node:stream';
import type { Exchange } from '../exchange';
import { checkDepth, parseJson } from './json-body';
import { decodeBodyText, parseMediaType, type MediaType } from './media-type';

export interface FieldPart {
  readonly name: string;
  readonly value: string;
  readonly filename?: undefined;
  readonly type?: undefined;
  readonly stream?: undefined;
}

export interface FilePart {
  readonly name: string;
  readonly value?: undefined;
  /** As the client says, without folders. Do not use it as a path. */
  readonly filename: string;
  readonly type: string;
  /** What has not been read when the next part is asked for is skipped. */
  readonly stream: Readable;
}

/** One part of a multipart form: a text field, or a file. */
export type FormPart = FieldPart | FilePart;

/** Reads the bodies of one kind of media type. */
export interface BodyParser {
  readonly kind: MediaType['kind'];
  parse(bytes: Buffer, media: MediaType): unknown;
  /** @internal What `ctx.parts()` gives. */
  readParts?(exchange: Exchange, openBody: () => Readable): AsyncIterableIterator<FormPart>;
}

/** @param parsers the last one for a kind is taken. JSON and text need none. */
export function parseBody(
  exchange: Exchange,
  read: () => Promise<Buffer>,
  parsers: readonly BodyParser[] = [],
): Promise<unknown> {
  const parsed = exchange.consumed?.body;
  if (parsed !== undefined && !Buffer.isBuffer(parsed)) {
    // Express makes `{}` of an empty JSON body.
    return Promise.resolve(exchange.header('content-length') === '0' ? undefined : parsed).then(checkDepth);
  }
  return read().then((bytes) => {
    if (bytes.length === 0) return undefined;
    const media = parseMediaType(exchange.header('content-type'));
    const parser = parsers.findLast(({ kind }) => kind === media.kind);
    if (parser) return parser.parse(bytes, media);
    if (media.kind === 'json') return parseJson(decodeBodyText(bytes, media));
    return media.kind === 'text' ? decodeBodyText(bytes, media) : bytes;
  });
}
