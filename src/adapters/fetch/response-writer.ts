import { PassThrough, Readable } from 'node:stream';
import type { NodeResponse } from '../../http/exchange';

type HeaderValue = string | number | string[];

export function toHeaders(fields: Iterable<[string, HeaderValue]>): Headers {
  const headers = new Headers();
  for (const [name, value] of fields) for (const each of [value].flat()) headers.append(name, String(each));
  return headers;
}

/** Stands in for a ServerResponse where there is none, and turns what is written into a fetch Response. */
export class ResponseWriter extends PassThrough implements NodeResponse {
  statusCode = 200;
  headersSent = false;
  readonly locals = {};
  readonly response: Promise<Response>;
  readonly #headers = new Map<string, HeaderValue>();
  #respond!: (response: Response) => void;

  constructor(readonly req: { method: string }) {
    super();
    this.response = new Promise((resolve) => {
      this.#respond = resolve;
    });
  }

  getHeader(name: string): HeaderValue | undefined {
    return this.#headers.get(name.toLowerCase());
  }

  getHeaders(): Record<string, HeaderValue> {
    return Object.fromEntries(this.#headers);
  }

  getHeaderNames(): string[] {
    return [...this.#headers.keys()];
  }

  hasHeader(name: string): boolean {
    return this.#headers.has(name.toLowerCase());
  }

  setHeader(name: string, value: HeaderValue): this {
    // Throws for what cannot be sent, as a real response does.
    toHeaders([[name, value]]);
    this.#headers.set(name.toLowerCase(), value);
    return this;
  }

  appendHeader(name: string, value: HeaderValue): this {
    return this.setHeader(name, [this.getHeader(name) ?? [], value].flat().map(String));
  }

  removeHeader(name: string): void {
    this.#headers.delete(name.toLowerCase());
  }

  writeHead(status: number, ...rest: unknown[]): this {
    const given = rest.find((each) => typeof each === 'object') ?? {};
    for (const [name, value] of Object.entries(given as Record<string, HeaderValue>)) this.setHeader(name, value);
    const bodiless = this.req.method === 'HEAD' || [204, 205, 304].includes(status);
    if (bodiless) this.resume();
    const body = bodiless ? undefined : (Readable.toWeb(this) as ReadableStream);
    this.#respond(new Response(body, { status, headers: toHeaders(this.#headers) }));
    this.statusCode = status;
    this.headersSent = true;
    return this;
  }

  flushHeaders(): void {
    if (!this.headersSent) this.writeHead(this.statusCode);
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
