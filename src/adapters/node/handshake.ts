import type { ServerResponse } from 'node:http';
import { findAcceptance, SWITCHING_PROTOCOLS, type Acceptance } from '../../controllers/upgrade';
import { HttpError } from '../../errors/http-errors';
import { errorReply } from '../../http/response/error-reply';
import { toOutgoing, type HeaderFields, type Outgoing } from '../../http/response/outgoing';
import type { RequestDispatcher } from '../request-dispatcher';
import { send } from '../send';
import type { HandshakeExchange } from './handshake-exchange';
import { loadWs } from './load-ws';
import { runSocket } from './run-socket';

// ws reads its limit as a 32-bit integer, and 0 as none.
const LARGEST_MESSAGE = 2 ** 31 - 1;
const HEADERS_OF_WS = /^(?:connection|upgrade|sec-websocket-(?:accept|protocol|extensions))$/;

/** Opens the WebSocket, or sends the ordinary reply that the app gave instead. Never throws. */
export function answerHandshake(
  outgoing: Outgoing | undefined,
  exchange: HandshakeExchange,
  head: Buffer,
  dispatcher: RequestDispatcher,
): void {
  const acceptance = outgoing?.status === SWITCHING_PROTOCOLS ? findAcceptance(exchange) : undefined;
  try {
    if (outgoing && !acceptance) send(outgoing, exchange.res, exchange, dispatcher);
    if (outgoing && acceptance && !exchange.res.headersSent) {
      const isOpen = openSocket(acceptance, outgoing.headers, exchange, head, dispatcher);
      if (isOpen) return;
    }
  } catch (error) {
    dispatcher.report(error, exchange);
    exchange.req.socket.destroy();
  }
  exchange.whenClosed(() => exchange.end());
}

/** False if the handshake is malformed or the client has left. */
function openSocket(
  acceptance: Acceptance,
  headers: HeaderFields,
  exchange: HandshakeExchange,
  head: Buffer,
  dispatcher: RequestDispatcher,
): boolean {
  const { ctx } = acceptance;
  const { req, res } = exchange;
  const chosenProtocol = headers['sec-websocket-protocol'];
  const server = new (loadWs().WebSocketServer)({
    noServer: true,
    clientTracking: false,
    maxPayload: Math.min(Math.max(ctx.bodyLimit, 1), LARGEST_MESSAGE),
    handleProtocols: (offered) => [...offered].find((name) => name === (chosenProtocol ?? name)) ?? false,
  });
  server.on('headers', (lines) => lines.push(...collectHeaderLines(res, headers)));
  server.on('wsClientError', ({ message }) => {
    ctx.setHeader('sec-websocket-version', '13');
    const reply = errorReply(new HttpError(400, `${message}.`), ctx.path, ctx.method);
    send(toOutgoing(reply, ctx, true), res, exchange, dispatcher);
  });

  let isOpen = false;
  // Without `verifyClient`, ws calls back at once or never.
  server.handleUpgrade(req, req.socket, head, (socket) => {
    isOpen = true;
    exchange.announceResponse(SWITCHING_PROTOCOLS);
    runSocket(socket, acceptance, (error) => dispatcher.report(error, exchange));
  });
  return isOpen;
}

/** The reply's headers and those of Connect middleware. `writeHead` runs its hooks, and sends nothing. */
function collectHeaderLines(res: ServerResponse, headers: HeaderFields): string[] {
  for (const [name, value] of Object.entries(headers)) {
    if (name === 'set-cookie') res.appendHeader(name, value);
    else res.setHeader(name, value);
  }
  res.writeHead(SWITCHING_PROTOCOLS);
  return Object.entries(res.getHeaders())
    .filter(([name]) => !HEADERS_OF_WS.test(name))
    .flatMap(([name, values]) => [values].flat().map((value) => `${name}: ${value}`));
}
