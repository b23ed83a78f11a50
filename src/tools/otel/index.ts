import type { Span } from '@opentelemetry/api';
import type { App } from '../../core/app/app';
import { readRoute } from '../../core/table/matcher/scan';
import { RouterError } from '../../engine/errors/router-error';
import type { Context } from '../../engine/http/context';
import { formatTemplate } from '../../engine/pattern/variants';
import { compileRoute, type CompiledRoute } from '../../engine/route/compiled-route';
import type { MiddlewareFunction } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';
import { isError } from '../../engine/support/thrown';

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

/**
 * Names the span and the metric of instrumentation-http by route, and records unexpected errors on the span.
 * @example instrument(await discoverControllers('src/controllers'));
 */
export function instrument(app: App): App {
  if (!app?.parts) {
    throw new RouterError('ERR_OPTION', 'instrument takes an awaited app, as in instrument(await createApp(options)).');
  }
  if (instrumented.has(app)) return app;
  const api = loadApi();
  instrumented.add(app);
  const key = api.createContextKey(RPC_METADATA);
  const findMetadata = (): RpcMetadata | undefined => api.context.active().getValue(key) as RpcMetadata | undefined;
  const findSpan = (): Span | undefined => findMetadata()?.span ?? api.trace.getActiveSpan();

  const nameRoute: MiddlewareFunction = (ctx, next) => {
    const route = findTemplate(ctx, app);
    if (route === undefined) return next();
    const metadata = findMetadata();
    if (metadata) metadata.route = route;
    else findSpan()?.setAttribute('http.route', route);
    return next();
  };
  const recordErrors: MiddlewareFunction = (ctx, next) => {
    const span = findSpan();
    const record = (error: unknown): void => span?.recordException(isError(error) ? error : String(error));
    ctx.exchange.onUnexpected = record;
    return next();
  };
  // In front, so that a request that other middleware refuses has its route too.
  app.middleware.before = [{ label: 'otel', run: recordErrors }, ...app.middleware.before];
  app.middleware.use = [{ label: 'otel', run: nameRoute }, ...app.middleware.use];
  return app;
}

/** The spelling of the route that the request took, without requirements: `/users/{id}`. */
function findTemplate({ route: record, path }: Context, { router }: App): string | undefined {
  if (!record) return undefined;
  const { options } = router.table;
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
    throw new RouterError('ERR_LOAD', 'routemark/otel needs @opentelemetry/api.\nRun: npm install @opentelemetry/api', {
      cause,
    });
  }
}
