import type { WebSocket } from 'ws';

type Deliver = (event: string, args: unknown[]) => void;

const MOST_HELD_MESSAGES = 1000;
// A paused socket sees no close frame and no end. A ping to a peer that has gone fails, and that is seen.
const PROBE_MS = 250;
const LONGEST_PAUSE_MS = 5000;

/**
 * @internal Keeps messages and the close event while a running handler has no listener for them.
 * Pausing the socket from the start would leave pings and close frames unanswered. Past the limits it pauses for a
 * while, and then takes the handler for one that only sends.
 */
export class HeldEvents {
  readonly #socket: WebSocket;
  readonly #byteLimit: number;
  readonly #deliver: Deliver;
  readonly #onLoss: () => void;
  readonly #messages: unknown[][] = [];
  #close: unknown[] | undefined;
  #bytes = 0;
  #probe: NodeJS.Timeout | undefined;
  #isDropping = false;
  #isReleased = false;

  /** @param onLoss called if a listener comes after messages have been dropped */
  constructor(socket: WebSocket, byteLimit: number, deliver: Deliver, onLoss: () => void) {
    this.#onLoss = onLoss;
    this.#socket = socket;
    this.#byteLimit = byteLimit;
    this.#deliver = deliver;
    // The event comes before the listener is added.
    socket.on('newListener', () => Promise.resolve().then(() => this.#flush()));
  }

  add(event: 'message' | 'close', args: unknown[]): void {
    if (event === 'close') this.#close = args;
    else if (!this.#isDropping) this.#messages.push(args);
    this.#flush();
    if (event === 'close' || this.#messages.length === 0) return;

    this.#bytes += (args[0] as Partial<Buffer>).byteLength ?? 0;
    if (this.#bytes > this.#byteLimit || this.#messages.length > MOST_HELD_MESSAGES) this.#pause();
  }

  /** The handler has ended, and will add no more listeners. */
  release(): void {
    this.#isReleased = true;
    this.#flush();
  }

  #pause(): void {
    if (this.#probe) return;
    this.#socket.pause();
    const deadline = performance.now() + LONGEST_PAUSE_MS;
    this.#probe = setInterval(() => {
      if (performance.now() < deadline) return this.#socket.ping();
      this.#isDropping = true;
      this.#messages.length = 0;
      this.#flush();
    }, PROBE_MS).unref();
  }

  #flush(): void {
    const isOpen = this.#socket.readyState === this.#socket.OPEN;
    if (this.#isDropping && isOpen && this.#socket.listenerCount('message') > 0) this.#onLoss();
    while (this.#messages.length > 0 && this.#isDeliverable('message')) {
      this.#deliver('message', this.#messages.shift()!);
    }
    if (this.#messages.length === 0) this.#bytes = 0;
    if (this.#probe && (this.#messages.length === 0 || this.#close)) {
      clearInterval(this.#probe);
      this.#probe = undefined;
      this.#socket.resume();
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
