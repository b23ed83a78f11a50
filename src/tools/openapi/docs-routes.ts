import type { Host, RouteInfo } from '../../core/app/seam';
import type { Context } from '../../engine/http/context';
import { Reply } from '../../engine/http/response/reply';
import type { RouteFields } from '../../engine/route/fields';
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
type RouteView = Pick<Host, 'describe' | 'options'>;

/** @param base the path of the docs, without a trailing slash */
export function createDocumentRoute(base: string, load: LoadDocument): RouteFields {
  return createRoute(`${base}/openapi.json`, async function sendDocument(ctx) {
    const document: Partial<OpenApiDocument> = await load();
    // Without a server, "Try it out" would send its requests past the prefix.
    const hasServers = Array.isArray(document.servers) && document.servers.length > 0;
    const sent = ctx.prefix && !hasServers ? { ...document, servers: [{ url: ctx.prefix }] } : document;
    ctx.setHeader('cache-control', 'no-cache');
    return new Reply(200, JSON.stringify(sent), { 'content-type': 'application/json; charset=utf-8' });
  });
}

/** The page, and the files that it loads. */
export function createPageRoutes(
  base: string,
  sendAsset: SendAsset,
  host: RouteView,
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
function groupOperations(host: RouteView, { paths }: Partial<OpenApiDocument>): OperationGroup[] {
  const routesByPath = mapRoutes(host);
  return Object.entries(paths ?? {}).flatMap(([path, item]) =>
    Object.entries(item ?? {}).flatMap(([method, operation]) => {
      // As in the document, the best route with a method and template keeps them.
      const route = routesByPath.get(toKey(path))?.find((each) => each.method?.includes(method.toUpperCase()) ?? true);
      const controller = route && findControllerName(route);
      const isUntagged = isObject(operation) && !(Array.isArray(operation.tags) && operation.tags.length > 0);
      return controller && isUntagged ? [{ path, method, controller }] : [];
    }),
  );
}

function mapRoutes(host: RouteView): Map<string, RouteInfo[]> {
  const routesByPath = new Map<string, RouteInfo[]>();
  const listed = host.describe().filter(({ record }) => record.openapi !== false);
  for (const route of putDefaultFirst(listed, ({ record }) => record, host.options)) {
    for (const key of route.templates.map(toKey)) routesByPath.set(key, [...(routesByPath.get(key) ?? []), route]);
  }
  return routesByPath;
}

/** Nothing for a function or an object. A controller that the cache has put off stays unloaded. */
function findControllerName({ loaded, controller, label, record }: RouteInfo): string | undefined {
  return !loaded || (controller && !isObject(record.handler)) ? label.split('.')[0] : undefined;
}

/** Templates that differ in names alone are one path. */
function toKey(template: string): string {
  return template.replace(/\{[^}]*\}/g, '{}');
}
