import { ServerResponse, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { HttpError } from '../../engine/errors/http-errors';
import { errorReply } from '../../engine/http/response/error-reply';
import type { HeaderFields } from '../../engine/http/response/headers';
import { toOutgoing, type Outgoing } from '../../engine/http/response/outgoing';
import { SWITCHING_PROTOCOLS, type Reply } from '../../engine/http/response/reply';
import { prepareHead } from '../../engine/transports/node/head';
import { NodeExchange } from '../../engine/transports/node/node-exchange';
import { loadWs } from './load-ws';
import { runSocket } from './run-socket';
import { findAcceptance, type Acceptance } from './socket-planner';

// ws reads its limit as a 32-bit integer, and 0 as none.
const LARGEST_MESSAGE = 2 ** 31 - 1;
const HEADERS_OF_WS = /^(?:connection|upgrade|sec-websocket-(?:accept|protocol|extensions))$/;

/** A request for a WebSocket, whose connection node:http has handed over. */
export class HandshakeExchange extends NodeExchange {
  readonly #req: IncomingMessage;
  readonly #res: ServerResponse;
  readonly #head: Buffer;
  readonly #onClientEnd = (): unknown => this.#req.socket.destroy();

  constructor(req: IncomingMessage, head: Buffer) {
    const res = createResponse(req, req.socket);
    super(req, res);
    this.#req = req;
    this.#res = res;
    this.#head = head;
    // The connection would stay half open, and nobody would hear that the client has left.
    req.socket.on('end', this.#onClientEnd);
  }

  override switchProtocols(reply: Reply): (Outgoing & { body: undefined }) | undefined {
    if (!findAcceptance(this)) return undefined;
    // `toOutgoing` refuses a 101, so the headers are worked out as for a 204.
    reply.status = 204;
    const { headers } = toOutgoing(reply, this, false);
    reply.status = SWITCHING_PROTOCOLS;
    return { status: SWITCHING_PROTOCOLS, headers, body: undefined };
  }

  /** Opens the WebSocket, or sends the ordinary reply that the app gave instead. */
  override send(outgoing: Outgoing | undefined): void {
    const acceptance = outgoing?.status === SWITCHING_PROTOCOLS ? findAcceptance(this) : undefined;
    if (!acceptance || this.#res.headersSent) return super.send(outgoing);
    this.lifetime.watch();
    try {
      this.#openSocket(acceptance, outgoing!.headers);
    } catch (error) {
      this.report(error);
      this.cutOff(error);
    }
  }

  /** It opens none if the handshake is malformed or the client has left. */
  #openSocket(acceptance: Acceptance, headers: HeaderFields): void {
    const { ctx } = acceptance;
    const chosenProtocol = headers['sec-websocket-protocol'];
    const server = new (loadWs().WebSocketServer)({
      noServer: true,
      clientTracking: false,
      maxPayload: Math.min(Math.max(ctx.bodyLimit, 1), LARGEST_MESSAGE),
      handleProtocols: (offered) => [...offered].find((name) => name === (chosenProtocol ?? name)) ?? false,
    });
    server.on('headers', (lines) => lines.push(...this.#collectHeaderLines(headers)));
    server.on('wsClientError', ({ message }) => {
      ctx.setHeader('sec-websocket-version', '13');
      super.send(toOutgoing(errorReply(new HttpError(400, `${message}.`), ctx.path, ctx.method), this, true));
    });
    // Without `verifyClient`, ws calls back at once or never.
    server.handleUpgrade(this.#req, this.#req.socket, this.#head, (socket) => {
      this.#req.socket.off('end', this.#onClientEnd);
      this.lifetime.replied();
      runSocket(socket, acceptance);
    });
  }

  /** The reply's headers and those of Connect middleware. `writeHead` runs its hooks, and sends nothing. */
  #collectHeaderLines(headers: HeaderFields): string[] {
    const res = this.#res;
    this.bridge?.takeOver();
    prepareHead(headers, res, this);
    for (const [name, value] of Object.entries(headers)) res.setHeader(name, value);
    res.writeHead(SWITCHING_PROTOCOLS);
    return Object.entries(res.getHeaders())
      .filter(([name]) => !HEADERS_OF_WS.test(name))
      .flatMap(([name, values]) => [values].flat().map((value) => `${name}: ${value}`));
  }
}

/** For middleware to work on, and for a refusal, which closes the connection. */
export function createResponse(req: IncomingMessage, socket: Duplex): ServerResponse {
  const res = new ServerResponse(req);
  res.shouldKeepAlive = false;
  res.assignSocket(socket as Socket);
  socket.on('drain', () => res.emit('drain'));
  res.once('finish', () => socket.resume().end(() => socket.destroy()));
  return res;
}
