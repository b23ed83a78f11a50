import { ServerResponse, type IncomingMessage, type Server as HttpServer } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { ignore } from '../../engine/support/promises';
import type { Connection } from '../../engine/transports/node/drain';
import { NodeExchange } from '../../engine/transports/node/node-exchange';
import type { NodeHandler } from '../../engine/transports/node/node-handler';
import type { RequestDispatcher } from '../../engine/transports/request-dispatcher';
import { HandshakeExchange } from './handshake-exchange';
import { returnToParser, serveWithoutUpgrade } from './without-upgrade';

/** A listener for the `upgrade` event of node:http and node:https. */
export type UpgradeListener = (req: IncomingMessage, socket: Duplex, head: Buffer) => void;

/** @internal Decides who gets an upgrade: a route, another listener, or the server's request listeners. */
export class Upgrades {
  readonly #dispatcher: RequestDispatcher;
  readonly #handler: NodeHandler;
  readonly #hasRoutes: () => boolean;

  constructor(dispatcher: RequestDispatcher, handler: NodeHandler, hasRoutes: () => boolean) {
    this.#dispatcher = dispatcher;
    this.#handler = handler;
    this.#hasRoutes = hasRoutes;
  }

  readonly listener: UpgradeListener = (req, socket, head) => {
    if (this.#isForRoute(req)) return this.#dispatch(req, socket, head);
    const { server } = req.socket as Socket & { server: HttpServer };
    if (server.listenerCount('upgrade') > 1) return;
    // `before` middleware may yet rewrite the path to that of a route.
    if (isHandshake(req) && server.listeners('request').includes(this.#handler)) this.#dispatch(req, socket, head);
    else if (socket !== req.socket) returnToParser(req);
    else whenFree(socket, () => serveWithoutUpgrade(server, req, socket, head));
  };

  /** A listener changes how node:http treats every upgrade, so there is none until a route needs it. */
  attach(server: HttpServer): void {
    const listenIfNeeded = (): void => {
      if (!this.#hasRoutes()) return;
      server.off('connection', listenIfNeeded);
      if (!server.listeners('upgrade').includes(this.listener)) server.on('upgrade', this.listener);
      this.#hideFromOtherListeners(server);
    };
    server.on('connection', listenIfNeeded);
  }

  /** While the guards run, socket.io would end the connection after a second, and a WebSocketServer would accept it. */
  #hideFromOtherListeners(server: HttpServer): void {
    const emit = server.emit.bind(server);
    server.emit = (event: string, ...args: unknown[]): boolean => {
      if (event !== 'upgrade' || !this.#isForRoute(args[0] as IncomingMessage)) return emit(event, ...args);
      this.#dispatch(...(args as Parameters<UpgradeListener>));
      return true;
    };
  }

  #isForRoute(req: IncomingMessage): boolean {
    return isHandshake(req) && this.#dispatcher.takesUpgrade(new NodeExchange(req, new ServerResponse(req)));
  }

  #dispatch(req: IncomingMessage, socket: Duplex, head: Buffer): void {
    whenFree(socket, () => this.#dispatcher.dispatch(new HandshakeExchange(req, head)));
  }
}

function isHandshake({ method, headers }: IncomingMessage): boolean {
  const hasBody = headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
  return method === 'GET' && headers.upgrade?.toLowerCase() === 'websocket' && !hasBody;
}

/** Takes charge of a connection, and calls back once the replies to pipelined requests are out. */
function whenFree(socket: Connection, callback: () => unknown): void {
  // node:http has taken its own listener off, and a reset would end the process.
  socket.off('error', ignore).on('error', ignore);
  if (socket.destroyed) return;
  const earlier = socket._httpMessage;
  if (!earlier) {
    callback();
    return;
  }
  // It has also stopped telling the earlier reply that there is room, and that the client has gone.
  const onDrain = (): unknown => earlier.emit('drain');
  const onEnd = (): unknown => socket.destroy();
  socket.on('drain', onDrain).on('end', onEnd);
  earlier.once('close', () => whenFree(socket.off('drain', onDrain).off('end', onEnd), callback));
}
