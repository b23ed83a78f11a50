import type { IncomingMessage, Server as HttpServer, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { OpenRequests } from '../../http/open-requests';
import { onNextTurn, toDelay } from '../../support/promises';

/** The reply that node:http is writing to a socket, and the request that it is reading, have no public names. */
export type Connection = Duplex & {
  _httpMessage?: ServerResponse | null;
  parser?: { incoming?: IncomingMessage | null } | null;
  bytesRead?: number;
};

// Time for the first request of a connection that has just been accepted.
const FIRST_BYTES_MS = 20;

const requestsByServer = new WeakMap<object, OpenRequests>();

/** The event streams and WebSockets of a server, whichever app serves them. */
export function findServerRequests(server: object): OpenRequests {
  const requests = requestsByServer.get(server) ?? new OpenRequests();
  requestsByServer.set(server, requests);
  return requests;
}

/** The open connections of a server, kept up to date. */
export function trackConnections(server: HttpServer): ReadonlySet<Connection> {
  const connections = new Set<Connection>();
  server.on('connection', (socket) => {
    connections.add(socket);
    socket.once('close', () => connections.delete(socket));
  });
  return connections;
}

/** Stops accepting, lets running requests finish, and cuts off what is left after `timeout` milliseconds. */
export function drain(server: HttpServer, connections: ReadonlySet<Connection>, timeout: number): Promise<void> {
  // Replies that are still to come say "Connection: close", so that no client sends another request into the gap.
  server.prependListener('request', (_req, res) => {
    res.shouldKeepAlive = false;
  });
  const closeIdleSoon = protectFlushingReplies(server, connections);
  for (const socket of connections) whenIdle(socket, closeIdleSoon);
  findServerRequests(server).beginClosing();

  // A browser opens connections ahead of need, and node:http would wait for their first request.
  const closeUnused = (): void => connections.forEach((socket) => socket.bytesRead === 0 && socket.destroy());
  // A socket's timer is one that a test's fake clock does not stop.
  const firstBytes = new Socket().setTimeout(FIRST_BYTES_MS, closeUnused);
  const cutOff = (): void => connections.forEach((socket) => socket.destroy());
  const deadline = setTimeout(cutOff, toDelay(timeout));

  return new Promise((resolve) => {
    server.close(() => {
      firstBytes.destroy();
      clearTimeout(deadline);
      resolve();
    });
  });
}

/**
 * To node:http a connection is idle once its reply has ended, even while bytes of that reply are waiting to be sent.
 * Gives the function that closes the idle ones, in one pass for all who ask within a turn.
 */
function protectFlushingReplies(server: HttpServer, connections: ReadonlySet<Connection>): () => void {
  const closeIdle = server.closeIdleConnections.bind(server);
  let isDue = false;
  const closeIdleSoon = (): void => {
    if (isDue) return;
    isDue = true;
    onNextTurn(() => {
      isDue = false;
      server.closeIdleConnections();
    });
  };
  server.closeIdleConnections = () => {
    const flushing = [...connections].find((socket) => !socket.destroyed && socket._httpMessage?.writableEnded);
    if (flushing) flushing._httpMessage!.off('close', closeIdleSoon).once('close', closeIdleSoon);
    else closeIdle();
  };
  return closeIdleSoon;
}

/** Calls back once a connection has no reply to write and no body to read. */
function whenIdle(socket: Connection, callback: () => void): void {
  if (socket.destroyed) return;
  const res = socket._httpMessage;
  const req = socket.parser?.incoming;
  if (res && !res.headersSent) res.shouldKeepAlive = false;
  const busy = res ?? (req?.complete === false ? req : undefined);
  if (busy) busy.once('close', () => whenIdle(socket, callback));
  else callback();
}
