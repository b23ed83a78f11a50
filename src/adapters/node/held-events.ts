import type { WebSocket } from 'ws';

type Deliver = (event: string, args: unknown[]) => void;

const MOST_HELD_MESSAGES = 1000;

/**
 * @internal Keeps messages and the close event while a running handler has no listener for them.
 * Pausing the socket from the start would leave pings and close frames unanswered.
 */
export class HeldEvents {
  readonly #socket: WebSocket;
  readonly #byteLimit: number;
  readonly #deliver: Deliver;
  readonly #messages: unknown[][] = [];
  #close: unknown[] | undefined;
  #bytes = 0;
  #hasPaused = false;
  #isReleased = false;

  constructor(socket: WebSocket, byteLimit: number, deliver: Deliver) {
    this.#socket = socket;
    this.#byteLimit = byteLimit;
    this.#deliver = deliver;
    // The event comes before the listener is added.
    socket.on('newListener', () => queueMicrotask(() => this.#flush()));
  }

  add(event: 'message' | 'close', args: unknown[]): void {
    if (event === 'close') this.#close = args;
    else this.#messages.push(args);
    this.#flush();
    if (event === 'close' || this.#messages.length === 0) return;

    this.#bytes += (args[0] as Partial<Buffer>).byteLength ?? 0;
    if (this.#bytes > this.#byteLimit || this.#messages.length > MOST_HELD_MESSAGES) {
      this.#hasPaused = true;
      this.#socket.pause();
    }
  }

  /** The handler has ended, and will add no more listeners. */
  release(): void {
    this.#isReleased = true;
    this.#flush();
  }

  #flush(): void {
    while (this.#messages.length > 0 && this.#isDeliverable('message')) {
      this.#deliver('message', this.#messages.shift()!);
    }
    if (this.#messages.length === 0) {
      this.#bytes = 0;
      if (this.#hasPaused) this.#socket.resume();
      this.#hasPaused = false;
    }
    const close = this.#close;
    if (close && this.#isDeliverable('close')) {
      this.#close = undefined;
      this.#deliver('close', close);
    }
  }

  #isDeliverable(event: string): boolean {
    return this.#isReleased || this.#socket.listenerCount(event) > 0;
  }
}
