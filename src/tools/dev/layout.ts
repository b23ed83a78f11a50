import type { Context } from '../../engine/http/context';
import type { Html } from '../../engine/http/response/html';
import { Reply } from '../../engine/http/response/reply';
import { html, raw } from '../../features/html/html';
import { DOCS_PATH, EXPLORER_PATH } from './address';
import { STYLE } from './style';

const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'";

export interface Page {
  readonly status: number;
  readonly title: string;
  readonly content: Html;
}

export function sendPage(ctx: Context, { status, title, content }: Page): Reply {
  // Set on the context, to replace what the app's middleware has set there.
  ctx.setHeader('content-security-policy', POLICY);
  ctx.setHeader('cache-control', 'no-store');
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title} · routemark</title>
        <link rel="icon" href="data:," />
        ${raw(`<style>${STYLE}</style>`)}
      </head>
      <body>
        <header>
          <nav>
            <strong>routemark</strong>
            <a href="${ctx.prefix + EXPLORER_PATH}">Routes</a>
            <a href="${ctx.prefix + DOCS_PATH}">API docs</a>
          </nav>
        </header>
        <main>${content}</main>
      </body>
    </html>`;
  return new Reply(status, page);
}

/** On a narrow screen each row is a card, with its first cell as the title. */
export function renderTable(headings: readonly string[], rows: readonly (readonly unknown[])[]): Html {
  const renderCell = (cell: unknown, index: number): Html => html`<td data-label="${headings[index]}">${cell}</td>`;
  return html`<div class="card scrolls">
    <table>
      <thead>
        <tr>
          ${headings.map((heading) => html`<th>${heading}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows.map(
          (cells) =>
            html`<tr>
              ${cells.map(renderCell)}
            </tr>`,
        )}
      </tbody>
    </table>
  </div>`;
}

/** Nothing for no text. */
export function renderCode(text: string | null | undefined): Html | undefined {
  return text ? html`<code>${text}</code>` : undefined;
}
