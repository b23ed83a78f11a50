import type { Host } from '../../core/app/plugin';
import type { Context } from '../../engine/http/context';
import { jsonText, Reply } from '../../engine/http/response/reply';
import type { RouteFields } from '../../engine/route/fields';
import type { OpenApiDocument } from './document';
import { groupOperations } from './operation-groups';
import { ASSETS, PAGE_POLICY, renderDocsPage, renderStartScript, type SendAsset } from './swagger-ui';

type LoadDocument = () => Promise<object>;

/** @param base the path of the docs, without a trailing slash */
export function createDocumentRoute(base: string, load: LoadDocument): RouteFields {
  return createRoute(`${base}/openapi.json`, async function sendDocument(ctx) {
    const document: Partial<OpenApiDocument> = await load();
    // Without a server, "Try it out" would send its requests past the prefix.
    const hasServers = Array.isArray(document.servers) && document.servers.length > 0;
    const sent = ctx.prefix && !hasServers ? { ...document, servers: [{ url: ctx.prefix }] } : document;
    ctx.setHeader('cache-control', 'no-cache');
    return jsonText(JSON.stringify(sent), 200);
  });
}

/** The page, and the files that it loads. */
export function createPageRoutes(base: string, sendAsset: SendAsset, host: Host, load: LoadDocument): RouteFields[] {
  const page = createRoute(base || '/', function sendDocsPage(ctx) {
    ctx.setHeader('content-security-policy', PAGE_POLICY);
    ctx.setHeader('cache-control', 'no-cache');
    return renderDocsPage(ctx.prefix + base);
  });
  const script = createRoute(`${base}/start.js`, async function sendDocsScript(ctx) {
    // The page must start even so: it asks for the document next, and shows that failure.
    const groups = await load().then(
      (document) => groupOperations(host.getTable(), document),
      () => [],
    );
    ctx.setHeader('cache-control', 'no-cache');
    return new Reply(200, renderStartScript(groups), { 'content-type': 'text/javascript; charset=utf-8' });
  });
  const assets = ASSETS.map((name) =>
    createRoute(`${base}/${name}`, function sendDocsAsset() {
      return sendAsset(name);
    }),
  );
  return [page, script, ...assets];
}

function createRoute(path: string, handler: (ctx: Context) => unknown): RouteFields {
  return { method: 'GET', path, handler, openapi: false };
}
