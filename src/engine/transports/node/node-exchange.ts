import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import type { Socket } from 'node:net';
import { Duplex, Readable } from 'node:stream';
import { Exchange, type NodeBridge } from '../../http/exchange';
import type { OpenRequests } from '../../http/open-requests';
import { joinHeader } from '../../http/response/headers';
import type { Outgoing } from '../../http/response/outgoing';
import { splitTarget } from '../../route/target';
import { getCode } from '../../support/thrown';
import { bridging } from '../bridging';
import type { AnswerableExchange } from '../request-dispatcher';
import { findServerRequests } from './drain';
import { withholdContinue } from './expect-continue';
import { EXCHANGE, slowBodies, type WaitingRequest } from './slow-bodies';
import { writeReply } from './write-reply';

/** What Express, Connect and body parsers add to a request. */
type ExtendedRequest = WaitingRequest & { baseUrl?: string; originalUrl?: string; body?: unknown; rawBody?: unknown };

// A client that is still sending misses the reply if the connection is cut at once.
const DRAIN_MS = 5000;

/** A request of node:http, node:https, node:http2 or Express. */
export class NodeExchange extends Exchange implements AnswerableExchange {
  readonly method: string;
  readonly target: string;
  readonly passesOn: boolean;
  readonly mount: string;
  bridge: NodeBridge | undefined;
  readonly #req: ExtendedRequest;
  readonly #res: ServerResponse;
  /** A pipeline that fails takes it off the request. */
  readonly #socket: Socket & { encrypted?: boolean; server?: object };
  readonly #next: (() => void) | undefined;
  #peerAddress: string | undefined;
  #isPassedOn = false;

  /** @param next how the framework around the app goes on */
  constructor(req: IncomingMessage, res: ServerResponse, next?: () => void) {
    super();
    this.method = req.method!;
    this.target = req.url!;
    this.passesOn = next !== undefined;
    // Middleware may change what this is read from.
    this.mount = findMount(req);
    this.#req = req;
    this.#res = res;
    this.#socket = req.socket;
    this.#next = next;
  }

  /** Node keeps the first of two Host headers. Joined, they fail the check on hosts, as RFC 9112 asks. */
  get host(): string | undefined {
    const { headers, rawHeaders = [] } = this.#req;
    let isFirst = true;
    for (let at = 0; at < rawHeaders.length; at += 2) {
      if (!isHostHeader(rawHeaders[at]!)) continue;
      if (!isFirst) return `${headers.host}, ${rawHeaders[at + 1]}`;
      isFirst = false;
    }
    if (this.#req.httpVersionMajor !== 2) return headers.host;
    return (headers[':authority'] as string | undefined) ?? headers.host;
  }

  get secure(): boolean {
    return this.#socket?.encrypted === true;
  }

  get peerAddress(): string | undefined {
    this.#peerAddress ??= this.#socket?.remoteAddress;
    return this.#peerAddress;
  }

  override keepPeerAddress(): void {
    this.#peerAddress = this.peerAddress;
  }

  get serverRequests(): OpenRequests | undefined {
    const server = this.#socket?.server;
    return server && findServerRequests(server);
  }

  get sentStatus(): number | undefined {
    if (this.#res.headersSent) return this.#res.statusCode;
    return this.#isOverdue ? 408 : undefined;
  }

  /** Whether the server has given up on the body. */
  get #isOverdue(): boolean {
    return !this.#req.complete && getCode(this.#socket?.errored) === 'ERR_HTTP_REQUEST_TIMEOUT';
  }

  get consumed(): ExtendedRequest | undefined {
    const req = this.#req;
    return req.readableEnded && !isBornEnded(req) ? req : undefined;
  }

  header(name: string): string | undefined {
    const value = this.#req.headers[name];
    // `headers` has a prototype, so a name such as "constructor" finds a function.
    if (typeof value === 'string') return value;
    return Array.isArray(value) ? value.join(', ') : undefined;
  }

  headers(): [string, string][] {
    return Object.keys(this.#req.headers).flatMap((name) =>
      name.startsWith(':') ? [] : [[name, this.header(name) ?? '']],
    );
  }

  body(): Readable {
    return isBornEnded(this.#req) ? Readable.from([], { objectMode: false }) : this.#req;
  }

  discardBody(): void {
    withholdContinue(this.#req);
    const req = this.#req.resume();
    if (req.complete || req.destroyed) return;
    const cutOff = (): void => {
      if (!req.complete) req.destroy();
    };
    const timer = setTimeout(() => this.lifetime.onEnd(cutOff), DRAIN_MS).unref();
    const socket = this.#socket;
    const stop = (): void => {
      clearTimeout(timer);
      socket.off('close', stop);
    };
    req.once('close', stop);
    socket.once('close', stop);
  }

  connect(): NodeBridge {
    // Connect middleware may answer by itself.
    if (this.lifetime.endsConnection) this.#res.shouldKeepAlive = false;
    this.bridge ??= new (bridging.get().Bridge)(this.#req, this.#res, this);
    return this.bridge;
  }

  send(outgoing: Outgoing | undefined): void {
    const { lifetime } = this;
    if (!outgoing) {
      this.#isPassedOn = true;
      if (this.vary) this.#res.setHeader('vary', joinHeader('vary', this.#res.getHeader('vary'), this.vary));
      lifetime.passOn();
      return this.#next!();
    }
    // What is written still runs the hooks of middleware, but is no status that was sent.
    if (this.#res.destroyed && !this.#res.headersSent) lifetime.left();
    if (lifetime.endsConnection) this.#res.shouldKeepAlive = false;
    writeReply(outgoing, this.#res, this);
    // Nobody waits for the moment at which the last byte leaves, so no listener is needed.
    if (this.#res.writableEnded && !lifetime.isWatched) lifetime.replied();
    else lifetime.watch();
  }

  override keepTimeout(): void {
    this.#req[EXCHANGE] = this;
  }

  watch(): void {
    const res = this.#res;
    const { stream } = res as Partial<Pick<Http2ServerResponse, 'stream'>>;
    const connection = stream ?? this.#socket;
    if (res.closed || connection.destroyed) return this.#tellEnd();

    const tellEnd = (): void => this.#tellEnd();
    res.on('close', tellEnd);
    if (!(connection instanceof Duplex)) {
      // The stand-in for a socket on AWS Lambda never closes a response.
      if (res.writableEnded) tellEnd();
      else res.on('finish', () => this.lifetime.replied());
    } else if (!stream && res.socket === null) {
      // A pipelined reply that is waiting for its turn hears nothing of the connection's end.
      connection.setMaxListeners(0).once('close', tellEnd);
      res.once('close', () => connection.off('close', tellEnd));
    }
  }

  cutOff(cause: unknown): void {
    if (this.#isPassedOn) return;
    const res = this.#res;
    const error = new Error('The reply was cut off', { cause });
    this.lifetime.left();
    res.destroy(error);
    // On AWS Lambda there is no connection to drop, and the invocation waits for this event.
    const hasConnection = this.#req.httpVersionMajor === 2 || this.#socket instanceof Duplex;
    if (!hasConnection && res.listenerCount('error') > 0) res.emit('error', error);
  }

  #tellEnd(): void {
    if (this.#isOverdue) slowBodies.get().explainCutOff(this, this.#socket.server);
    // node:http2 ends the response itself when its stream is reset.
    const isBroken = this.#req.httpVersionMajor === 2 ? this.#req.aborted : this.#socket.errored;
    if (this.#res.writableEnded && !isBroken) this.lifetime.replied();
    else this.lifetime.left();
    if (this.#req.complete === false && this.#req.httpVersionMajor !== 2) this.#endBodyWithConnection();
  }

  /** Once it has replied, node:http does not tell a request that its connection has closed, and a reader would wait. */
  #endBodyWithConnection(): void {
    const req = this.#req;
    const socket = this.#socket;
    if (!(socket instanceof Duplex)) return;
    const cutOff = (): unknown => req.complete || req.destroy();
    if (socket.destroyed) cutOff();
    socket.once('close', cutOff);
    req.once('close', () => socket.off('close', cutOff));
  }
}

/** Under `optimizeEmptyRequests`, node:http ends a request without a body before anything has read it. */
function isBornEnded(req: ExtendedRequest): boolean {
  return req.readableEnded && req.readableFlowing === null && !req.readableDidRead;
}

/** Express names the path that it has stripped. Connect and Fastify's middie only keep the URL as it was. */
function findMount({ baseUrl, originalUrl, url = '' }: ExtendedRequest): string {
  if (baseUrl !== undefined || originalUrl === undefined) return baseUrl ?? '';
  const [whole, rest] = [originalUrl, url].map((each) => splitTarget(each).path) as [string, string];
  if (whole.endsWith(rest)) return whole.slice(0, -rest.length);
  return rest === '/' ? whole : '';
}

/** Asked of every header of every request, so the length and the usual spelling come first. */
function isHostHeader(name: string): boolean {
  return name.length === 'host'.length && (name === 'Host' || name.toLowerCase() === 'host');
}
