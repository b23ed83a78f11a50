import { randomUUID } from 'node:crypto';
import type { App } from '../../core/app/app';
import type { Next } from '../../engine/http/chain';
import type { Context } from '../../engine/http/context';
import { toOutgoing, type Outgoing } from '../../engine/http/response/outgoing';
import type { Reply } from '../../engine/http/response/reply';
import { ChunkReader, isStream } from '../../engine/http/response/stream';
import { html } from '../../features/html/html';
import { ERRORS_PATH } from './address';
import { renderFailure, renderNotFound } from './error-views';
import { sendPage, type Page } from './layout';

const MOST_KEPT = 50;

const LINK_STYLE =
  'position: fixed; right: 16px; bottom: 16px; z-index: 2147483647; padding: 8px 14px; border-radius: 6px; ' +
  'background: #c0262d; color: #fff; font: 600 14px system-ui, sans-serif; text-decoration: none';

const FORGOTTEN: Page = {
  status: 404,
  title: 'Error not kept',
  content: html`<h1>This error is no longer kept</h1>
    <p>The server keeps the last ${MOST_KEPT} until it restarts. Send the request again.</p>`,
};

/** The pages for a request that no route takes, and for an unexpected error. An HTML page of the app's own links to them. */
export class ErrorPages {
  readonly #app: App;
  /** Pages that were not sent. They are kept, since sending a request again would repeat what it did. */
  readonly #kept = new Map<string, Page>();
  /** The unexpected errors of each request from a browser. */
  readonly #unexpected = new WeakMap<Context, Set<unknown>>();

  constructor(app: App) {
    this.#app = app;
  }

  findKept(id: string): Page {
    return this.#kept.get(id) ?? FORGOTTEN;
  }

  noteUnexpected(error: unknown, ctx: Context): void {
    this.#unexpected.get(ctx)?.add(error);
  }

  /** Runs the app for a browser. What is thrown goes the app's usual way, and comes back to `revise`. */
  async respond(ctx: Context, next: Next): Promise<Reply> {
    this.#unexpected.set(ctx, new Set());
    const reply = await next();
    if (!isMiss(ctx, reply.status)) return reply;
    const page = await renderNotFound(this.#app, ctx);
    const { headers, body } = reply;
    if (!isHtml(headers.get('content-type'))) return sendPage(ctx, page);
    if (body === undefined || headers.has('content-encoding')) return reply;

    const content = isStream(body) ? new ChunkReader(body, undefined, ctx.exchange) : body;
    reply.body = append(content, this.#keepAndLink(page, ctx));
    headers.delete('content-length');
    return reply;
  }

  /** @param outgoing what the app would send for the error, which it has logged */
  async revise(outgoing: Outgoing, error: unknown, ctx: Context): Promise<Outgoing> {
    const { status, headers, body } = outgoing;
    const page = this.#unexpected.has(ctx) && (await this.#render(status, error, ctx));
    if (!page) return outgoing;
    if (!isHtml(headers['content-type'])) return toOutgoing(sendPage(ctx, page), ctx.exchange, true);
    if (body === undefined || headers['content-encoding']) return outgoing;

    const { 'content-length': _length, ...others } = headers;
    const linked = append(body, this.#keepAndLink(page, ctx));
    return { status, headers: others, body: new ChunkReader(linked, undefined, ctx.exchange) };
  }

  #render(status: number, error: unknown, ctx: Context): Promise<Page> | undefined {
    if (isMiss(ctx, status)) return renderNotFound(this.#app, ctx);
    if (status < 500 || !this.#unexpected.get(ctx)!.has(error)) return undefined;
    return renderFailure(this.#app, ctx, error, status);
  }

  /** Gives the markup of a link to the page. */
  #keepAndLink(page: Page, ctx: Context): string {
    // A counter would lead an old link to another error after a restart.
    const id = randomUUID();
    this.#kept.set(id, page);
    if (this.#kept.size > MOST_KEPT) this.#kept.delete(this.#kept.keys().next().value!);
    const href = `${ctx.prefix}${ERRORS_PATH}/${id}`;
    return html`<a href="${href}" style="${LINK_STYLE}">routemark: explain this ${page.status}</a>`.toString();
  }
}

function isMiss(ctx: Context, status: number): boolean {
  return status === 404 && ctx.route === null;
}

function isHtml(contentType: unknown): boolean {
  return /^text\/html\b/i.test(String(contentType));
}

/** A browser puts what follows `</html>` at the end of the body, so the app's page need not be parsed. */
async function* append(body: string | Uint8Array | ChunkReader, ending: string): AsyncGenerator<string | Uint8Array> {
  if (body instanceof ChunkReader) {
    for (let chunk = await body.read(); chunk; chunk = await body.read()) yield chunk;
  } else {
    yield body;
  }
  yield ending;
}
