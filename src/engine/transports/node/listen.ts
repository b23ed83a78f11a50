import type { Server as HttpServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { RouterError } from '../../errors/router-error';
import { drain, trackConnections } from './drain';
import { deferContinue } from './expect-continue';
import type { NodeHandler } from './node-handler';
import { slowBodies } from './slow-bodies';

export interface Server {
  readonly port: number;
  /** As in `http://127.0.0.1:3000`. */
  readonly url: string;
  /** The node:http server, for its timeouts and for libraries such as socket.io. */
  readonly raw: HttpServer;
  /** Stops accepting, lets running requests finish, and cuts them off after `timeout` milliseconds (10,000). */
  close(options?: { readonly timeout?: number }): Promise<void>;
}

// Longer than the 60 seconds after which most proxies drop an idle connection, so that they close it first.
const KEEP_ALIVE_MS = 72_000;
export const CLOSE_TIMEOUT_MS = 10_000;

/** @internal */
export async function listen(
  handler: NodeHandler,
  prepare: (server: HttpServer) => void,
  port: number,
  host: string,
): Promise<Server> {
  const server = new (slowBodies.get().LimitedServer)({ keepAliveTimeout: KEEP_ALIVE_MS }, handler);
  const connections = trackConnections(server);
  slowBodies.get().limitBodies(server, connections);
  deferContinue(server);
  prepare(server);
  await bind(server, port, host);

  const bound = server.address() as AddressInfo;
  let closing: Promise<void> | undefined;
  return {
    port: bound.port,
    url: `http://${toUrlHost(bound.address)}:${bound.port}`,
    raw: server,
    close({ timeout = CLOSE_TIMEOUT_MS } = {}) {
      closing ??= drain(server, connections, timeout);
      return closing;
    },
  };
}

function bind(server: HttpServer, port: number, host: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = (error: NodeJS.ErrnoException): void => {
      const problem =
        error.code === 'EADDRINUSE' ? 'it is in use. Stop what holds it, or choose another port.' : error.message;
      reject(new RouterError('ERR_LISTEN', `Cannot listen on port ${port} of ${host}: ${problem}`, { cause: error }));
    };
    server.once('error', fail).listen(port, host, () => {
      server.off('error', fail);
      resolve();
    });
  });
}

function toUrlHost(address: string): string {
  if (address === '0.0.0.0' || address === '::') return 'localhost';
  return address.includes(':') ? `[${address}]` : address;
}
