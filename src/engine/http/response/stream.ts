import { AsyncResource } from 'node:async_hooks';
import { finished, isErrored, type Readable } from 'node:stream';
import { RouterError } from '../../errors/router-error';
import { shareAcrossCopies } from '../../support/brand';
import { ignore, settleWithin } from '../../support/promises';
import { isInterruption } from '../../support/thrown';
import type { Exchange } from '../exchange';
import { Html } from './html';

export type ReplyStream = AsyncIterable<string | Uint8Array> | ReadableStream<string | Uint8Array>;

// Cancelling one half of a teed web stream, such as the body of a cloned Response, waits for the other half.
const LONGEST_CANCEL_MS = 2000;

type ChunkIterator = { next(): Promise<{ done?: boolean; value?: unknown }>; return?(): unknown };

export function isStream(body: unknown): body is ReplyStream {
  return typeof body === 'object' && body !== null && Symbol.asyncIterator in body;
}

/** A stream whose bytes are all at hand. Middleware may read it as any other; if none does, it goes out in one write. */
export class WholeStream {
  readonly bytes: Buffer;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    if (this.bytes.length > 0) yield this.bytes;
  }
}

/** A stream that may stay open for good, and so has to know its request. Any Reply may carry it. */
export abstract class LiveStream {
  /** Called as the reply goes out. */
  abstract attach(exchange: Exchange): void;
}

// Under this name, released copies of routemark know such a stream too.
shareAcrossCopies(LiveStream, 'EventStream');

/** An error of a node stream that comes before anyone reads would end the process. Reading still reports it. */
export function holdErrorUntilRead(source: object): void {
  (source as Partial<Readable>).on?.('error', ignore);
}

/** `pipe` does not tell its destination that the source has failed, and the reply would never end. */
export function passErrorOn(source: object, replacement: object): void {
  const stream = source as Partial<Readable> & { _readableState?: { pipes?: unknown[] } };
  if (!stream._readableState?.pipes?.length) return;
  finished(stream as Readable, (error) => stream.errored && (replacement as Partial<Readable>).destroy?.(error!));
}

/** Destroys a node stream, and waits until it has closed. A failure to close is logged. */
export async function closeNodeStream(stream: Readable, exchange: Exchange | undefined): Promise<void> {
  const earlierError = stream.errored;
  try {
    // A stream of an old library may lack the method, and does not say when it has closed.
    stream.destroy?.();
    if (stream.closed === false) await new Promise((resolve) => finished(stream, resolve));
    if (stream.errored && !earlierError) throw stream.errored;
  } catch (error) {
    // Some streams call every early end an abort.
    if (!isInterruption(error)) exchange?.reportUnexpected(error);
  }
}

/** A stream that a request has made. It is read and closed with the AsyncLocalStorage of its handler. */
class OwnedStream {
  readonly exchange: Exchange;
  readonly #stream: ReplyStream;
  readonly #asyncContext = new AsyncResource('routemark');
  #iterator: ChunkIterator | undefined;
  #isExhausted = false;

  constructor(stream: ReplyStream, exchange: Exchange) {
    this.exchange = exchange;
    this.#stream = stream;
    holdErrorUntilRead(stream);
    exchange.lifetime.addSource(() => this.#asyncContext.runInAsyncScope(() => this.#close()));
  }

  open(): void {
    this.#iterator ??= openIterator(this.#stream);
  }

  async next(): ReturnType<ChunkIterator['next']> {
    try {
      const result = await this.#asyncContext.runInAsyncScope(() => this.#iterator!.next());
      this.#isExhausted = result.done === true;
      return result;
    } catch (error) {
      // Whoever asked for this chunk may have stopped waiting.
      if (this.exchange.lifetime.isAborted) this.exchange.reportUnexpected(error);
      throw error;
    }
  }

  #close(): Promise<unknown> | undefined {
    const stream = this.#stream;
    // The iterator of a node stream would close it only after its next chunk.
    if (typeof (stream as Readable).destroy === 'function') return closeNodeStream(stream as Readable, this.exchange);
    if ('getReader' in stream && this.#isExhausted) return undefined;
    if ('getReader' in stream && !this.#iterator) {
      // Middleware is reading it.
      if (stream.locked) return undefined;
      this.open();
    }
    const iterator = this.#iterator ?? (stream as Partial<ChunkIterator>);
    return new Promise((resolve) => resolve(iterator.return?.())).catch((error: unknown) =>
      this.exchange.reportUnexpected(error),
    );
  }
}

/** The iterator of a web stream would cancel it only after its next chunk, so its reader stands in. */
export function openIterator(stream: AsyncIterable<unknown> | ReadableStream<unknown>): ChunkIterator {
  if (!('getReader' in stream)) return stream[Symbol.asyncIterator]();
  const reader = stream.getReader();
  function cancel(): Promise<void> | undefined {
    // A stream that has failed would only repeat its error. Node's types omit that `isErrored` takes a web stream.
    if (isErrored(stream as unknown as Readable)) return undefined;
    return settleWithin(reader.cancel(), LONGEST_CANCEL_MS);
  }
  return { next: () => reader.read(), return: cancel };
}

const sources = new WeakMap<ReplyStream, OwnedStream>();

/** A stream that never goes out, because middleware replaced it or the method is HEAD, must close too. */
export function closeAtEnd(stream: ReplyStream, exchange: Exchange): OwnedStream {
  const known = sources.get(stream);
  if (known?.exchange === exchange) return known;
  const source = new OwnedStream(stream, exchange);
  sources.set(stream, source);
  // An iterable that every request returns must not keep the last of them.
  exchange.lifetime.addCleanup(() => sources.get(stream) === source && sources.delete(stream));
  return source;
}

/** The bytes of any kind of stream, one chunk at a time. */
export class ChunkReader {
  readonly #source: OwnedStream;
  readonly #declaredLength: number | undefined;
  #size = 0;
  #first: Promise<Uint8Array | undefined> | undefined;

  /** @param declared the Content-Length that the stream must live up to */
  constructor(stream: ReplyStream, declared: number | undefined, exchange: Exchange) {
    this.#source = closeAtEnd(stream, exchange);
    this.#declaredLength = declared;
    this.#source.open();
  }

  /** Waits for the first chunk and keeps it, so that an early failure can still become a 500. */
  readAhead(): Promise<unknown> {
    const first = this.read();
    this.#first = first;
    return new Promise((resolve, reject) => {
      first.then(resolve, reject);
      // A client that leaves must not keep a silent source open.
      this.#source.exchange.lifetime.onEnd(() => resolve(undefined));
    });
  }

  get hasReadAhead(): boolean {
    return this.#first !== undefined;
  }

  /** Nothing at the end. */
  async read(): Promise<Uint8Array | undefined> {
    const first = this.#first;
    this.#first = undefined;
    if (first) return first;
    for (;;) {
      const { done, value } = await this.#source.next();
      const chunk = done ? undefined : toBytes(value);
      this.#size += chunk?.length ?? 0;
      this.#checkLength(chunk === undefined);
      if (chunk?.length !== 0) return chunk;
    }
  }

  #checkLength(hasEnded: boolean): void {
    const declared = this.#declaredLength;
    if (declared === undefined || this.#size === declared || (this.#size < declared && !hasEnded)) return;
    throw new RouterError('ERR_REPLY', `Content-Length is ${declared}, but the stream gave ${this.#size} bytes.`);
  }
}

function toBytes(chunk: unknown): Uint8Array {
  if (typeof chunk === 'string' || chunk instanceof Html) return Buffer.from(String(chunk));
  if (ArrayBuffer.isView(chunk)) return new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  throw new RouterError('ERR_REPLY', `A streamed reply yields strings or bytes, not a value of type ${typeof chunk}.`);
}
