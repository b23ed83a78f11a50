import type { Span } from '@opentelemetry/api';
import type { App } from '../../core/app/app';
import type { Host, RouteInfo } from '../../core/app/seam';
import { RouterError } from '../../engine/errors/router-error';
import type { Context } from '../../engine/http/context';
import type { RouteRecord } from '../../engine/route/route-record';
import { isError } from '../../engine/support/thrown';
import { isFunction } from '../../engine/support/type-guards';
import { requireFromProject } from '../../features/running/missing-peer';

type Api = typeof import('@opentelemetry/api');

/** What instrumentation-http leaves in the active context, and reads when the reply ends. */
interface RpcMetadata {
  route?: string;
  readonly span?: Span;
}

// The key of @opentelemetry/core's getRPCMetadata. A key is its description, so that package is not needed.
const RPC_METADATA = 'OpenTelemetry SDK Context Key RPC_METADATA';
const NAME = 'otel';
const instrumented = new WeakSet<App>();

/**
 * Names the span and the metric of instrumentation-http by route, and records unexpected errors on the span.
 * @example instrument(await discoverControllers('src/controllers'));
 */
export function instrument(app: App): App {
  if (!isFunction(app?.describe)) {
    throw new RouterError('ERR_OPTION', 'instrument takes an awaited app, as in instrument(await createApp(options)).');
  }
  if (instrumented.has(app)) return app;
  const api = loadApi();
  // The setup is synchronous and cannot fail, so there is nothing to wait for.
  app.register({ name: NAME, setup: (host) => setUp(host, api) });
  instrumented.add(app);
  return app;
}

function setUp(host: Host, api: Api): void {
  const key = api.createContextKey(RPC_METADATA);
  const findMetadata = (): RpcMetadata | undefined => api.context.active().getValue(key) as RpcMetadata | undefined;
  const findSpan = (): Span | undefined => findMetadata()?.span ?? api.trace.getActiveSpan();

  // An error may come where the request's span is no longer the active one.
  const spans = new WeakMap<Context, Span | undefined>();
  host.addOutermost('before', NAME, (ctx, next) => {
    spans.set(ctx, findSpan());
    return next();
  });
  host.onError((error, ctx) => spans.get(ctx)?.recordException(isError(error) ? error : String(error)));

  // Filled on demand: a hook on the routes would have the app plan them, and build its controllers, a second time.
  const routes = new WeakMap<RouteRecord, RouteInfo>();
  // In front, so that a request that other middleware refuses has its route too.
  host.addOutermost('use', NAME, (ctx, next) => {
    if (!ctx.route) return next();
    if (!routes.has(ctx.route)) host.describe().forEach((each) => routes.set(each.record, each));
    const route = routes.get(ctx.route)?.templateOf(ctx.path) ?? ctx.route.template;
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

function loadApi(): Api {
  try {
    return require('@opentelemetry/api') as Api;
  } catch (cause) {
    return requireFromProject('@opentelemetry/api', 'routemark/otel', 'ERR_LOAD', cause);
  }
}
