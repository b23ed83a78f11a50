import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import { Duplex, type Readable } from 'node:stream';
import { Exchange, type NodeResponse } from '../../http/exchange';
import { splitTarget } from '../../routing/target';
import type { Closing } from '../../support/closing';
import { findClosing } from './drain';

/** What Express, Connect and body parsers add to a request. */
type ExtendedRequest = IncomingMessage & { baseUrl?: string; originalUrl?: string; body?: unknown; rawBody?: unknown };

// A client that is still sending misses the reply if the connection is cut at once.
const DRAIN_MS = 5000;

/** A request of node:http, node:https, node:http2 or Express. */
export class NodeExchange extends Exchange {
  readonly method: string;
  readonly target: string;
  readonly passesOn: boolean;
  readonly mount: string;
  readonly #req: ExtendedRequest;
  readonly #res: ServerResponse;
  #peerAddress: string | undefined;
  #closeCallbacks: (() => void)[] | undefined;
  #controller: AbortController | undefined;

  constructor(req: IncomingMessage, res: ServerResponse, passesOn: boolean) {
    super();
    this.method = req.method!;
    this.target = req.url!;
    this.passesOn = passesOn;
    // Middleware may change what this is read from.
    this.mount = findMount(req);
    this.#req = req;
    this.#res = res;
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
    return (this.#req.socket as { encrypted?: boolean } | null)?.encrypted === true;
  }

  get peerAddress(): string | undefined {
    this.#peerAddress ??= this.#req.socket?.remoteAddress;
    return this.#peerAddress;
  }

  override get serverClosing(): Closing | undefined {
    const { server } = (this.#req.socket ?? {}) as { server?: object };
    return server && findClosing(server);
  }

  get signal(): AbortSignal {
    if (this.#controller) return this.#controller.signal;
    this.#controller = new AbortController();
    // node:http2 ends the response itself when its stream is reset.
    const cutOff = (): boolean => !this.#res.writableEnded || (this.#req.httpVersionMajor === 2 && this.#req.aborted);
    this.whenClosed(() => {
      if (cutOff()) this.abort();
    });
    return this.#controller.signal;
  }

  abort(): void {
    this.#controller ??= new AbortController();
    this.#controller.abort();
  }

  get consumed(): ExtendedRequest | undefined {
    return this.#req.readableEnded ? this.#req : undefined;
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
    return this.#req;
  }

  discardBody(): void {
    const req = this.#req.resume();
    if (req.complete || req.destroyed) return;
    const cutOff = (): void => {
      if (!req.complete) req.destroy();
    };
    const timer = setTimeout(() => this.whenClosed(cutOff), DRAIN_MS).unref();
    const { socket } = req;
    const stop = (): void => {
      clearTimeout(timer);
      socket.off('close', stop);
    };
    req.once('close', stop);
    socket.once('close', stop);
  }

  connect(): [Readable, NodeResponse] {
    return [this.#req, this.#res];
  }

  onResponse(callback: (status: number | undefined) => void): void {
    // A socket that has closed no longer knows its peer.
    this.#peerAddress = this.peerAddress;
    this.whenClosed(() => callback(this.#res.headersSent ? this.#res.statusCode : undefined));
  }

  /** Calls back once, when the reply is out or the connection is gone. */
  whenClosed(callback: () => void): void {
    const res = this.#res;
    const { stream } = res as Partial<Pick<Http2ServerResponse, 'stream'>>;
    const socket = stream ?? this.#req.socket;
    if (res.closed || socket.destroyed) return callback();
    if (this.#closeCallbacks) {
      this.#closeCallbacks.push(callback);
      return;
    }

    const callbacks = [callback];
    this.#closeCallbacks = callbacks;
    // A pipelined reply that is waiting for its turn hears nothing of the connection's end.
    const isQueued = !stream && res.socket === null;
    const done = (): void => {
      if (isQueued) socket.off('close', done);
      this.#closeCallbacks = undefined;
      for (const each of callbacks.splice(0)) each();
    };
    res.on('close', done);
    if (isQueued) socket.setMaxListeners(0).once('close', done);
    // The stand-in for a socket on AWS Lambda never closes a response.
    if (!(socket instanceof Duplex)) {
      if (res.writableEnded) done();
      else res.on('finish', done);
    }
  }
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
