import { HttpError } from '../../engine/errors/http-errors';
import { LIMITS, tooManyFields } from '../../engine/http/limits';
import type { MediaType } from '../../engine/http/request/media-type';
import { readCharsetField } from './form';
import { readPartHead, type PartHead } from './part-head';

/** A part begins, has more bytes, or is complete. */
export type MultipartEvent = { readonly head: PartHead } | { readonly bytes: Buffer } | 'end of part';

const CRLF = Buffer.from('\r\n');
const END_OF_HEAD = Buffer.from('\r\n\r\n');
const AFTER_BOUNDARY = /^(?:--|[ \t]*\r\n)/;
const UNDECIDED = /^(?:-|[ \t]*\r?)$/;
// RFC 2046 allows blanks after a boundary, and limits a line to about this.
const MAX_PADDING = 1000;

/**
 * Cuts a multipart/form-data body into parts as its bytes come. busboy is not used: it loses a part whose boundary has
 * blanks after it, and does not tell a part's charset.
 */
export class MultipartParser {
  readonly #delimiter: Buffer;
  readonly #defaultCharset: string | undefined;
  #formCharset: string | undefined;
  // The first boundary has no line break in front of it, unless there is a preamble.
  #pending: Buffer = CRLF;
  #state: 'preamble' | 'head' | 'content' | 'epilogue' = 'preamble';
  #parts = 0;
  /** The blank line after a part's headers is still pending: in a part without a body, it begins the delimiter. */
  #isAtBlankLine = false;

  constructor({ boundary, charset }: MediaType) {
    if (!boundary) throw broken('its Content-Type names no boundary');
    this.#delimiter = Buffer.from(`\r\n--${boundary}`, 'latin1');
    this.#defaultCharset = charset;
  }

  *push(chunk: Buffer): Generator<MultipartEvent> {
    this.#pending = this.#pending.length === 0 ? chunk : Buffer.concat([this.#pending, chunk]);
    while (this.#state !== 'epilogue') {
      const hasAdvanced = this.#state === 'head' ? yield* this.#readHead() : yield* this.#readContent();
      if (!hasAdvanced) return;
    }
    this.#pending = Buffer.alloc(0);
  }

  /** Takes the content of a `_charset_` field for the parts still to come. True if they are then not read as UTF-8. */
  adoptCharset(content: Buffer): boolean {
    if (this.#defaultCharset === undefined) this.#formCharset ??= readCharsetField(content);
    return this.#formCharset !== undefined && this.#formCharset !== 'utf-8';
  }

  /** Throws unless the last boundary has come. */
  finish(): void {
    if (this.#state === 'preamble') throw broken('it does not hold the boundary that its Content-Type names');
    if (this.#state !== 'epilogue') throw broken('it ends before its last boundary');
  }

  /** The line break that ends the boundary is still pending, so that a part without headers is found too. */
  *#readHead(): Generator<MultipartEvent, boolean> {
    const end = this.#pending.indexOf(END_OF_HEAD);
    if ((end < 0 ? this.#pending.length : end) > LIMITS.partHeadBytes) {
      throw broken(`the headers of a part are longer than ${LIMITS.partHeadBytes} bytes`);
    }
    if (end < 0) return false;
    const bytes = this.#pending.subarray(0, end);
    if (bytes.includes(this.#delimiter)) throw broken('no blank line follows the headers of a part');
    this.#parts++;
    if (this.#parts > LIMITS.fields) throw tooManyFields('form');
    const head = readPartHead(bytes, this.#defaultCharset, this.#formCharset);
    if (!head) throw broken('a part has no Content-Disposition of form-data with a name');
    this.#pending = this.#pending.subarray(end + CRLF.length);
    this.#isAtBlankLine = true;
    this.#state = 'content';
    yield { head };
    return true;
  }

  *#readContent(): Generator<MultipartEvent, boolean> {
    const pending = this.#pending;
    const isInPart = this.#state === 'content';
    const { at, after } = this.#findDelimiter();
    this.#pending = pending.subarray(at);
    const start = this.#isAtBlankLine ? CRLF.length : 0;
    if (at > 0) this.#isAtBlankLine = false;
    if (isInPart && at > start) yield { bytes: pending.subarray(start, at) };
    if (after === undefined) return false;

    const isLast = after === '--';
    this.#pending = pending.subarray(at + this.#delimiter.length + after.length - (isLast ? 0 : CRLF.length));
    this.#state = isLast ? 'epilogue' : 'head';
    if (isInPart) yield 'end of part';
    return true;
  }

  /** Where the content ends, with what follows the delimiter. Without that, only more bytes can tell. */
  #findDelimiter(): { at: number; after?: string } {
    const pending = this.#pending;
    const delimiter = this.#delimiter;
    const at = pending.indexOf(delimiter);
    if (at < 0) return { at: findBegunDelimiter(pending, delimiter) };
    const start = at + delimiter.length;
    const isUsual = pending[start] === CRLF[0] && pending[start + 1] === CRLF[1];
    const rest = isUsual ? '\r\n' : pending.toString('latin1', start, start + MAX_PADDING);
    const after = AFTER_BOUNDARY.exec(rest)?.[0];
    if (after === undefined && !(UNDECIDED.test(rest) && rest.length < MAX_PADDING)) {
      throw broken('a line starts with its boundary, but goes on');
    }
    return { at, after };
  }
}

/** Where the last bytes may be the first of a delimiter. What is held back has to be copied with the whole next chunk. */
function findBegunDelimiter(bytes: Buffer, delimiter: Buffer): number {
  for (let at = Math.max(0, bytes.length - delimiter.length + 1); at < bytes.length; at++) {
    if (bytes[at] === delimiter[0] && delimiter.compare(bytes, at, bytes.length, 0, bytes.length - at) === 0) return at;
  }
  return bytes.length;
}

function broken(problem: string): HttpError {
  return new HttpError(400, `The multipart body is broken: ${problem}.`);
}
