import type { InnerHost } from '../../core/app/plugin';
import type { Context } from '../../engine/http/context';
import { jsonText, Reply } from '../../engine/http/response/reply';
import { formatTemplate } from '../../engine/pattern/variants';
import { METHODS, type RouteFields } from '../../engine/route/fields';
import { DeferredHandler, describeHandler, splitHandler } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';
import { isObject } from '../../engine/support/type-guards';
import type { OpenApiDocument } from './document';
import { putDefaultFirst } from './route-fields';
import {
  ASSETS,
  PAGE_POLICY,
  renderDocsPage,
  renderStartScript,
  type OperationGroup,
  type SendAsset,
} from './swagger-ui';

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
export function createPageRoutes(
  base: string,
  sendAsset: SendAsset,
  host: InnerHost,
  load: LoadDocument,
): RouteFields[] {
  const page = createRoute(base || '/', function sendDocsPage(ctx) {
    ctx.setHeader('content-security-policy', PAGE_POLICY);
    ctx.setHeader('cache-control', 'no-cache');
    return renderDocsPage(ctx.prefix + base);
  });
  const script = createRoute(`${base}/start.js`, async function sendDocsScript(ctx) {
    // The page must start even so: it asks for the document next, and shows that failure.
    const groups = await load().then(
      (document) => groupOperations(host, document),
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

/** Names only what the document lists, so that the page tells nothing of the routes that it leaves out. */
function groupOperations(host: InnerHost, { paths }: Partial<OpenApiDocument>): OperationGroup[] {
  const controllers = mapControllers(host);
  return Object.entries(paths ?? {}).flatMap(([path, item]) =>
    Object.entries(item ?? {}).flatMap(([method, operation]) => {
      const controller = controllers.get(toKey(method, path));
      const isUntagged = isObject(operation) && !(Array.isArray(operation.tags) && operation.tags.length > 0);
      return controller && isUntagged ? [{ path, method, controller }] : [];
    }),
  );
}

/** As in the document, the best route with a method and template keeps them. */
function mapControllers(host: InnerHost): Map<string, string | undefined> {
  const table = host.getTable();
  const controllers = new Map<string, string | undefined>();

  for (const record of putDefaultFirst(table.records, host.options).filter(({ openapi }) => openapi !== false)) {
    const templates = table.routes.get(record)!.variants.map(({ parts }) => formatTemplate(parts, () => ''));
    const keys = templates.flatMap((template) => (record.method ?? METHODS).map((method) => toKey(method, template)));
    for (const key of keys) {
      if (!controllers.has(key)) controllers.set(key, findControllerName(record));
    }
  }
  return controllers;
}

/** Nothing for a function. A controller that the cache has put off stays unloaded. */
function findControllerName({ handler }: RouteRecord): string | undefined {
  const isClass = handler instanceof DeferredHandler || splitHandler(handler) !== undefined;
  return isClass ? describeHandler(handler).split('.')[0] : undefined;
}

/** Templates that differ in names alone are one path. */
function toKey(method: string, template: string): string {
  return `${method.toUpperCase()} ${template.replace(/\{[^}]*\}/g, '{}')}`;
}
