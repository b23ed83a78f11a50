import type { Span } from '@opentelemetry/api';
import type { App } from '../../core/app/app';
import { findHost, type BuiltInPlugin, type InnerHost } from '../../core/app/plugin';
import { readRoute } from '../../core/table/matcher/scan';
import type { Table } from '../../core/table/table';
import { RouterError } from '../../engine/errors/router-error';
import type { Context } from '../../engine/http/context';
import { formatTemplate } from '../../engine/pattern/variants';
import { compileRoute, type CompiledRoute } from '../../engine/route/compiled-route';
import type { RouteRecord } from '../../engine/route/route-record';
import { isError } from '../../engine/support/thrown';
import { requireFromProject } from '../../features/running/missing-peer';

type Api = typeof import('@opentelemetry/api');

/** What instrumentation-http leaves in the active context, and reads when the reply ends. */
interface RpcMetadata {
  route?: string;
  readonly span?: Span;
}

// The key of @opentelemetry/core's getRPCMetadata. A key is its description, so that package is not needed.
const RPC_METADATA = 'OpenTelemetry SDK Context Key RPC_METADATA';
const compiled = new WeakMap<RouteRecord, CompiledRoute>();
const instrumented = new WeakSet<App>();
const plugin = { name: 'otel', setup: setUp } satisfies BuiltInPlugin;

/**
 * Names the span and the metric of instrumentation-http by route, and records unexpected errors on the span.
 * @example instrument(await discoverControllers('src/controllers'));
 */
export function instrument(app: App): App {
  const host = findHost(app);
  if (!host) {
    throw new RouterError('ERR_OPTION', 'instrument takes an awaited app, as in instrument(await createApp(options)).');
  }
  if (instrumented.has(app)) return app;
  plugin.setup(host);
  instrumented.add(app);
  return app;
}

function setUp(host: InnerHost): void {
  const api = loadApi();
  const key = api.createContextKey(RPC_METADATA);
  const findMetadata = (): RpcMetadata | undefined => api.context.active().getValue(key) as RpcMetadata | undefined;
  const findSpan = (): Span | undefined => findMetadata()?.span ?? api.trace.getActiveSpan();

  // An error may come where the request's span is no longer the active one.
  const spans = new WeakMap<Context, Span | undefined>();
  host.addOutermost('before', plugin.name, (ctx, next) => {
    spans.set(ctx, findSpan());
    return next();
  });
  host.onError((error, ctx) => spans.get(ctx)?.recordException(isError(error) ? error : String(error)));

  // In front, so that a request that other middleware refuses has its route too.
  host.addOutermost('use', plugin.name, (ctx, next) => {
    if (!ctx.route) return next();
    const route = findTemplate(ctx.route, ctx.path, host.getTable());
    const metadata = findMetadata();
    if (metadata) metadata.route = route;
    else nameSpan(findSpan(), ctx.method, route);
    return next();
  });
}

/** Another tracer, such as Sentry's, does not name the span by its route. A name that the user gave it stays. */
function nameSpan(span: (Span & { name?: string }) | undefined, method: string, route: string): void {
  span?.setAttribute('http.route', route);
  if ((span?.name ?? method).startsWith(method)) span?.updateName(`${method} ${route}`);
}

/** The spelling of the route that the request took, without requirements: `/users/{id}`. */
function findTemplate(record: RouteRecord, path: string, { options }: Table): string {
  // The table has only a stand-in for a route from the cache.
  const route = compiled.get(record) ?? compileRoute(record, 0, options);
  compiled.set(record, route);
  const variant = route.variants.length > 1 ? readRoute(route, path, options)?.variant : undefined;
  return formatTemplate((variant ?? route.variants[0]!).parts);
}

function loadApi(): Api {
  try {
    return require('@opentelemetry/api') as Api;
  } catch (cause) {
    return requireFromProject('@opentelemetry/api', 'routemark/otel', 'ERR_LOAD', cause);
  }
}
