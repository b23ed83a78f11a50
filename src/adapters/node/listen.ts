import { createServer, type Server as HttpServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { HttpError, statusText } from '../../errors/http-errors';
import { RouterError } from '../../errors/router-error';
import { LIMITS } from '../../http/limits';
import { errorReply } from '../../http/response/error-reply';
import { JSON_TYPE } from '../../http/response/reply';
import type { NodeHandler } from './node-handler';

export interface Server {
  readonly port: number;
  /** As in `http://127.0.0.1:3000`. */
  readonly url: string;
  /** The node:http server, for its timeouts and for WebSocket upgrades. */
  readonly raw: HttpServer;
  /** Stops accepting, lets running requests finish, and cuts them off after `timeout` milliseconds (10,000). */
  close(options?: { readonly timeout?: number }): Promise<void>;
}

type Connection = Duplex & { _httpMessage?: ServerResponse | null };

// Longer than the 60 seconds after which most proxies drop an idle connection, so that they close it first.
const KEEP_ALIVE_MS = 72_000;
const IDLE_SWEEP_MS = 20;

export async function listen(handler: NodeHandler, port: number, host: string): Promise<Server> {
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, handler).on('clientError', refuse);
  const connections = new Set<Connection>();
  server.on('connection', (socket) => connections.add(socket.once('close', () => connections.delete(socket))));
  await new Promise<void>((resolve, reject) => {
    const fail = (error: NodeJS.ErrnoException): void => {
      const problem =
        error.code === 'EADDRINUSE' ? 'it is in use. Stop what holds it, or choose another port.' : error.message;
      reject(new RouterError('ERR_LISTEN', `Cannot listen on port ${port} of ${host}: ${problem}`, { cause: error }));
    };
    server.once('error', fail).listen(port, host, () => resolve(void server.off('error', fail)));
  });

  const { address, port: bound } = server.address() as AddressInfo;
  const name =
    address === '0.0.0.0' || address === '::' ? 'localhost' : address.includes(':') ? `[${address}]` : address;
  let closing: Promise<void> | undefined;
  return {
    port: bound,
    url: `http://${name}:${bound}`,
    raw: server,
    close: ({ timeout = 10_000 } = {}) => (closing ??= drain(server, connections, timeout)),
  };
}

function drain(server: HttpServer, connections: ReadonlySet<Connection>, timeout: number): Promise<void> {
  // Replies that are still to come say "Connection: close", so that no client sends another request into the gap.
  server.prependListener('request', (_req, res) => (res.shouldKeepAlive = false));
  for (const { _httpMessage: res } of connections) if (res && !res.headersSent) res.shouldKeepAlive = false;

  // To node:http a connection is idle once its reply has ended, even while bytes of that reply are waiting to be sent.
  const closeIdle = server.closeIdleConnections.bind(server);
  server.closeIdleConnections = () => {
    if (![...connections].some((socket) => socket._httpMessage?.writableEnded)) closeIdle();
    // A browser opens connections ahead of need, and node:http would wait for their first request.
    for (const socket of connections) if ((socket as { bytesRead?: number }).bytesRead === 0 && swept) socket.destroy();
  };
  let swept = false;
  const sweep = setInterval(() => ((swept = true), server.closeIdleConnections()), IDLE_SWEEP_MS);
  const deadline = setTimeout(() => connections.forEach((socket) => socket.destroy()), Math.min(timeout, 2 ** 31 - 1));
  return new Promise((resolve) => {
    server.close(() => {
      clearInterval(sweep);
      clearTimeout(deadline);
      resolve();
    });
  });
}

/** Answers what node:http could not parse in the same form as any other error. */
function refuse(error: Error & { code?: string; rawPacket?: Buffer }, socket: Connection): void {
  // The parser fails again on each later packet of a request that has its answer already.
  if (socket.writableEnded) return;
  if (!socket.writable || socket._httpMessage?.headersSent) return void socket.destroy();
  const status = statusFor(error);
  const { body } = errorReply(new HttpError(status), '', '');
  const head = [
    `HTTP/1.1 ${status} ${statusText(status)}`,
    `Date: ${new Date().toUTCString()}`,
    'Connection: close',
    `Content-Type: ${JSON_TYPE}`,
  ];
  socket.end(`${head.join('\r\n')}\r\nContent-Length: ${Buffer.byteLength(body as string)}\r\n\r\n${body}`);
  setTimeout(() => socket.destroy(), 1000).unref();
}

function statusFor({ code, rawPacket }: { code?: string; rawPacket?: Buffer }): number {
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') return 408;
  if (code !== 'HPE_HEADER_OVERFLOW') return 400;
  // One limit covers the request line and the headers.
  const start = rawPacket?.toString('latin1', 0, LIMITS.targetLength) ?? '';
  return /^[A-Z]+ [^\s]+$/.test(start) ? 414 : 431;
}
