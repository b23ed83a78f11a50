import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import type { Duplex } from 'node:stream';
import type { RequestDispatcher } from '../request-dispatcher';
import { NodeExchange } from './node-exchange';

/** A request listener for node:http, node:https and node:http2, and middleware for Express. */
export type NodeHandler = (
  req: IncomingMessage | Http2ServerRequest,
  res: ServerResponse | Http2ServerResponse,
  next?: (error?: unknown) => void,
) => void;

/** A listener for the `upgrade` event of node:http and node:https. */
export type UpgradeListener = (req: IncomingMessage, socket: Duplex, head: Buffer) => void;

export function nodeHandler(dispatcher: RequestDispatcher): NodeHandler {
  // node:http2 offers the same members that are used here.
  return (req, res, next) => {
    const passOn = typeof next === 'function' ? next : undefined;
    dispatcher.dispatch(new NodeExchange(req as IncomingMessage, res as ServerResponse, passOn));
  };
}
