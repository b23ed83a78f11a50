import { warnOfCall } from '../../errors/call-warning';
import { RouterError } from '../../errors/router-error';
import { shareAcrossCopies } from '../../support/brand';
import { Slot } from '../../support/slot';
import { isPlainObject } from '../../support/type-guards';
import type { Exchange } from '../exchange';
import { headerOrder } from './header-order';
import type { AddedHeaders } from './headers';
import { Html } from './html';
import { refuseJsxElement } from './jsx';
import { holdErrorUntilRead, isStream, passErrorOn, WholeStream, type ReplyStream } from './stream';

export type { ReplyStream };
export type ReplyBody = string | Uint8Array | ReplyStream | undefined;

export const TEXT_TYPE = 'text/plain; charset=utf-8';
export const JSON_TYPE = 'application/json; charset=utf-8';
export const HTML_TYPE = 'text/html; charset=utf-8';

export const SWITCHING_PROTOCOLS = 101;
/** With 201 and 202, a location names what was made or accepted. */
const LOCATION_STATUSES = [201, 202, 300, 301, 302, 303, 307, 308];

/** @internal What writes the JSON of a reply. */
export const serializer = new Slot<(value: unknown) => string>();

/** Whether a reply may have this status. */
export function isStatus(value: unknown): boolean {
  return Number.isInteger(value) && (value as number) >= 200 && (value as number) <= 599;
}

/** Whether HTTP forbids a body with this status. */
export function isBodiless(status: number): boolean {
  return status === 204 || status === 205 || status === 304;
}

/**
 * What goes out. Middleware gets one from `await next()` and may change it.
 * @example new Reply(404, html`<h1>No such page</h1>`, { 'cache-control': 'no-store' })
 */
export class Reply {
  status: number;
  /** @internal What `body` gives. It is not private, so that a test's deep comparison sees it. */
  content: ReplyBody;
  /** @internal The streams that were assigned to `body`, until a request takes charge of them. */
  looseStreams: ReplyStream[] | undefined;
  /** @internal The content type, while `headers` has not been asked for. */
  type: string | undefined;
  /** @internal What `etag()` has given it, until `headers` is asked for. */
  tag: string | undefined;
  /** @internal Most replies never need a Headers object. */
  madeHeaders: Headers | undefined;
  /** @internal Those of the request that this reply answers. `madeHeaders`, once it is there, includes them. */
  addedHeaders: AddedHeaders | undefined;

  constructor(
    status: number,
    body?: ReplyBody | Html | AsyncIterable<string | Uint8Array | Html>,
    headers?: Headers | Readonly<Record<string, string>>,
  ) {
    if (isPlainObject(body)) refuseJsxElement(body);
    this.status = status;
    this.content = body instanceof Html ? body.toString() : (body as ReplyBody);

    if (typeof body === 'string') this.type = TEXT_TYPE;
    else if (body !== undefined) this.type = body instanceof Html ? HTML_TYPE : 'application/octet-stream';
    if (headers) this.#adopt(new Headers(headers));
  }

  get body(): ReplyBody {
    return this.content;
  }

  // A stream that is put here must not end the process if it fails before it is sent.
  set body(body: ReplyBody) {
    const source = this.content;
    this.content = body;
    if (!isStream(body) || body instanceof WholeStream) return;
    holdErrorUntilRead(body);
    if (isStream(source)) passErrorOn(source, body);
    this.looseStreams ??= [];
    this.looseStreams.push(body);
  }

  /** From `await next()`, they include what `ctx.setHeader` has set, and a change here wins over that. */
  get headers(): Headers {
    return this.madeHeaders ?? this.#adopt(new Headers());
  }

  /** @internal Only on a reply that depends on the request, as a file does. It fills in `head`, or a copy of itself. */
  resolve?(exchange: Exchange, head?: Reply): Promise<Reply>;

  /** @internal A handler may return the same reply each time, so middleware works on a copy. */
  copy(): Reply {
    const copy = new Reply(this.status);
    copy.content = this.body;
    copy.type = this.type;
    copy.tag = this.tag;
    const { madeHeaders, addedHeaders } = this;
    if (madeHeaders && addedHeaders) copy.#adopt(headerOrder.get().hideAddedHeaders(madeHeaders, addedHeaders));
    else copy.madeHeaders = madeHeaders && new Headers(madeHeaders);
    return copy;
  }

  #adopt(headers: Headers): Headers {
    if (this.type && !headers.has('content-type')) headers.set('content-type', this.type);
    if (this.tag) headers.set('etag', this.tag);
    this.tag = undefined;
    if (this.addedHeaders) headerOrder.get().showAddedHeaders(headers, this.addedHeaders);
    this.madeHeaders = headers;
    return headers;
  }
}

/** @example return json(post, 201); */
export function json(value: unknown, status?: number): Reply;
export function json(value: unknown, status = 200, headers?: unknown): Reply {
  warnOfHeaders('json', headers);
  return jsonText(serializer.get()(value), status);
}

/** @internal For JSON that is written already. */
export function jsonText(written: string, status: number): Reply {
  const reply = new Reply(status, written);
  reply.type = JSON_TYPE;
  return reply;
}

/**
 * Plain text, never HTML.
 * @example return text('Gone', 410);
 */
export function text(value: string, status?: number): Reply;
export function text(value: string, status = 200, headers?: unknown): Reply {
  warnOfHeaders('text', headers);
  if (value === undefined || isPlainObject(value)) warnOfCall('text takes a string', 'For data, use json.');
  return new Reply(status, String(value));
}

/**
 * Characters that no URL may hold are percent-encoded; escapes that are there already stay.
 * @example return redirect('/login', 303);
 */
export function redirect(to: string | URL, status?: number): Reply;
export function redirect(to: string | URL, status = 302, headers?: unknown): Reply {
  warnOfHeaders('redirect', headers);
  const isSwapped = typeof to === 'number' && typeof status === 'string';
  if (to === undefined || to === null || isSwapped || String(to) === '[object Object]') {
    throw new RouterError('ERR_REPLY', "redirect takes a URL and then a status, as in redirect('/login', 303).");
  }
  if (!LOCATION_STATUSES.includes(Number(status))) {
    warnOfCall(`No client follows a redirect with the status ${status}`, 'Use 301, 302, 303, 307 or 308.');
  }
  return new Reply(status, undefined, { location: String(to).replace(/[^!-~]+|[\\"<>]/g, encodeURIComponent) });
}

function warnOfHeaders(call: string, third: unknown): void {
  if (third !== undefined) warnOfCall(`${call} ignores a third argument`, 'Set headers on the reply\'s "headers".');
}

shareAcrossCopies(Reply, 'Reply');
