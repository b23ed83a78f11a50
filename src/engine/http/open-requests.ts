/** What closing does to a request. */
export interface OpenRequest {
  /** Closing has begun. */
  windDown(): void;
  /** Closing will wait no longer. */
  cutOff(): void;
}

/** A request's place among the open ones. */
export interface Ticket {
  readonly request: OpenRequest;
  index: number;
}

const UNLISTED = -1;

/** The requests that an app or a server has to think of when it closes. */
export class OpenRequests {
  isClosing = false;
  /** Replies say `Connection: close`, so that no client keeps a connection that is about to be cut. */
  endsConnections = false;
  /** All that are open. Only those that closing can act on are listed. */
  size = 0;
  // Not a Set: the tables that one leaves behind in V8's old space would keep their requests alive.
  readonly #listed: Ticket[] = [];
  readonly #onEmpty: (() => void)[] = [];

  add(): void {
    this.size++;
  }

  remove(): void {
    this.size--;
    while (this.size === 0 && this.#onEmpty.length > 0) this.#onEmpty.shift()!();
  }

  list(request: OpenRequest): Ticket {
    const ticket = { request, index: this.#listed.length };
    this.#listed.push(ticket);
    return ticket;
  }

  /** Lets go of a request that closing can do nothing more to, so that a handler that never ends can be collected. */
  unlist(ticket: Ticket): void {
    if (ticket.index === UNLISTED) return;
    const last = this.#listed.pop()!;
    if (last !== ticket) {
      this.#listed[ticket.index] = last;
      last.index = ticket.index;
    }
    ticket.index = UNLISTED;
  }

  beginClosing(): void {
    this.isClosing = true;
    for (const { request } of [...this.#listed]) request.windDown();
  }

  cutOff(): void {
    for (const { request } of [...this.#listed]) request.cutOff();
  }

  async whenEmpty(): Promise<void> {
    while (this.size > 0) await new Promise<void>((resolve) => this.#onEmpty.push(resolve));
  }
}
