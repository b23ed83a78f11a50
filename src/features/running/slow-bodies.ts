import { Server, type IncomingMessage } from 'node:http';
// A test's fake clock leaves these alone.
import { clearInterval, setInterval } from 'node:timers';
import { RouterError } from '../../engine/errors/router-error';
import type { Exchange } from '../../engine/http/exchange';
import type { Connection } from '../../engine/transports/node/drain';
import { answerParserError } from './parser-error';
import { EXCHANGE, type WaitingRequest } from '../../engine/transports/node/slow-bodies';

// The default of Node's requestTimeout.
const BODY_MS = 300_000;
const SWEEP_MS = 30_000;
const TIMED_OUT = 'ERR_HTTP_REQUEST_TIMEOUT';

/** What the user has set a server's `requestTimeout` to. */
const assignedLimits = new WeakMap<object, number>();
/** The milliseconds since a sweep first met the request. */
const ages = new WeakMap<IncomingMessage, number>();

/** The accessor is on a prototype: put on the server itself, it would slow V8's access to all the server's fields. */
export class LimitedServer extends Server {}

Object.defineProperty(LimitedServer.prototype, 'requestTimeout', {
  get(this: object): number {
    return assignedLimits.get(this) ?? 0;
  },
  set(this: object, ms: number): void {
    assignedLimits.set(this, ms);
  },
});

/** One timer for the whole server, so that a request needs none. */
export function limitBodies(server: Server, connections: ReadonlySet<Connection>): void {
  // Node reads 0, which as an option of the server would lift headersTimeout too. A user's 0 lifts our limit.
  assignedLimits.delete(server);
  const getLimit = (): number => (assignedLimits.get(server) ?? BODY_MS) || Infinity;
  server.on('clientError', (error: NodeJS.ErrnoException, socket: Connection) => {
    const req = error.code === TIMED_OUT && !socket.destroyed ? findUnfinished(socket) : undefined;
    if (!req) answerParserError(error, socket);
    // The user has set a requestTimeout. A request with a time of its own is left to the sweep.
    else if (findTimeout(req) === 0) cutOff(socket);
  });
  server.once('listening', () => {
    const timer = setInterval(() => sweep(connections, getLimit()), SWEEP_MS).unref();
    server.once('close', () => clearInterval(timer));
  });
}

export function explainCutOff(exchange: Exchange, server: Partial<Server> = {}): void {
  const { timeout } = exchange.lifetime;
  const { requestTimeout: limit = 0 } = server;
  if (timeout <= limit || server instanceof LimitedServer) return;
  const problem = `The server's requestTimeout of ${limit} ms has cut off a request whose timeout is ${timeout} ms.`;
  exchange.report(new RouterError('ERR_OPTION', `${problem} Raise requestTimeout, or serve with app.listen.`));
}

function sweep(connections: ReadonlySet<Connection>, limit: number): void {
  for (const socket of connections) {
    const req = findUnfinished(socket);
    if (!req) continue;
    const age = ages.get(req) ?? 0;
    ages.set(req, age + SWEEP_MS);
    if (age >= Math.max(limit, findTimeout(req))) cutOff(socket);
  }
}

/** As node:http does it, so that the request can tell this from a client that left. */
function cutOff(socket: Connection): void {
  const error = Object.assign(new Error('The body took too long to arrive'), { code: TIMED_OUT });
  answerParserError(error, socket);
  socket.destroy(error);
}

function findUnfinished(socket: Connection): WaitingRequest | undefined {
  const req = socket.parser?.incoming ?? socket._httpMessage?.req;
  return req?.complete === false ? req : undefined;
}

/** A request that has its reply, such as a guard's 401, has no claim to the route's time. */
function findTimeout(req: WaitingRequest): number {
  const lifetime = req[EXCHANGE]?.lifetime;
  return lifetime && !lifetime.hasEnded ? lifetime.timeout : 0;
}
