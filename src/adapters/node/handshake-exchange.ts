import type { IncomingMessage, ServerResponse } from 'node:http';
import { NodeExchange } from './node-exchange';

/** A request for a WebSocket, whose connection node:http has handed over. */
export class HandshakeExchange extends NodeExchange {
  readonly #responseCallbacks: ((status: number | undefined) => void)[] = [];

  constructor(
    readonly req: IncomingMessage,
    readonly res: ServerResponse,
  ) {
    super(req, res, false);
  }

  override onResponse(callback: (status: number | undefined) => void): void {
    this.#responseCallbacks.push(callback);
    super.onResponse((status) => this.announceResponse(status));
  }

  /** A 101 is out long before the connection closes. Only the first call counts. */
  announceResponse(status: number | undefined): void {
    for (const callback of this.#responseCallbacks.splice(0)) callback(status);
  }
}
