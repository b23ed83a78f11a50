import type { Readable } from 'node:stream';
import type { InjectionToken } from 'tsyringe';
import { RouterError } from '../errors/router-error';
import type { AppLogger } from '../errors/warnings';
import type { MarkArguments } from '../route/mark';
import type { RouteRecord } from '../route/route-record';
import type { GenerateOptions, KeptParams, LinkRequest, UrlArguments, UrlTarget } from '../route/route-types';
import { isLocalPath, splitTarget, type RequestTarget } from '../route/target';
import { shareAcrossCopies } from '../support/brand';
import { handled } from '../support/promises';
import { Lazy, Slot } from '../support/slot';
import { findClient, type Client, type IsTrusted } from './client';
import { formatCookie, parseCookies, type CookieOptions } from './cookies';
import type { Exchange, NodeObjects } from './exchange';
import { LIMITS } from './limits';
import type { ParamsOf } from './params-of';
import type { BodyParser, FormPart } from './request/body';
import { headerOrder } from './response/header-order';

const bodyModule = new Lazy(() => require('./request/body') as typeof import('./request/body'));
const readBodyModule = new Lazy(() => require('./request/read-body') as typeof import('./request/read-body'));
const fetchRequestModule = new Lazy(
  () => require('./request/fetch-request') as typeof import('./request/fetch-request'),
);

/** @internal For `ctx.waitUntil`. */
export const lateWork = new Slot<(ctx: Context, work: PromiseLike<unknown>) => void>();

export type { CookieOptions };

/**
 * What middleware leaves for the layers inside it. Give it types by declaration merging.
 * @example declare module 'routemark' { interface State { user?: User } }
 */
export interface State {
  [key: string]: unknown;
}

/** A class, abstract or not, or any other token of tsyringe. */
export type ServiceToken<T = unknown> = InjectionToken<T> | (abstract new (...args: never[]) => T);

/** @internal What a request asks of the app's router. */
interface ContextRouter {
  readonly table: { readonly options: { readonly caseSensitive: boolean } };
  generateFor(request: LinkRequest, target: UrlTarget, params: object, options: GenerateOptions): string;
}

/** @internal What the requests of one app share. */
export interface ContextSettings {
  readonly router: ContextRouter;
  readonly keepParams?: readonly string[];
  readonly versions?: { readonly header: string; readonly default?: string };
  readonly prefixHeader: string | undefined;
  readonly bodyLimit: number | undefined;
  readonly bodyParsers?: readonly BodyParser[];
  readonly render?: (value: object, ctx: Context) => unknown;
  /** Says each warning once. */
  readonly logger?: AppLogger;
  readonly services?: { resolve(token: unknown, ctx: Context): unknown };
  /** Missing when no proxy is trusted. */
  readonly isTrusted?: IsTrusted;
}

/** The parts of a request that most requests never need. */
interface LazyParts {
  target?: RequestTarget;
  query?: URLSearchParams;
  cookies?: Record<string, string | undefined>;
  state?: State;
  client?: Client;
  node?: NodeObjects;
  request?: Request;
  bytes?: Promise<Buffer>;
  body?: Promise<unknown>;
  stream?: Readable;
  loads?: unknown[];
}

const NO_PARAMS = Object.freeze({});
const NO_MARKS: MarkArguments = new Map();

/**
 * One request. Everything on it is made on first use.
 * @example (ctx: Context<'/users/{id}'>) => users.find(ctx.params.id)
 */
export class Context<Path extends string = string> {
  /** `app.before` middleware may set it. */
  method: string;
  /** The route's parameters and defaults, decoded. */
  params = NO_PARAMS as ParamsOf<Path>;
  /** `null` before matching, and when no route matched. */
  route: RouteRecord | null = null;
  /** Overrides the app's `notFound.mode` for this request. */
  notFoundMode: 'json' | 'throw' | undefined;
  /** @internal What the user's own decorators say about the route. */
  marks = NO_MARKS;
  /** @internal What is matched: the target as sent, unless `path` was set. */
  target: string;
  /** @internal */
  readonly exchange: Exchange;
  /** @internal */
  readonly settings: ContextSettings;
  #lazyParts: LazyParts | undefined;

  /** @internal */
  constructor(exchange: Exchange, settings: ContextSettings) {
    this.method = exchange.method;
    this.target = exchange.target;
    this.exchange = exchange;
    this.settings = settings;
  }

  /** Still percent-encoded, without the query. `app.before` middleware may set it. */
  get path(): string {
    return this.#target.path;
  }

  set path(path: string) {
    const { query, host } = this.#target;
    const origin = host === undefined ? '' : `http://${host}`;
    const keptQuery = query && !path.includes('?') ? `?${query}` : '';
    this.retarget(origin + path + keptQuery);
  }

  /** In lower case, with the port if one was sent. */
  get host(): string {
    return (this.forwardedHost ?? this.#target.host ?? this.exchange.host ?? '').toLowerCase();
  }

  /** The client's address. `X-Forwarded-For` counts only as far as the app's `trustProxy` says. */
  get ip(): string | undefined {
    return this.#client.ip;
  }

  /** What the client used, which a trusted proxy may tell. */
  get protocol(): 'http' | 'https' {
    return this.#client.protocol;
  }

  /** As in `https://shop.test`. */
  get origin(): string {
    const written = `${this.protocol}://${this.host}`;
    // A request with a broken Host is refused, but its log may still ask.
    return URL.canParse(written) ? new URL(written).origin : `${this.protocol}://localhost`;
  }

  /** The value of the header that the app option `versions` names, or else its default. */
  get version(): string | undefined {
    const { versions } = this.settings;
    return versions && (this.header(versions.header) || versions.default);
  }

  /**
   * The objects that Connect and Express middleware get.
   * @example (ctx.node.req as express.Request).session
   */
  get node(): NodeObjects {
    this.#lazy.node ??= this.exchange.connect().handOut();
    return this.#lazy.node;
  }

  get query(): URLSearchParams {
    // URLSearchParams drops one leading "?", which would otherwise be the query's own.
    this.#lazy.query ??= new URLSearchParams(`?${this.#target.query}`);
    return this.#lazy.query;
  }

  get state(): State {
    this.#lazy.state ??= {} as State;
    return this.#lazy.state;
  }

  /** Aborts when the client leaves, the timeout passes, or `app.close` cuts the request off. */
  get signal(): AbortSignal {
    return this.exchange.lifetime.signal;
  }

  /** The same request in the web standard's form. */
  get request(): Request {
    this.#lazy.request ??= fetchRequestModule.get().toFetchRequest(this.exchange, this.origin, () => this.bytes());
    return this.#lazy.request;
  }

  header(name: string): string | undefined {
    return this.exchange.header(name.toLowerCase());
  }

  cookie(name: string): string | undefined {
    this.#lazy.cookies ??= parseCookies(this.header('cookie') ?? '');
    return this.#lazy.cookies[name];
  }

  /** The body as its content type says: JSON, a form's fields, text, or else bytes. `undefined` when empty. Unchecked. */
  body<T = unknown>(): Promise<T> {
    this.#lazy.body ??= handled(
      bodyModule.get().parseBody(this.exchange, () => this.bytes(), this.settings.bodyParsers),
    );
    return this.#lazy.body as Promise<T>;
  }

  /** The body before parsing, inflated if it was sent compressed. Also works after `body()`. */
  bytes(): Promise<Buffer> {
    if (!this.#lazy.bytes && this.#lazy.stream) {
      const problem = 'The body has been taken as a stream. Read it either with ctx.stream() or ctx.parts(), or whole.';
      return Promise.reject(new RouterError('ERR_BODY_CONSUMED', problem));
    }
    this.#lazy.bytes ??= handled(readBodyModule.get().readBytes(this.exchange, this.bodyLimit));
    return this.#lazy.bytes;
  }

  /**
   * The body as it comes: unbuffered, inflated, and under `bodyLimit`.
   * @example await pipeline(ctx.stream(), createWriteStream(path));
   */
  stream(): Readable {
    const { bytes } = this.#lazy;
    this.#lazy.stream ??= bytes
      ? readBodyModule.get().streamBytes(bytes)
      : readBodyModule.get().streamBody(this.exchange, this.bodyLimit);
    return this.#lazy.stream;
  }

  /**
   * The fields and files of a multipart form, as they come.
   * @example for await (const part of ctx.parts()) if (part.stream) await pipeline(part.stream, createWriteStream(path));
   */
  parts(): AsyncIterableIterator<FormPart> {
    const parser = this.settings.bodyParsers!.findLast(({ readParts }) => readParts)!;
    return parser.readParts!(this.exchange, () => this.stream());
  }

  /**
   * What the request's container gives: the same scoped instance that its controller gets, and a test's mock.
   * @example app.use((ctx, next) => ctx.resolve(Transaction).run(next));
   */
  resolve<T>(token: ServiceToken<T>): T {
    return this.settings.services!.resolve(token, this as Context) as T;
  }

  /**
   * Work that goes on after the reply. The request's services and `app.close` wait for it, and a rejection is logged.
   * @example ctx.waitUntil(mailer.sendReceipt(order));
   */
  waitUntil(work: PromiseLike<unknown>): void {
    lateWork.get()(this as Context, work);
  }

  /** `router.generate`, with the app's `keepParams` filled in, and the forwarded prefix and the mount path in front. */
  url<Name extends UrlTarget>(name: Name, ...rest: UrlArguments<Name, keyof KeptParams>): string;
  url(name: UrlTarget, params?: object, options?: GenerateOptions): string {
    const { router, keepParams } = this.settings;
    const origin = options?.absolute && URL.canParse(`http://${this.host}`) ? this.origin : undefined;
    return router.generateFor(
      { keepParams, params: this.params, prefix: this.prefix, origin, route: this.route, host: this.host },
      name,
      params ?? {},
      options ?? {},
    );
  }

  /** Sets a header on whichever reply goes out, an error too. */
  setHeader(name: string, value: string | number | readonly string[]): void {
    headerOrder.get().addHeader(this.exchange, name, value, 'set', this.settings.logger?.warnOf);
  }

  appendHeader(name: string, value: string | number | readonly string[]): void {
    headerOrder.get().addHeader(this.exchange, name, value, 'append', this.settings.logger?.warnOf);
  }

  setCookie(name: string, value: string, options?: CookieOptions): void {
    this.appendHeader('set-cookie', formatCookie(name, value, options, this.settings.logger?.warnOf));
  }

  /** @internal */
  retarget(target: string): void {
    this.target = target;
    this.#lazy.target = undefined;
    this.#lazy.query = undefined;
  }

  /** @internal Whether `bytes()` has been called, as `body()` does. */
  get hasTakenBytes(): boolean {
    return this.#lazyParts?.bytes !== undefined;
  }

  /** @internal What the loaders of values have given to this request. */
  get loads(): unknown[] {
    this.#lazy.loads ??= [];
    return this.#lazy.loads;
  }

  /** @internal */
  get bodyLimit(): number {
    return this.route?.bodyLimit ?? this.settings.bodyLimit ?? LIMITS.bodyBytes;
  }

  /** What stands before the app's own paths in the client's address bar: a proxy's prefix and a mount, or `''`. */
  get prefix(): string {
    const { prefixHeader } = this.settings;
    const parts = [(prefixHeader && this.exchange.header(prefixHeader)) ?? '', this.exchange.mount];
    return parts.map((part) => (isLocalPath(part) && !part.includes('//') ? part.replace(/\/$/, '') : '')).join('');
  }

  /** @internal The host that a trusted proxy names. */
  get forwardedHost(): string | undefined {
    return this.settings.isTrusted && this.#client.forwardedHost;
  }

  get #client(): Client {
    this.#lazy.client ??= findClient(this.exchange, this.settings.isTrusted);
    return this.#lazy.client;
  }

  get #lazy(): LazyParts {
    this.#lazyParts ??= {};
    return this.#lazyParts;
  }

  get #target(): RequestTarget {
    this.#lazy.target ??= splitTarget(this.target);
    return this.#lazy.target;
  }
}

shareAcrossCopies(Context, 'Context');
