import { parseJson } from '../../engine/http/request/json-body';
import { checkCharset, decodeBodyText, refuseBytes, type MediaType } from '../../engine/http/request/media-type';
import { decodeText } from '../../engine/support/charset';
import { CHARSET_FIELD, collectFields, type FormField } from './form';
import { MultipartParser } from './multipart-parser';
import type { PartHead } from './part-head';

/** A Blob that is appended to a FormData always gets a file name, so only its reader knows whether it is data. */
const jsonFiles = new WeakMap<object, () => unknown>();

export function parseMultipart(bytes: Buffer, media: MediaType): Record<string, unknown> {
  let parts = cutIntoParts(new MultipartParser(media), bytes);
  const charsetField = parts.find(({ head }) => head.name === CHARSET_FIELD && head.filename === undefined);
  if (charsetField) {
    // It holds for the parts before it too, and for their names.
    const parser = new MultipartParser(media);
    if (parser.adoptCharset(Buffer.concat(charsetField.chunks))) parts = cutIntoParts(parser, bytes);
  }
  return collectFields(parts.flatMap(({ head, chunks }) => toFields(head, chunks)));
}

function cutIntoParts(parser: MultipartParser, bytes: Buffer): { head: PartHead; chunks: Buffer[] }[] {
  const parts: { head: PartHead; chunks: Buffer[] }[] = [];
  for (const event of parser.push(bytes)) {
    if (event === 'end of part') continue;
    if ('head' in event) parts.push({ head: event.head, chunks: [] });
    else parts.at(-1)!.chunks.push(event.bytes);
  }
  parser.finish();
  return parts;
}

/** What a file of type application/json holds. Any other value stays as it is. */
export function unwrapJsonFile(value: unknown): unknown {
  const parse = typeof value === 'object' && value !== null ? jsonFiles.get(value) : undefined;
  return parse ? parse() : value;
}

/** The text of a field, or the data of one whose type is JSON. */
function decodeField(head: PartHead, bytes: Buffer): unknown {
  const isJson = head.media.kind === 'json' && bytes.length > 0;
  return isJson ? parseJson(decodeBodyText(bytes, head.media)) : decodeFieldText(head, bytes);
}

export function decodeFieldText({ name, media }: PartHead, bytes: Buffer): string {
  const { charset = 'utf-8' } = media;
  checkCharset(charset);
  const where = `its Content-Type, or in a ${CHARSET_FIELD} field before it`;
  return decodeText(bytes, charset) ?? refuseBytes(`field ${JSON.stringify(name)}`, charset, where);
}

function toFields(head: PartHead, chunks: Buffer[]): FormField[] {
  const { name, filename, media } = head;
  if (filename === undefined) return [[name, decodeField(head, Buffer.concat(chunks))]];
  // A file input that was left empty is sent as a part with no file name and no bytes.
  if (filename === '' && chunks.length === 0) return [];
  const file = new File(chunks, filename, { type: media.type });
  if (media.kind === 'json') jsonFiles.set(file, () => decodeField(head, Buffer.concat(chunks)));
  return [[name, file]];
}
