import type { Readable } from 'node:stream';
import { RouterError } from '../../engine/errors/router-error';
import type { Exchange } from '../../engine/http/exchange';
import { serializer } from '../../engine/http/response/reply';
import { closeNodeStream, holdErrorUntilRead, LiveStream, openIterator } from '../../engine/http/response/stream';
import { ignore } from '../../engine/support/promises';
import { isObject, isString } from '../../engine/support/type-guards';

export interface ServerSentEvent {
  /** What is no string is sent as JSON. */
  readonly data?: unknown;
  readonly event?: string;
  readonly id?: string | number;
  /** The milliseconds that the client is to wait before it reconnects. */
  readonly retry?: number;
}

type Events = AsyncIterable<ServerSentEvent> | Iterable<ServerSentEvent>;
type EventIterator = AsyncIterator<ServerSentEvent> | Iterator<ServerSentEvent>;

const FIELDS = ['data', 'event', 'id', 'retry'];
const LINE_BREAK = /\r\n|[\r\n]/;
const HEARTBEAT = ':\n\n';
const END = { done: true, value: undefined } as const;
// A client that has stopped reading would never take the end of the stream.
const CLOSING_GRACE_MS = 300;

/** The text of a stream of events. It can end while its source is silent, which a generator around the source could not. */
export class EventStream extends LiveStream implements AsyncIterableIterator<string> {
  readonly #source: Events;
  readonly #iterator: EventIterator;
  readonly #heartbeat: number;
  readonly #drains: boolean;
  #hasEnded = false;
  #isAsking = false;
  /** The source's answer, from when it comes until it is taken. */
  #answer: Promise<IteratorResult<ServerSentEvent>> | undefined;
  #wake: () => void = ignore;
  #exchange: Exchange | undefined;

  constructor(source: Events, heartbeat: number, drains: boolean) {
    super();
    holdErrorUntilRead(source);
    this.#source = source;
    this.#iterator =
      Symbol.asyncIterator in source ? (openIterator(source) as EventIterator) : source[Symbol.iterator]();
    this.#heartbeat = heartbeat;
    this.#drains = drains;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  /** Ties the stream to its request, so that it ends when the server or app begins to close. */
  attach(exchange: Exchange): void {
    this.#exchange = exchange;
    if (this.#drains) return;
    exchange.lifetime.onClosing(() => {
      this.#hasEnded = true;
      this.#wake();
      if (this.#isAsking) exchange.lifetime.abort();
      const timer = setTimeout(() => exchange.cutOff(new Error('The server has closed')), CLOSING_GRACE_MS);
      exchange.lifetime.onEnd(() => clearTimeout(timer));
    });
  }

  async next(): Promise<IteratorResult<string, undefined>> {
    if (!this.#hasEnded && !this.#answer) await this.#waitForAnswer();
    if (this.#hasEnded) return END;
    const answer = this.#answer;
    if (!answer) return { done: false, value: HEARTBEAT };
    this.#answer = undefined;
    const { done, value } = await answer;
    return done ? END : { done: false, value: formatEvent(value) };
  }

  async return(): Promise<IteratorResult<string, undefined>> {
    this.#hasEnded = true;
    this.#wake();
    // A generator that is waiting can only be reached through ctx.signal.
    if (this.#isAsking) this.#exchange?.lifetime.abort();
    // The iterator of a node stream would close it only after its next chunk.
    if ('destroy' in this.#source) await closeNodeStream(this.#source as Readable, this.#exchange);
    await this.#iterator.return?.();
    return END;
  }

  /** Waits until the source answers, the stream ends or a heartbeat is due. */
  async #waitForAnswer(): Promise<void> {
    if (!this.#isAsking) {
      this.#isAsking = true;
      const asked = new Promise<IteratorResult<ServerSentEvent>>((resolve) => resolve(this.#iterator.next()));
      const arrive = (): void => {
        this.#isAsking = false;
        this.#answer = asked;
        this.#wake();
      };
      asked.then(arrive, (error: unknown) => {
        // Nobody will take this answer.
        if (this.#hasEnded) this.#exchange?.reportUnexpected(error);
        arrive();
      });
    }
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
      if (this.#heartbeat > 0) timer = setTimeout(resolve, this.#heartbeat);
    });
    clearTimeout(timer);
  }
}

function formatEvent(given: unknown): string {
  if (!isObject(given) || !Object.keys(given).every((key) => FIELDS.includes(key))) {
    throw new RouterError(
      'ERR_REPLY',
      'An event is an object of data, event, id and retry. Write: yield { data: value }',
    );
  }
  const { data, event, id, retry } = given as ServerSentEvent;
  if (retry !== undefined && !(Number.isInteger(retry) && retry >= 0)) {
    throw new RouterError('ERR_REPLY', 'The retry of an event is a whole number of milliseconds.');
  }
  const lines = Object.entries({ event, id, retry }).flatMap(([field, value]) =>
    // These take one line, and a client ignores an id with a NUL.
    value === undefined || value === null ? [] : `${field}: ${String(value).replace(/[\r\n\0]/g, ' ')}\n`,
  );
  if (data !== undefined) {
    for (const line of (isString(data) ? data : serializer.get()(data)).split(LINE_BREAK)) {
      lines.push(`data: ${line}\n`);
    }
  }
  return `${lines.join('')}\n`;
}
