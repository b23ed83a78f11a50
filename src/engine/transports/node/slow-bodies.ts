import type { IncomingMessage, Server as HttpServer } from 'node:http';
import type { Exchange } from '../../http/exchange';
import { Slot } from '../../support/slot';
import type { Connection } from './drain';

export const EXCHANGE = Symbol('exchange');

/** A request with a `timeout` knows its exchange. The others keep the shape that node:http is compiled for. */
export type WaitingRequest = IncomingMessage & { [EXCHANGE]?: Exchange };

/** What deals with a body that is slow to arrive. */
interface SlowBodies {
  readonly LimitedServer: typeof HttpServer;
  /** Takes the place of Node's requestTimeout, which knows no routes, and answers the server's `clientError`. */
  limitBodies(server: HttpServer, connections: ReadonlySet<Connection>): void;
  /** Reports a server of the user's that has overruled the route's `timeout`. */
  explainCutOff(exchange: Exchange, server: object | undefined): void;
}

export const slowBodies = new Slot<SlowBodies>();
