import { randomUUID } from 'node:crypto';
import type { Context } from '../../engine/http/context';
import { html } from '../../engine/http/response/html';
import { ERRORS_PATH } from './address';
import type { Page } from './layout';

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

/** Error pages that were not sent. They are kept, since sending a request again would repeat what it did. */
export class KeptPages {
  readonly #pages = new Map<string, Page>();

  /** Gives the markup of a link to the page. */
  keepAndLink(page: Page, ctx: Context): string {
    // A counter would lead an old link to another error after a restart.
    const id = randomUUID();
    this.#pages.set(id, page);
    if (this.#pages.size > MOST_KEPT) this.#pages.delete(this.#pages.keys().next().value!);
    const href = `${ctx.prefix}${ERRORS_PATH}/${id}`;
    return html`<a href="${href}" style="${LINK_STYLE}">routemark: explain this ${page.status}</a>`.toString();
  }

  find(id: string): Page {
    return this.#pages.get(id) ?? FORGOTTEN;
  }
}
