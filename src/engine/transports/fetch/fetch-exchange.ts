import { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { types } from 'node:util';
import { Exchange, type NodeBridge } from '../../http/exchange';
import type { HeaderFields } from '../../http/response/headers';
import type { Outgoing } from '../../http/response/outgoing';
import { isBodiless } from '../../http/response/reply';
import { ChunkReader } from '../../http/response/stream';
import { splitTarget } from '../../route/target';
import { ignore } from '../../support/promises';
import { isString } from '../../support/type-guards';
import { bridging } from '../bridging';
import { writeReply } from '../node/write-reply';
import { pump } from '../pump';
import type { AnswerableExchange } from '../request-dispatcher';
import { ResponseBody } from './response-body';

/** What a fetch Request does not tell. */
export interface FetchOptions {
  /** The address at the other end of the connection. */
  readonly clientIp?: string;
  /** The path that the framework around the app has stripped, which `ctx.url` puts back. */
  readonly mount?: string;
}

type ResponseBytes = string | Uint8Array | ReadableStream<Uint8Array> | undefined;

// As a socket's buffer would, so that a short answer of Connect middleware ends before it is read.
const SOCKET_ROOM = 64 * 1024;

/** A request in the web standard's form. */
export class FetchExchange extends Exchange implements AnswerableExchange {
  readonly method: string;
  readonly target: string;
  readonly host: string | undefined;
  readonly secure: boolean;
  readonly peerAddress: string | undefined;
  readonly mount: string;
  readonly passesOn = false;
  readonly serverRequests = undefined;
  sentStatus: number | undefined;
  /** Made for Connect middleware. The reply then goes out through its `res`. */
  bridge: NodeBridge | undefined;
  readonly #request: Request;
  readonly #respond: (response: Response) => void;
  #requestBody: (Readable & { body?: unknown }) | undefined;
  #responseBody: ResponseBody | undefined;

  constructor(request: Request, options: FetchOptions | undefined, respond: (response: Response) => void) {
    super();
    this.peerAddress = isString(options?.clientIp) ? options.clientIp : undefined;
    this.mount = isString(options?.mount) ? options.mount.replace(/\/$/, '') : '';
    const { path, query, host } = splitTarget(request.url);
    this.method = request.method;
    this.target = query ? `${path}?${query}` : path;
    this.host = host;
    this.secure = request.url.startsWith('https:');
    this.#request = request;
    this.#respond = respond;
  }

  get consumed(): Exchange['consumed'] {
    if (this.#requestBody?.readableEnded) return this.#requestBody;
    const isTakenByOthers = !this.#requestBody?.readableDidRead && this.#request.bodyUsed;
    return isTakenByOthers ? {} : undefined;
  }

  header(name: string): string | undefined {
    return this.#request.headers.get(name) ?? (name === 'host' ? this.host : undefined);
  }

  headers(): [string, string][] {
    return [...this.#request.headers];
  }

  body(): Readable {
    this.#requestBody ??= feedFrom(this.#request, new Readable());
    return this.#requestBody;
  }

  // Cancelling would make some servers drop the connection before the reply is out.
  discardBody(): void {
    this.#requestBody?.pause();
  }

  connect(): NodeBridge {
    if (this.bridge) return this.bridge;
    const { Bridge, MemorySocket } = bridging.get();
    const socket = new MemorySocket(this, (status, headers) => this.#respondWithStream(status, headers, SOCKET_ROOM));
    const { req, res } = socket.open(this.#request.body !== null);
    if (this.#requestBody || this.#request.bodyUsed) {
      req.complete = true;
      req.resume().push(null);
      req.readable = false;
    } else {
      this.#requestBody = feedFrom(this.#request, req);
    }
    socket.prependListener('close', () => {
      if (socket.writableEnded && res.writableEnded) this.lifetime.replied();
      else this.#fail(500, socket.errored ?? new Error('The response was destroyed'));
    });
    this.bridge = new Bridge(req, res, this);
    return this.bridge;
  }

  send(outgoing: Outgoing | undefined): void {
    if (this.lifetime.endsConnection) outgoing!.headers.connection = 'close';
    if (this.bridge) return writeReply(outgoing!, this.bridge.res, this);
    const { status, headers, body } = outgoing!;
    try {
      if (body instanceof ChunkReader) {
        pump(body, this.#respondWithStream(status, toHeadersInit(headers), 0)!, this, false);
        return;
      }
      this.#answer(status, createResponse(toBodyInit(body), status, toHeadersInit(headers)));
      this.lifetime.replied();
    } catch (error) {
      this.report(error);
      this.#fail(500, error);
    }
  }

  watch(): void {
    const { signal } = this.#request;
    const leave = (): void => this.#leave(signal.reason);
    if (signal.aborted) return leave();
    signal.addEventListener('abort', leave);
    this.lifetime.onEnd(() => signal.removeEventListener('abort', leave));
  }

  cutOff(cause: unknown): void {
    this.#fail(503, cause);
  }

  /** There is no connection to drop, so a request without a head gets this status. */
  #fail(status: number, cause: unknown): void {
    if (this.sentStatus === undefined) this.#answer(status, new Response(null, { status }));
    this.#leave(cause);
  }

  /** Before the head, `res` stays usable: the caller of `app.fetch` is still owed a Response. */
  #leave(cause: unknown): void {
    this.lifetime.left();
    this.#responseBody?.destroy(cause as Error);
    if (this.sentStatus === undefined) return;
    this.#requestBody?.destroy();
    this.bridge?.res.destroy();
  }

  #respondWithStream(status: number, headers: ResponseInit['headers'], room: number): ResponseBody | undefined {
    if (this.method !== 'HEAD' && !isBodiless(status)) {
      this.#responseBody = new ResponseBody(this.lifetime, room, () => this.#leave(undefined));
    }
    this.#answer(status, createResponse(this.#responseBody?.stream, status, headers));
    return this.#responseBody;
  }

  #answer(status: number, response: Response): void {
    this.sentStatus ??= status;
    this.#respond(response);
  }
}

/** Makes a Readable pull from the body of a Request. `complete` is how an IncomingMessage tells that all has come. */
function feedFrom(request: Request, target: Readable & { complete?: boolean }): Readable {
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;

  async function pull(): Promise<void> {
    reader ??= request.body?.getReader();
    let result = await reader?.read();
    // A Readable would not ask again after an empty chunk.
    while (result?.value?.length === 0) result = await reader!.read();
    if (target.destroyed) return;
    if (result && !result.done) {
      target.push(result.value);
      return;
    }
    target.complete = true;
    target.push(null);
  }
  function read(size: number): void {
    // An IncomingMessage asks for no second chunk until its own method has run.
    if (target instanceof IncomingMessage) IncomingMessage.prototype._read.call(target, size);
    pull().catch((error: unknown) => target.destroy(error as Error));
  }

  target._read = read;
  // Whoever reads it hears of a failure. One that nobody reads must not end the process.
  target.on('error', ignore).on('close', () => {
    if (!target.complete) reader?.cancel().catch(ignore);
  });
  return target;
}

/** Without `encodeBody`, workerd would compress a reply with Content-Encoding a second time. */
function createResponse(body: ResponseBytes, status: number, headers: ResponseInit['headers']): Response {
  return new Response(body, { status, headers, encodeBody: 'manual' } as ResponseInit);
}

/** A Response refuses bytes in shared memory, or sends them as a list of numbers. */
function toBodyInit(body: string | Uint8Array | undefined): string | Uint8Array | undefined {
  return ArrayBuffer.isView(body) && types.isSharedArrayBuffer(body.buffer) ? new Uint8Array(body) : body;
}

/** A Response copies its headers anyway, so only a repeated one is worth a list. */
function toHeadersInit(fields: HeaderFields): [string, string][] | Record<string, string> {
  for (const name in fields) {
    if (typeof fields[name] === 'string') continue;
    return Object.entries(fields).flatMap(([key, value]) =>
      [value].flat().map((each): [string, string] => [key, each]),
    );
  }
  return fields as Record<string, string>;
}
