import { AsyncResource } from 'node:async_hooks';
import type { Readable } from 'node:stream';
import { RouterError } from '../../errors/router-error';
import { ignore, raceAbort } from '../../support/promises';
import type { Exchange } from '../exchange';
import type { ReplyStream } from './reply';

export function isStream(body: unknown): body is ReplyStream {
  return typeof body === 'object' && body !== null && Symbol.asyncIterator in body;
}

/** Where each stream was returned, so that it is read with the AsyncLocalStorage of its handler. */
const asyncContexts = new WeakMap<ReplyStream, AsyncResource>();

/** A stream that never goes out, because middleware replaced it or the method is HEAD, must close too. */
export function closeAtEnd(stream: ReplyStream, exchange: Exchange): void {
  holdErrorUntilRead(stream);
  if (!asyncContexts.has(stream)) asyncContexts.set(stream, new AsyncResource('routemark'));
  exchange.onEnd(() => close(stream, stream));
}

/** An error of a node stream that comes before anyone reads would end the process. Reading still reports it. */
export function holdErrorUntilRead(source: object): void {
  (source as Partial<Readable>).on?.('error', ignore);
}

function close(source: object, stream: ReplyStream): void {
  const { destroy, cancel, return: finish } = source as Record<string, (() => unknown) | undefined>;
  new Promise((resolve) => resolve(inContext(stream, () => (destroy ?? cancel ?? finish)?.call(source)))).catch(ignore);
}

function inContext<T>(stream: ReplyStream, work: () => T): T {
  return asyncContexts.get(stream)!.runInAsyncScope(work);
}

type ReadNext = () => Promise<{ done?: boolean; value?: unknown }>;

function open(stream: ReplyStream, exchange: Exchange): ReadNext {
  if ('getReader' in stream) {
    const reader = stream.getReader();
    exchange.onEnd(() => close(reader, stream));
    return () => reader.read();
  }
  const iterator = stream[Symbol.asyncIterator]();
  exchange.onEnd(() => close(iterator, stream));
  return () => iterator.next();
}

/** The bytes of any kind of stream, one chunk at a time. */
export class ChunkReader {
  readonly #stream: ReplyStream;
  readonly #next: ReadNext;
  readonly #declaredLength: number | undefined;
  readonly #exchange: Exchange;
  #size = 0;
  #first: Promise<Uint8Array | undefined> | undefined;

  /** @param declared the Content-Length that the stream must live up to */
  constructor(stream: ReplyStream, declared: number | undefined, exchange: Exchange) {
    this.#stream = stream;
    this.#declaredLength = declared;
    this.#exchange = exchange;
    closeAtEnd(stream, exchange);
    this.#next = open(stream, exchange);
  }

  /** Waits for the first chunk and keeps it, so that an early failure can still become a 500. */
  async readAhead(): Promise<void> {
    this.#first = this.read();
    // A client that leaves must not keep a silent source open.
    await raceAbort(this.#first, this.#exchange.signal);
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
      const { done, value } = await inContext(this.#stream, this.#next);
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
  if (typeof chunk === 'string') return Buffer.from(chunk);
  if (ArrayBuffer.isView(chunk)) return new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  throw new RouterError('ERR_REPLY', `A streamed reply yields strings or bytes, not a value of type ${typeof chunk}.`);
}
