import { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Duplex, type Writable } from 'node:stream';
import { RouterError } from '../../engine/errors/router-error';
import type { Exchange, NodeObjects } from '../../engine/http/exchange';
import { ignore } from '../../engine/support/promises';
import type { OnHead } from '../../engine/transports/bridging';
import { findHostName, IS_WORKERD } from '../running/host';

const END_OF_HEAD = '\r\n\r\n';
/** They describe a connection, and a Response has none. */
const CONNECTION_HEADER = /^(?:connection|keep-alive|transfer-encoding)$/i;

/** The connection under node's own `req` and `res` where there is no socket. It reads back what `res` writes. */
export class MemorySocket extends Duplex {
  readonly encrypted: boolean;
  readonly remoteAddress: string | undefined;
  readonly #exchange: Exchange;
  readonly #onHead: OnHead;
  #hasHead = false;
  #body: Writable | undefined;

  constructor(exchange: Exchange, onHead: OnHead) {
    super();
    this.encrypted = exchange.secure;
    this.remoteAddress = exchange.peerAddress;
    this.#exchange = exchange;
    this.#onHead = onHead;
    this.on('error', ignore);
  }

  /** A request without a body yet, and its response. */
  open(hasBody: boolean): NodeObjects {
    // Its ServerResponse takes no socket.
    if (IS_WORKERD) {
      const problem = `Express and Connect middleware and ctx.node do not work on ${findHostName()}.`;
      throw new RouterError('ERR_MIDDLEWARE', `${problem} Write the middleware as (ctx, next) => next().`);
    }
    const exchange = this.#exchange;

    const { method, target, host } = exchange;
    const headers: Record<string, string | undefined> = { host, ...Object.fromEntries(exchange.headers()) };
    // Body parsers look for one of these two.
    if (hasBody && !headers['content-length']) headers['transfer-encoding'] = 'chunked';
    const req = Object.assign(new IncomingMessage(this as unknown as Socket), {
      method,
      url: target,
      headers,
      headersDistinct: Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, [value]])),
      rawHeaders: Object.entries(headers).flat(),
      httpVersion: '1.1',
      httpVersionMajor: 1,
      httpVersionMinor: 1,
    });

    const res = Object.assign(new ServerResponse(req), { sendDate: false, locals: {} });
    // The body is wanted without the framing of its chunks.
    Object.defineProperty(res, 'chunkedEncoding', { get: () => false, set: ignore });
    res.assignSocket(this as unknown as Socket);
    this.on('drain', () => res.emit('drain'));
    res.on('finish', () => this.end());
    return { req, res };
  }

  override _read(): void {}

  override _write(chunk: Buffer, _encoding: string, done: (error?: Error | null) => void): void {
    let bytes = chunk;
    try {
      while (!this.#hasHead && bytes.length > 0) bytes = this.#readHead(bytes);
    } catch (error) {
      // node:http takes a status that a Response refuses.
      this.#exchange.report(error);
      return done(error as Error);
    }
    if (!this.#body || bytes.length === 0) return done();
    // One chunk may wait unread, so that a reply that is written in one piece ends whether or not it is read.
    const isTaken = this.#body.writableLength === 0;
    this.#body.write(bytes, isTaken ? ignore : done);
    if (isTaken) done();
  }

  override _final(done: () => void): void {
    this.#body?.end();
    done();
    this.destroy();
  }

  /** node:http writes a head in one piece. Gives what follows it. */
  #readHead(bytes: Buffer): Buffer {
    const end = bytes.indexOf(END_OF_HEAD);
    const [statusLine, ...lines] = bytes.toString('latin1', 0, end).split('\r\n');
    const status = Number(statusLine!.split(' ')[1]);
    // A Response cannot carry early hints.
    if (status >= 200) {
      const fields = lines.map((line) => line.split(/:(.*)/s, 2) as [string, string]);
      this.#hasHead = true;
      this.#body = this.#onHead(status, new Headers(fields.filter(([name]) => !CONNECTION_HEADER.test(name))));
    }
    return bytes.subarray(end + END_OF_HEAD.length);
  }

  address(): object {
    return {};
  }
}

// What middleware tunes on a real socket.
for (const name of ['setTimeout', 'setNoDelay', 'setKeepAlive', 'ref', 'unref']) {
  Object.defineProperty(MemorySocket.prototype, name, { value: keepAsIs, writable: true, configurable: true });
}

function keepAsIs(this: MemorySocket): MemorySocket {
  return this;
}
