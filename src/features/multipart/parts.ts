import { Readable } from 'node:stream';
import { HttpError } from '../../engine/errors/http-errors';
import { RouterError } from '../../engine/errors/router-error';
import type { Exchange } from '../../engine/http/exchange';
import { LIMITS } from '../../engine/http/limits';
import type { FormPart } from '../../engine/http/request/body';
import { parseMediaType } from '../../engine/http/request/media-type';
import { explainAbort } from '../../engine/http/request/read-body';
import { ignore, onNextTurn } from '../../engine/support/promises';
import { CHARSET_FIELD } from './form';
import { decodeFieldText } from './multipart';
import { MultipartParser, type MultipartEvent } from './multipart-parser';
import type { PartHead } from './part-head';

const SKIPPED =
  'This file was skipped when the next part was asked for. Read each file inside the loop over ctx.parts().';

/** The parts of a multipart body, each as soon as its headers have come. */
export async function* readParts(exchange: Exchange, openBody: () => Readable): AsyncGenerator<FormPart, void> {
  const { lifetime } = exchange;
  const media = parseMediaType(exchange.header('content-type'));
  if (media.kind !== 'multipart') {
    throw new HttpError(415, `The body is ${media.type || 'of an unnamed media type'}. Send multipart/form-data.`);
  }
  const parser = new MultipartParser(media);
  const reader = new PartReader(parser, openBody());
  let openFile: Readable | undefined;
  lifetime.onAbort(() => {
    const error = explainAbort(lifetime);
    reader.fail(error);
    openFile?.destroy(error);
  });
  for (let head = await reader.nextHead(); head; head = await reader.nextHead()) {
    const { name, filename } = head;
    if (filename === undefined) {
      const content = await reader.readField(name);
      if (name === CHARSET_FIELD) parser.adoptCharset(content);
      yield { name, value: decodeFieldText(head, content) };
      continue;
    }
    // A file input that was left empty is sent as a part with no file name and no bytes.
    const first = filename === '' ? await reader.nextBytes() : undefined;
    if (filename === '' && !first) continue;

    const stream = new FileStream(reader, first).on('error', ignore);
    const closed = new Promise((resolve) => stream.once('close', resolve));
    openFile = stream;
    yield { name, filename, type: head.media.type, stream };
    skipOnceUnread(stream);
    await closed;
  }
}

/** A pipe that has been started, but not awaited, gets all of its file, unless its destination fails. */
function skipOnceUnread(stream: Readable): void {
  const skipIfUnread = (): void => {
    if (!hasReader(stream)) stream.destroy();
  };
  // Whoever reads it later learns why it is empty. A listener of the user's would take the skip for a failure.
  const isLeftAlone = stream.readable && !hasReader(stream) && stream.listenerCount('error') === 1;
  if (isLeftAlone) stream.destroy(new RouterError('ERR_BODY_CONSUMED', SKIPPED));
  skipIfUnread();
  // A pipe calls this when its destination fails or closes, and the source has no event for that.
  function unpipeAndSkip(destination?: NodeJS.WritableStream): Readable {
    onNextTurn(skipIfUnread);
    return Readable.prototype.unpipe.call(stream, destination);
  }
  stream.unpipe = unpipeAndSkip;
}

function hasReader(stream: Readable): boolean {
  return stream.readableFlowing === true || stream.listenerCount('data') > 0 || stream.listenerCount('readable') > 0;
}

/** The bytes of one file. It closes only once its last read is over, so that the next part loses nothing to it. */
class FileStream extends Readable {
  readonly #reader: PartReader;
  #lastRead: Promise<unknown> = Promise.resolve();

  constructor(reader: PartReader, first: Buffer | undefined) {
    super();
    this.#reader = reader;
    if (first) this.push(first);
  }

  override _read(): void {
    this.#lastRead = this.#reader.nextBytes().then(
      (bytes) => this.#give(bytes),
      (error: Error) => this.destroy(error),
    );
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#lastRead.then(() => done(error), done);
  }

  /** Listeners for the data run inside `push`, and what one throws must not end the process. */
  #give(bytes: Buffer | undefined): void {
    try {
      this.push(bytes ?? null);
    } catch (error) {
      this.destroy(error as Error);
    }
  }
}

/** Pulls from the body only as far as someone reads. One call at a time. */
class PartReader {
  readonly #parser: MultipartParser;
  readonly #body: Readable;
  readonly #chunks: AsyncIterator<Buffer, undefined>;
  /** What is left of the last chunk. */
  #events: Iterator<MultipartEvent, undefined> | undefined;
  #isInPart = false;
  /** A failure that the reader of a file has met is one for the loop over the parts too. */
  #failure: unknown;

  constructor(parser: MultipartParser, body: Readable) {
    this.#parser = parser;
    this.#body = body;
    this.#chunks = body[Symbol.asyncIterator]();
  }

  fail(error: unknown): void {
    this.#failure ??= error;
  }

  /** Skips what is left of the current part. Nothing after the last. */
  async nextHead(): Promise<PartHead | undefined> {
    for (let event = await this.#next(); event; event = await this.#next()) {
      if (event !== 'end of part' && 'head' in event) return event.head;
    }
    return undefined;
  }

  /** Nothing at the end of the part. */
  async nextBytes(): Promise<Buffer | undefined> {
    const event = this.#isInPart ? await this.#next() : undefined;
    return typeof event === 'object' && 'bytes' in event ? event.bytes : undefined;
  }

  /** A text is held in memory, so a large `bodyLimit` for files does not apply to it. */
  async readField(name: string): Promise<Buffer> {
    const chunks: Buffer[] = [];
    let size = 0;
    for (let chunk = await this.nextBytes(); chunk; chunk = await this.nextBytes()) {
      size += chunk.length;
      if (size > LIMITS.fieldBytes) {
        throw new HttpError(413, `The field ${JSON.stringify(name)} is larger than ${LIMITS.fieldBytes} bytes.`);
      }
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }

  async #next(): Promise<MultipartEvent | undefined> {
    if (this.#failure) throw this.#failure;
    try {
      let event = this.#events?.next().value;
      while (!event) {
        const { value: chunk } = await this.#chunks.next();
        if (!chunk) break;
        this.#events = this.#parser.push(chunk);
        event = this.#events.next().value;
      }
      if (!event) this.#parser.finish();
      this.#isInPart = typeof event === 'object';
      return event;
    } catch (error) {
      this.#failure = error;
      this.#body.destroy();
      throw error;
    }
  }
}
