import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex, Writable } from 'node:stream';
import type { Exchange, NodeBridge, NodeObjects } from '../http/exchange';
import { Slot } from '../support/slot';

/** Takes the head of the reply, and gives where its body goes. */
export type OnHead = (status: number, headers: Headers) => Writable | undefined;

/** What gives node's `req` and `res` to Connect middleware and to `ctx.node`. */
interface Bridging {
  readonly Bridge: new (req: IncomingMessage, res: ServerResponse, exchange: Exchange) => NodeBridge;
  /** For a transport that has no connection. */
  readonly MemorySocket: new (exchange: Exchange, onHead: OnHead) => Duplex & { open(hasBody: boolean): NodeObjects };
}

export const bridging = new Slot<Bridging>();
