import { OutgoingMessage } from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import type { NodeResponse } from '../../http/exchange';
import { isBodiless } from '../../http/response/reply';
import { ignore } from '../../support/promises';

type HeaderValue = string | number | string[];

export function toHeaders(fields: Iterable<[string, HeaderValue]>): Headers {
  const headers = new Headers();
  for (const [name, value] of fields) for (const each of [value].flat()) headers.append(name, String(each));
  return headers;
}

/** Stands in for a ServerResponse where there is none, and turns what is written into a fetch Response. */
export class ResponseWriter extends PassThrough implements NodeResponse {
  statusCode = 200;
  statusMessage: string | undefined;
  headersSent = false;
  readonly locals = {};
  readonly response: Promise<Response>;
  readonly #headers = new OutgoingMessage();
  #respond!: (response: Response) => void;

  constructor(readonly req: { method: string; socket: object }) {
    super();
    // The cookies package calls node:http's own setHeader on a response, which looks for the headers under this symbol.
    const headers = this.#headers;
    const key = Object.getOwnPropertySymbols(headers).find(({ description }) => description === 'kOutHeaders');
    if (key) {
      Object.defineProperty(this, key, {
        get: () => Reflect.get(headers, key),
        set: (value) => Reflect.set(headers, key, value),
      });
    }
    this.response = new Promise((resolve) => {
      this.#respond = resolve;
    });
  }

  get socket(): object {
    return this.req.socket;
  }

  get finished(): boolean {
    return this.writableEnded;
  }

  // express-session and on-headers rely on these two private members of a ServerResponse.
  get _header(): string | null {
    return this.headersSent ? 'sent' : null;
  }

  _implicitHeader(): void {
    this.writeHead(this.statusCode);
  }

  getHeader(name: string): HeaderValue | undefined {
    return this.#headers.getHeader(name);
  }

  getHeaders(): Record<string, HeaderValue> {
    return this.#headers.getHeaders() as Record<string, HeaderValue>;
  }

  getHeaderNames(): string[] {
    return this.#headers.getHeaderNames();
  }

  hasHeader(name: string): boolean {
    return this.#headers.hasHeader(name);
  }

  setHeader(name: string, value: HeaderValue): this {
    this.#headers.setHeader(name, value);
    return this;
  }

  appendHeader(name: string, value: HeaderValue): this {
    return this.setHeader(name, [this.getHeader(name) ?? [], value].flat().map(String));
  }

  removeHeader(name: string): void {
    this.#headers.removeHeader(name);
  }

  writeHead(status: number, ...rest: unknown[]): this {
    const given = rest.find((each) => typeof each === 'object') ?? {};
    for (const [name, value] of listGivenHeaders(given)) this.setHeader(name, value);
    const bodiless = this.req.method === 'HEAD' || isBodiless(status);
    if (bodiless) this.resume();
    const body = bodiless ? undefined : (Readable.toWeb(this) as ReadableStream);
    this.#respond(new Response(body, { status, headers: toHeaders(Object.entries(this.getHeaders())) }));
    this.statusCode = status;
    this.headersSent = true;
    return this;
  }

  flushHeaders(): void {
    if (!this.headersSent) this.writeHead(this.statusCode);
  }

  // Under Express's prototypes, the stream would otherwise find node:http's member of this name.
  override _flush(done: () => void): void {
    done();
  }

  /** Middleware may destroy a response, which on node:http drops the connection and emits no error. */
  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (error) this.on('error', ignore);
    // A failed pipeline calls `next(error)` only afterwards, and that has the first say.
    if (!this.headersSent) setImmediate(() => this.#failUnanswered());
    done(error);
  }

  #failUnanswered(): void {
    if (this.headersSent) return;
    this.statusCode = 500;
    this.headersSent = true;
    this.#respond(new Response(null, { status: 500 }));
  }

  override write(...args: [unknown, ...never[]]): boolean {
    this.flushHeaders();
    return super.write(...(args as [unknown]));
  }

  override end(...args: unknown[]): this {
    this.flushHeaders();
    return super.end(...(args as [unknown]));
  }
}

/** `writeHead` takes an object, a list of pairs, or names and values in turn. */
function listGivenHeaders(given: object): [string, HeaderValue][] {
  if (!Array.isArray(given)) return Object.entries(given) as [string, HeaderValue][];
  if (given.every(Array.isArray)) return given as [string, HeaderValue][];
  return given.flatMap((name, index) => (index % 2 === 0 ? [[name, given[index + 1]] as [string, HeaderValue]] : []));
}
