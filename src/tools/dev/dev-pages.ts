import '../../preset';
import type { App } from '../../core/app/app';
import type { BuiltInPlugin, InnerHost } from '../../core/app/plugin';
import { createApp } from '../../core/discover';
import type { Context } from '../../engine/http/context';
import { Reply } from '../../engine/http/response/reply';
import { html } from '../../features/html/html';
import { createDocumentRoute, createPageRoutes } from '../openapi/docs-routes';
import type { OpenApiDocument } from '../openapi/document';
import { inferOpenApi } from '../openapi/infer';
import { findAssets } from '../openapi/swagger-ui';
import { DEV_MIDDLEWARE, DOCS_PATH, ERRORS_PATH, EXPLORER_PATH, isLocalRequest } from './address';
import { ErrorPages } from './error-pages';
import { FILTER_SCRIPT, FILTER_SCRIPT_PATH, renderExplorer } from './explorer';
import { sendPage, type Page } from './layout';

/** Puts the pages of `serve --dev` in front of the app, so that its own middleware neither guards nor exposes them. */
export function createDevPages(app: App): BuiltInPlugin {
  return { name: 'dev-pages', setup: (host) => setUp(app, host) };
}

async function setUp(app: App, host: InnerHost): Promise<void> {
  const errorPages = new ErrorPages(app);
  const tools = await createToolsApp(app, host, errorPages);
  host.addOutermost('before', DEV_MIDDLEWARE, (ctx, next) => {
    if (!isLocalRequest(ctx)) return next();
    if (`${ctx.path}/`.startsWith(`${EXPLORER_PATH}/`)) return tools.fetch(ctx.request);
    const isBrowser = ctx.header('accept')?.includes('text/html');
    return isBrowser ? errorPages.respond(ctx, next) : next();
  });
  host.onError((error, ctx) => errorPages.noteUnexpected(error, ctx));
  host.onErrorReply((outgoing, error, ctx) => errorPages.revise(outgoing, error, ctx));
}

/** The explorer and the docs are an app of their own, which keeps their routes out of the table that they show. */
async function createToolsApp(app: App, host: InnerHost, errorPages: ErrorPages): Promise<App> {
  const { logger, forwardedPrefix } = host.options;
  const tools = await createApp({ logger, forwardedPrefix });
  const { router } = tools;
  router.get(EXPLORER_PATH, async (ctx: Context) => sendPage(ctx, await renderExplorer(app, ctx)));
  router.get(`${ERRORS_PATH}/{id}`, (ctx: Context) => sendPage(ctx, errorPages.findKept(ctx.params.id!)));
  router.get(FILTER_SCRIPT_PATH, () => new Reply(200, FILTER_SCRIPT, { 'content-type': 'text/javascript' }));

  let document: Promise<OpenApiDocument> | undefined;
  const loadDocument = (): Promise<OpenApiDocument> => {
    document ??= inferOpenApi(app);
    return document;
  };
  router.add(createDocumentRoute(DOCS_PATH, loadDocument));
  const sendAsset = findAssets();
  const view = { options: host.options, describe: () => app.describe() };
  if (sendAsset) router.add(createPageRoutes(DOCS_PATH, sendAsset, view, loadDocument));
  else router.get(DOCS_PATH, (ctx: Context) => sendPage(ctx, renderMissingAssets(ctx)));
  return tools;
}

function renderMissingAssets(ctx: Context): Page {
  const content = html`<h1>The API docs need swagger-ui-dist</h1>
    <pre class="card padded">npm install -D swagger-ui-dist</pre>
    <p>The document needs nothing: <a href="${ctx.prefix + DOCS_PATH}/openapi.json">openapi.json</a>.</p>`;
  return { status: 501, title: 'API docs', content };
}
