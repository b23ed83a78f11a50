import { ServerResponse, type IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { HttpError } from '../../engine/errors/http-errors';
import { RouterError } from '../../engine/errors/router-error';
import type { Exchange, NodeBridge, NodeObjects } from '../../engine/http/exchange';
import { applyAddedHeader, joinHeader, type HeaderFields } from '../../engine/http/response/headers';
import { closeNodeStream } from '../../engine/http/response/stream';
import { getCode } from '../../engine/support/thrown';
import { isObject } from '../../engine/support/type-guards';
import { prepareHead } from '../../engine/transports/node/head';

export { MemorySocket } from './memory-socket';

/** These throw once the head is out, and most often from a callback, where that would end the process. */
const HEAD_METHODS = ['setHeader', 'setHeaders', 'appendHeader', 'removeHeader', 'writeHead'];
const MERGED_HEADER = /^(?:set-cookie|vary|keep-alive|connection|transfer-encoding)$/i;
const TOO_LATE = /^ERR_(?:HTTP2?_HEADERS_SENT|STREAM_WRITE_AFTER_END)$/;

/** The one way from a request to node's `req` and `res`, on every transport. */
export class Bridge implements NodeBridge {
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
  readonly #exchange: Exchange;
  /** Ours, unless another was there first. */
  readonly #onlyHeadHook: unknown;
  #seenMethod: string | undefined;
  #seenUrl: string | undefined;
  /** Code other than ours may yet write to `res`. */
  #isHandedOut = false;
  #isTakenOver = false;
  #hasReportedLateWrite = false;
  #piped: Readable | undefined;
  #pipeFailure: unknown;
  #onPipeFailure: ((error: unknown) => void) | undefined;

  constructor(req: IncomingMessage, res: ServerResponse, exchange: Exchange) {
    this.req = req;
    this.res = res;
    this.#exchange = exchange;
    this.#seenMethod = req.method;
    this.#seenUrl = req.url;

    const { writeHead } = res;
    const writeHeadWithAdded = (...args: unknown[]): ServerResponse => {
      const isOthers = !this.#isTakenOver && !res.headersSent;
      return Reflect.apply(writeHead, res, isOthers ? this.#prepareOthersHead(args) : args) as ServerResponse;
    };
    res.writeHead = writeHeadWithAdded;
    this.#onlyHeadHook = writeHead === ServerResponse.prototype.writeHead ? writeHeadWithAdded : undefined;
    res.on('error', (error) => this.#onWriteError(error)).on('pipe', (source) => this.#onPipe(source));
  }

  get hasHeadHooks(): boolean {
    return this.res.writeHead !== this.#onlyHeadHook;
  }

  handOut(): NodeObjects {
    const { req, res } = this;
    if (!this.#isHandedOut && this.#isTakenOver) this.#dropLateWrites();
    this.#isHandedOut = true;
    return { req, res };
  }

  isAnswering(returned: unknown): boolean {
    return returned === this.res || (returned === undefined && this.#piped !== undefined);
  }

  waitForAnswer(): Promise<number> {
    this.handOut();
    return new Promise((resolve, reject) => {
      this.#onPipeFailure = reject;
      if (this.#pipeFailure) reject(this.#pipeFailure);
      // Without a head nothing has been answered, and a transaction around it must not commit.
      this.#exchange.lifetime.onEnd(() => {
        if (this.res.headersSent) resolve(this.res.statusCode);
        else reject(new HttpError(400, 'The client left before there was a reply.'));
      });
    });
  }

  takeRewrite(): { method?: string; url?: string } {
    const { method, url } = this.req;
    const rewrite = {
      method: method === this.#seenMethod ? undefined : method,
      url: url === this.#seenUrl ? undefined : url,
    };
    this.#seenMethod = method;
    this.#seenUrl = url;
    return rewrite;
  }

  takeOver(): void {
    this.#isTakenOver = true;
    this.#piped?.unpipe(this.res);
    if (this.#isHandedOut) this.#dropLateWrites();
  }

  /** Whoever answers through `res` sends the Context's headers too. Gives the arguments for `writeHead`. */
  #prepareOthersHead(args: unknown[]): unknown[] {
    const { res } = this;
    for (const [name, added] of this.#exchange.addedHeaders ?? []) {
      res.setHeader(name, applyAddedHeader(name, res.getHeader(name), added));
    }
    const { vary } = this.#exchange;
    if (vary) res.setHeader('vary', joinHeader('vary', res.getHeader('vary'), vary));
    const last = args.at(-1);
    const given = isObject(last) ? Object.entries(last) : [];
    // The others keep the case in which they were written.
    const headers = Object.fromEntries(
      given.map(([name, value]) => {
        if (MERGED_HEADER.test(name)) return [name.toLowerCase(), value];
        const added = this.#exchange.addedHeaders?.get(name.toLowerCase());
        return [name, added && !added.replaces ? applyAddedHeader(name, value as string, added) : value];
      }),
    ) as HeaderFields;
    prepareHead(headers, res, this.#exchange);
    return isObject(last) ? args.with(-1, headers) : args;
  }

  #onPipe(source: Readable): void {
    const exchange = this.#exchange;
    // A pipeline would wait for good: the response will neither take anything nor close again.
    if (exchange.lifetime.hasEnded && source.listenerCount('data') <= 1) source.destroy?.();
    const onError = (error: unknown): void => {
      // Whoever listens too deals with it.
      if (source.listenerCount('error') > 1) return;
      exchange.report(error);
      this.#pipeFailure = error;
      this.#onPipeFailure?.(error);
      if (this.res.headersSent) exchange.cutOff(error);
    };
    this.#piped = source.on('error', onError);
    if (source.readableObjectMode) this.#failOnBadChunk(source);
    exchange.lifetime.addSource(() => {
      source.unpipe?.(this.res);
      // A stream that is written to, or has other readers, may feed many requests.
      const isShared = 'write' in source || source.listenerCount('data') > 0 || source === this.req;
      return isShared ? source.off('error', onError) : closeNodeStream(source, exchange);
    });
  }

  /** `write` throws for what is neither text nor bytes, and inside `pipe` that would end the process. */
  #failOnBadChunk(source: Readable): void {
    const { res } = this;
    const { write } = res;
    const writeOrFail = (...args: unknown[]): boolean => {
      try {
        return Reflect.apply(write, res, args) as boolean;
      } catch (error) {
        source.unpipe(res).destroy(error as Error);
        return false;
      }
    };
    res.write = writeOrFail;
  }

  #dropLateWrites(): void {
    const members = this.res as unknown as Record<string, ((...args: unknown[]) => unknown) | undefined>;
    for (const name of HEAD_METHODS) {
      const method = members[name];
      const callUnlessTooLate = (...args: unknown[]): unknown => {
        try {
          return method!.apply(this.res, args);
        } catch (error) {
          if (!TOO_LATE.test(getCode(error))) throw error;
          this.#onWriteError(error);
          return this.res;
        }
      };
      if (method) members[name] = callUnlessTooLate;
    }
  }

  /** Any other error is one of the connection, which the lifetime hears of. */
  #onWriteError(cause: unknown): void {
    if (this.#hasReportedLateWrite || !TOO_LATE.test(getCode(cause))) return;
    this.#hasReportedLateWrite = true;
    const problem = 'Something wrote to res after the reply had been sent, and that is dropped.';
    const fix = 'A handler that answers through ctx.node.res later must return it.';
    this.#exchange.report(new RouterError('ERR_REPLY', `${problem} ${fix}`, { cause }));
  }
}
