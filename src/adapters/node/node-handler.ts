import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import type { Outgoing } from '../../http/response/outgoing';
import type { RequestDispatcher } from '../request-dispatcher';
import { send } from '../send';
import { NodeExchange } from './node-exchange';

/** A request listener for node:http, node:https and node:http2, and middleware for Express. */
export type NodeHandler = (
  req: IncomingMessage | Http2ServerRequest,
  res: ServerResponse | Http2ServerResponse,
  next?: (error?: unknown) => void,
) => void;

export function nodeHandler(dispatcher: RequestDispatcher): NodeHandler {
  function finish(
    outgoing: Outgoing | undefined,
    exchange: NodeExchange,
    res: ServerResponse,
    next?: () => void,
  ): void {
    if (outgoing) send(outgoing, res, exchange, dispatcher);
    if (exchange.hasCleanups) exchange.whenClosed(() => exchange.end());
    else exchange.end();
    if (!outgoing) next!();
  }

  // node:http2 offers the same members that are used here.
  return (req, res, next) => {
    const exchange = new NodeExchange(req as IncomingMessage, res as ServerResponse, typeof next === 'function');
    const result = dispatcher.dispatch(exchange);
    if (result instanceof Promise) {
      result.then((outgoing) => finish(outgoing, exchange, res as ServerResponse, next));
    } else {
      finish(result, exchange, res as ServerResponse, next);
    }
  };
}
