import { readFile } from 'node:fs/promises';
import { inspect } from 'node:util';
import type { App } from '../../core/app/app';
import { getHost } from '../../core/app/plugin';
import { SCRIPT_FILE } from '../../core/finder/files';
import { statusText } from '../../engine/errors/http-errors';
import type { Context } from '../../engine/http/context';
import type { Html } from '../../engine/http/response/html';
import { didYouMean } from '../../engine/support/did-you-mean';
import { findThrowSource, formatSource } from '../../engine/support/source';
import { getMessage } from '../../engine/support/thrown';
import { html } from '../../features/html/html';
import { explainRequest } from '../inspect/request';
import { describeRoute } from '../inspect/route';
import { EXPLORER_PATH } from './address';
import type { Page } from './layout';
import { renderRivals, renderRouteFacts } from './route-views';

const LINES_AROUND = 5;

export async function renderFailure(app: App, ctx: Context, error: unknown, status: number): Promise<Page> {
  const title = `${status} ${statusText(status)}`;
  const message = error instanceof Error ? `${error.name}: ${error.message}` : getMessage(error);
  const content = html`<p class="status">${title}</p>
    <h1 class="message">${message}</h1>
    <p class="soft"><code>${ctx.method} ${ctx.path}</code></p>
    ${await renderSource(error)} ${renderRoute(app, ctx)}
    <h2>Stack</h2>
    <pre class="card padded">${inspect(error)}</pre>`;
  return { status, title, content };
}

function renderRoute(app: App, { route, params }: Context): Html | undefined {
  const taken = route && getHost(app).describeRoute(route);
  if (!taken) return undefined;
  return html`<h2>Route</h2>
    <div class="card padded">${renderRouteFacts(describeRoute(taken), params)}</div>`;
}

/** The lines around the nearest place in the project from which the error was thrown. */
async function renderSource(error: unknown): Promise<Html | undefined> {
  if (!(error instanceof Error)) return undefined;
  // A message may hold a client's text, which must not pass for a frame and choose the file.
  const source = findThrowSource({ stack: String(error.stack).replace(error.message, '') });
  if (!source?.line || !SCRIPT_FILE.test(source.file)) return undefined;
  const text = await readFile(source.file, 'utf8').catch(() => undefined);
  if (text === undefined) return undefined;

  const first = Math.max(1, source.line - LINES_AROUND);
  const shown = text
    .trimEnd()
    .split(/\r?\n/)
    .slice(first - 1, source.line + LINES_AROUND);
  const lines = shown.map((code, index) => {
    const line = first + index;
    if (line === source.line) return html`<mark data-line="${line}">${code}</mark>`;
    return html`<span data-line="${line}">${code}</span>`;
  });
  return html`<h2>${formatSource(source)}</h2>
    <pre class="card source">${lines}</pre>`;
}

export async function renderNotFound(app: App, ctx: Context): Promise<Page> {
  const { method, path, target, host } = ctx;
  const explanation = await explainRequest(app, method, target, host, ctx.version);
  const paths = app.router.routes.map((route) => route.path);
  const hint = didYouMean(path, paths) || 'No route has a path like this one.';
  const rivals =
    explanation.nearMisses.length > 0 ? renderRivals(explanation) : html`<p class="card padded">${hint}</p>`;
  const query = new URLSearchParams({ method, url: target, ...(ctx.version && { version: ctx.version }) });
  const content = html`<p class="status">404 Not Found</p>
    <h1>No route takes ${method} ${path}</h1>
    ${rivals}
    <p><a href="${ctx.prefix + EXPLORER_PATH}?${query}">Open this request in the route explorer</a></p>`;
  return { status: 404, title: '404 Not Found', content };
}
