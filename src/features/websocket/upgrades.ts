import { ServerResponse, type IncomingMessage, type Server as HttpServer } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { NodeTransport } from '../../core/app/plugin';
import { ignore } from '../../engine/support/promises';
import type { Connection } from '../../engine/transports/node/drain';
import { NodeExchange } from '../../engine/transports/node/node-exchange';
import type { UpgradeListener } from '../../engine/transports/node/node-handler';
import type { RequestDispatcher } from '../../engine/transports/request-dispatcher';
import { createResponse, HandshakeExchange } from './handshake-exchange';
import { returnToParser, serveWithoutUpgrade } from './without-upgrade';

/** Decides who gets an upgrade: a route, another listener, or the server's request listeners. */
export function serveUpgrade(
  { dispatcher, handler }: NodeTransport,
  req: IncomingMessage,
  socket: Duplex,
  head: Buffer,
): void {
  if (isForRoute(dispatcher, req)) return dispatch(dispatcher, req, socket, head);
  const { server } = req.socket as Socket & { server: HttpServer };
  if (server.listenerCount('upgrade') > 1) return;
  // `before` middleware may yet rewrite the path to that of a route.
  if (isHandshake(req) && server.listeners('request').includes(handler)) dispatch(dispatcher, req, socket, head);
  // Bun goes on reading the body into `req`, and has no parser to hand it back to.
  else if (process.versions.bun) whenFree(socket, () => server.emit('request', req, createResponse(req, socket)));
  else if (socket !== req.socket) returnToParser(req);
  else whenFree(socket, () => serveWithoutUpgrade(server, req, socket, head));
}

export function listenForUpgrades(server: HttpServer, { dispatcher, upgrade }: NodeTransport): void {
  if (!server.listeners('upgrade').includes(upgrade)) server.on('upgrade', upgrade);
  // Bun and Deno cannot take a request back once they have announced its upgrade, so they are told beforehand.
  const chooser = server as { shouldUpgradeCallback?(req: IncomingMessage): boolean };
  const shouldUpgrade = chooser.shouldUpgradeCallback?.bind(server) ?? (() => true);
  chooser.shouldUpgradeCallback = (req) =>
    (isHandshake(req) || server.listenerCount('upgrade') > 1) && shouldUpgrade(req);
  // Other listeners never see a route's upgrade. While the guards run, socket.io would end the connection after a
  // second, and a WebSocketServer would accept it.
  const emit = server.emit.bind(server);
  server.emit = (event: string, ...args: unknown[]): boolean => {
    if (event !== 'upgrade' || !isForRoute(dispatcher, args[0] as IncomingMessage)) return emit(event, ...args);
    dispatch(dispatcher, ...(args as Parameters<UpgradeListener>));
    return true;
  };
}

function isForRoute(dispatcher: RequestDispatcher, req: IncomingMessage): boolean {
  if (!isHandshake(req)) return false;
  // It is only matched, as a request whose socket could be taken over.
  const exchange = Object.assign(new NodeExchange(req, new ServerResponse(req)), { switchProtocols: () => undefined });
  return dispatcher.takesUpgrade(exchange);
}

function dispatch(dispatcher: RequestDispatcher, req: IncomingMessage, socket: Duplex, head: Buffer): void {
  whenFree(socket, () => dispatcher.dispatch(new HandshakeExchange(req, head)));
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
