import '../../preset';
import type { App } from '../../core/app/app';
import { createApp } from '../../core/discover';
import type { Next } from '../../engine/http/chain';
import type { Context } from '../../engine/http/context';
import { html } from '../../engine/http/response/html';
import { Reply } from '../../engine/http/response/reply';
import { createDocumentRoute, createPageRoutes } from '../openapi/docs-routes';
import type { OpenApiDocument } from '../openapi/document';
import { inferOpenApi } from '../openapi/infer';
import { findAssets } from '../openapi/swagger-ui';
import { DEV_MIDDLEWARE, DOCS_PATH, ERRORS_PATH, EXPLORER_PATH, isLocalRequest } from './address';
import type { DevFindings } from './dev-findings';
import { ErrorPages } from './error-pages';
import { FILTER_SCRIPT, FILTER_SCRIPT_PATH, renderExplorer } from './explorer';
import { KeptPages } from './kept-pages';
import { sendPage, type Page } from './layout';

/** Puts the pages of `serve --dev` in front of the app, so that its own middleware neither guards nor exposes them. */
export async function addDevPages(app: App, findings: DevFindings): Promise<void> {
  const kept = new KeptPages();
  const errorPages = new ErrorPages(app, kept);
  const tools = await createToolsApp(app, findings, kept);
  const run = (ctx: Context, next: Next): unknown => {
    if (!isLocalRequest(ctx)) return next();
    if (`${ctx.path}/`.startsWith(`${EXPLORER_PATH}/`)) return tools.fetch(ctx.request);
    const isBrowser = ctx.header('accept')?.includes('text/html');
    return isBrowser ? errorPages.respond(ctx, next) : next();
  };
  app.middleware.before = [{ label: DEV_MIDDLEWARE, run }, ...app.middleware.before];
  app.errors.revise = (outgoing, error, ctx) => errorPages.revise(outgoing, error, ctx);
}

/** The explorer and the docs are an app of their own, which keeps their routes out of the table that they show. */
async function createToolsApp(app: App, findings: DevFindings, kept: KeptPages): Promise<App> {
  const { logger, forwardedPrefix } = app.parts.options;
  const tools = await createApp({ logger, forwardedPrefix });
  const { router } = tools;
  router.get(EXPLORER_PATH, async (ctx: Context) => sendPage(ctx, await renderExplorer(app, findings, ctx)));
  router.get(`${ERRORS_PATH}/{id}`, (ctx: Context) => sendPage(ctx, kept.find(ctx.params.id!)));
  router.get(FILTER_SCRIPT_PATH, () => new Reply(200, FILTER_SCRIPT, { 'content-type': 'text/javascript' }));

  let document: Promise<OpenApiDocument> | undefined;
  const loadDocument = (): Promise<OpenApiDocument> => {
    document ??= inferOpenApi(app);
    return document;
  };
  router.add(createDocumentRoute(DOCS_PATH, loadDocument));
  const sendAsset = findAssets();
  if (sendAsset) router.add(createPageRoutes(DOCS_PATH, sendAsset, app, loadDocument));
  else router.get(DOCS_PATH, (ctx: Context) => sendPage(ctx, renderMissingAssets(ctx)));
  return tools;
}

function renderMissingAssets(ctx: Context): Page {
  const content = html`<h1>The API docs need swagger-ui-dist</h1>
    <pre class="card padded">npm install -D swagger-ui-dist</pre>
    <p>The document needs nothing: <a href="${ctx.prefix + DOCS_PATH}/openapi.json">openapi.json</a>.</p>`;
  return { status: 501, title: 'API docs', content };
}
