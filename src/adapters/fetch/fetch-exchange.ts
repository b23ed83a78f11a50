import { EventEmitter } from 'node:events';
import { Readable } from 'node:stream';
import type { ReadableStream as NodeWebStream } from 'node:stream/web';
import { Exchange, type NodeResponse } from '../../http/exchange';
import { splitTarget } from '../../routing/target';
import { ignore } from '../../support/promises';
import { isString } from '../../support/type-guards';
import { ResponseWriter } from './response-writer';

/** What a fetch Request does not tell. */
export interface FetchOptions {
  /** The address at the other end of the connection. */
  readonly clientIp?: string;
  /** The path that the framework around the app has stripped, which `ctx.url` puts back. */
  readonly mount?: string;
}

/** A request in the web standard's form. */
export class FetchExchange extends Exchange {
  readonly method: string;
  readonly target: string;
  readonly host: string | undefined;
  readonly secure: boolean;
  readonly peerAddress: string | undefined;
  readonly mount: string;
  readonly passesOn = false;
  /** Made for Connect middleware. The reply then goes out through it. */
  writer: ResponseWriter | undefined;
  /** Set once a Response has been made without the writer. */
  sentStatus: number | undefined;
  readonly #request: Request;
  #body: (Readable & { body?: unknown }) | undefined;
  #controller: AbortController | undefined;

  constructor(request: Request, options?: FetchOptions) {
    super();
    this.peerAddress = isString(options?.clientIp) ? options.clientIp : undefined;
    this.mount = isString(options?.mount) ? options.mount.replace(/\/$/, '') : '';
    const { path, query, host } = splitTarget(request.url);
    this.method = request.method;
    this.target = query ? `${path}?${query}` : path;
    this.host = host;
    this.secure = request.url.startsWith('https:');
    this.#request = request;
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      const { signal } = this.#request;
      const abort = (): void => this.#controller!.abort();
      if (signal.aborted) abort();
      signal.addEventListener('abort', abort, { once: true });
      this.onEnd(() => signal.removeEventListener('abort', abort));
    }
    return this.#controller.signal;
  }

  get consumed(): Exchange['consumed'] {
    if (this.#body) return this.#body.readableEnded ? this.#body : undefined;
    return this.#request.bodyUsed ? {} : undefined;
  }

  abort(): void {
    this.#controller ??= new AbortController();
    this.#controller.abort();
  }

  /** The client has stopped reading the reply. */
  leave(): void {
    this.abort();
    this.end();
  }

  onResponse(callback: (status: number | undefined) => void): void {
    let isCalled = false;
    const call = (): void => {
      if (isCalled) return;
      isCalled = true;
      callback(this.writer?.headersSent ? this.writer.statusCode : this.sentStatus);
    };
    this.onEnd(call);
    this.signal.addEventListener('abort', call, { once: true });
  }

  header(name: string): string | undefined {
    return this.#request.headers.get(name) ?? (name === 'host' ? this.host : undefined);
  }

  headers(): [string, string][] {
    return [...this.#request.headers];
  }

  body(): Readable {
    if (this.#body) return this.#body;
    const { body } = this.#request;
    const stream = body ? Readable.fromWeb(body as NodeWebStream, { signal: this.signal }) : Readable.from([]);
    // Whoever reads it hears of a failure; one that nobody reads must not end the process.
    this.#body = stream.on('error', ignore);
    return this.#body;
  }

  // Cancelling would make some servers drop the connection before the reply is out.
  discardBody(): void {
    this.#body?.pause();
  }

  connect(): [Readable, NodeResponse] {
    if (!this.writer) {
      const headers: Record<string, string | undefined> = { host: this.host, ...Object.fromEntries(this.headers()) };
      // Body parsers look for one of these two.
      if (this.#request.body && !headers['content-length']) headers['transfer-encoding'] = 'chunked';
      const socket = Object.assign(new EventEmitter(), {
        encrypted: this.secure,
        remoteAddress: this.peerAddress,
        readable: true,
        writable: true,
      });
      const req = Object.assign(this.body(), {
        method: this.method,
        url: this.target,
        headers,
        rawHeaders: Object.entries(headers).flat(),
        socket,
        connection: socket,
        httpVersion: '1.1',
        httpVersionMajor: 1,
        httpVersionMinor: 1,
      });
      this.writer = new ResponseWriter(req);
    }
    return [this.body(), this.writer];
  }
}
