import type { App } from '../../core/app/app';
import type { Next } from '../../engine/http/chain';
import type { Context } from '../../engine/http/context';
import { toOutgoing, type Outgoing } from '../../engine/http/response/outgoing';
import type { Reply } from '../../engine/http/response/reply';
import { ChunkReader, isStream } from '../../engine/http/response/stream';
import { renderFailure, renderNotFound } from './error-views';
import type { KeptPages } from './kept-pages';
import { sendPage, type Page } from './layout';

/** The pages for a request that no route takes, and for an unexpected error. An HTML page of the app's own links to them. */
export class ErrorPages {
  readonly #app: App;
  readonly #kept: KeptPages;
  readonly #browserRequests = new WeakSet<Context>();

  constructor(app: App, kept: KeptPages) {
    this.#app = app;
    this.#kept = kept;
  }

  /** Runs the app for a browser. What is thrown goes the app's usual way, and comes back to `revise`. */
  async respond(ctx: Context, next: Next): Promise<Reply> {
    this.#browserRequests.add(ctx);
    const reply = await next();
    if (!isMiss(ctx, reply.status)) return reply;
    const page = await renderNotFound(this.#app, ctx);
    const { headers, body } = reply;
    if (!isHtml(headers.get('content-type'))) return sendPage(ctx, page);
    if (body === undefined || headers.has('content-encoding')) return reply;

    const content = isStream(body) ? new ChunkReader(body, undefined, ctx.exchange) : body;
    reply.body = append(content, this.#kept.keepAndLink(page, ctx));
    headers.delete('content-length');
    return reply;
  }

  /** @param outgoing what the app would send for the error, which it has logged */
  async revise(outgoing: Outgoing, error: unknown, ctx: Context): Promise<Outgoing> {
    const { status, headers, body } = outgoing;
    const page = this.#browserRequests.has(ctx) && (await this.#render(status, error, ctx));
    if (!page) return outgoing;
    if (!isHtml(headers['content-type'])) return toOutgoing(sendPage(ctx, page), ctx.exchange, true);
    if (body === undefined || headers['content-encoding']) return outgoing;

    const { 'content-length': _length, ...others } = headers;
    const linked = append(body, this.#kept.keepAndLink(page, ctx));
    return { status, headers: others, body: new ChunkReader(linked, undefined, ctx.exchange) };
  }

  #render(status: number, error: unknown, ctx: Context): Promise<Page> | undefined {
    if (isMiss(ctx, status)) return renderNotFound(this.#app, ctx);
    if (status < 500 || ctx.exchange.isExpected(error)) return undefined;
    return renderFailure(this.#app, ctx, error, status);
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
