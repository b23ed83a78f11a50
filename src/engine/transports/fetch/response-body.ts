import { Writable } from 'node:stream';
import type { Lifetime } from '../../http/lifetime';
import { ignore, onNextTurn } from '../../support/promises';

// A caller that wanted only the status never reads. So that `app.close` need not wait for it, this much is read for it.
const CLOSING_ROOM = 1024 * 1024;

/** Takes the bytes of a reply, and gives them as the body of a Response no faster than that is read. */
export class ResponseBody extends Writable {
  readonly stream: ReadableStream<Uint8Array>;
  readonly #lifetime: Lifetime;
  #controller!: ReadableStreamDefaultController<Uint8Array>;
  #room: number;
  #resume: (() => void) | undefined;
  #isWhole = false;

  /**
   * @param room how many bytes may wait for the reader before the writer has to
   * @param onCancel called when the reader leaves
   */
  constructor(lifetime: Lifetime, room: number, onCancel: () => void) {
    super({ highWaterMark: 0 });
    this.#lifetime = lifetime;
    this.#room = room;
    this.stream = new ReadableStream<Uint8Array>(
      {
        start: (controller) => {
          this.#controller = controller;
        },
        pull: () => this.#goOn(),
        cancel: onCancel,
      },
      { highWaterMark: 1, size: (chunk) => chunk.length },
    );
    this.on('error', ignore);
    lifetime.onClosing(() => {
      this.#room = CLOSING_ROOM;
      this.#goOn();
    });
  }

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    // A byte stream further on would take over the memory, which a Buffer may share with others.
    this.#controller.enqueue(chunk.byteLength === chunk.buffer.byteLength ? chunk : new Uint8Array(chunk));
    if (this.#controller.desiredSize! + this.#room > 0) done();
    else this.#resume = done;
  }

  override _final(done: () => void): void {
    this.#isWhole = true;
    this.#controller.close();
    this.#lifetime.replied();
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    // Deno cancels the stream just after it tells that the client has left, and would log an error that came first.
    if (!this.#isWhole) onNextTurn(() => this.#controller.error(error));
    done(error);
  }

  #goOn(): void {
    const resume = this.#resume;
    this.#resume = undefined;
    resume?.();
  }
}
