import type { App } from '../../core/app/app';
import type { Context } from '../../engine/http/context';
import { html } from '../../engine/http/response/html';
import { didYouMean } from '../../engine/support/did-you-mean';
import { explainRequest } from '../inspect/request';
import type { Page } from './layout';
import { EXPLORER_PATH } from './names';
import { renderRivals } from './route-views';

export async function renderNotFound(app: App, ctx: Context): Promise<Page> {
  const { method, path, target, host } = ctx;
  const explanation = await explainRequest(app, method, target, host);
  const paths = app.router.routes.map((route) => route.path);
  const hint = didYouMean(path, paths) || 'No route has a path like this one.';
  const rivals =
    explanation.nearMisses.length > 0 ? renderRivals(explanation) : html`<p class="card padded">${hint}</p>`;
  const query = new URLSearchParams({ method, url: target });
  const content = html`<p class="status">404 Not Found</p>
    <h1>No route takes ${method} ${path}</h1>
    ${rivals}
    <p><a href="${ctx.prefix + EXPLORER_PATH}?${query}">Open this request in the route explorer</a></p>`;
  return { status: 404, title: '404 Not Found', content };
}
