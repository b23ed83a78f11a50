import type { Server as HttpServer, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { Closing } from '../../support/closing';
import { LONGEST_TIMER_MS } from '../../support/promises';

/** `_httpMessage` is the reply that node:http is writing to the socket. It has no public name. */
export type Connection = Duplex & { _httpMessage?: ServerResponse | null; bytesRead?: number };

const IDLE_SWEEP_MS = 20;

const closings = new WeakMap<object, Closing>();

/** Begins when `drain` does. */
export function findClosing(server: object): Closing {
  const closing = closings.get(server) ?? new Closing();
  closings.set(server, closing);
  return closing;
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
  for (const { _httpMessage: res } of connections) {
    if (res && !res.headersSent) res.shouldKeepAlive = false;
  }

  findClosing(server).begin();

  // To node:http a connection is idle once its reply has ended, even while bytes of that reply are waiting to be sent.
  const closeIdle = server.closeIdleConnections.bind(server);
  server.closeIdleConnections = () => {
    const isFlushing = [...connections].some((socket) => socket._httpMessage?.writableEnded);
    if (!isFlushing) closeIdle();
  };
  const sweep = setInterval(() => {
    server.closeIdleConnections();
    // A browser opens connections ahead of need, and node:http would wait for their first request.
    for (const socket of connections) {
      if (socket.bytesRead === 0) socket.destroy();
    }
  }, IDLE_SWEEP_MS);
  const cutOff = (): void => connections.forEach((socket) => socket.destroy());
  const deadline = setTimeout(cutOff, Math.min(timeout, LONGEST_TIMER_MS));

  return new Promise((resolve) => {
    server.close(() => {
      clearInterval(sweep);
      clearTimeout(deadline);
      resolve();
    });
  });
}
