import type { Server as HttpServer } from 'node:http';
import { warnOfCall } from '../../engine/errors/call-warning';
import { fault, type Place } from '../../engine/errors/faults';
import { checkOptions } from '../../engine/errors/option-errors';
import type { Warn } from '../../engine/errors/warnings';
import { compileTrust } from '../../engine/http/client';
import { isMiddleware, type Middleware } from '../../engine/route/handler';
import { MILLISECONDS, type Rules } from '../../engine/support/option-rules';
import { Slot } from '../../engine/support/slot';
import { captureSource } from '../../engine/support/source';
import { fetchHandler, type FetchHandler } from '../../engine/transports/fetch/fetch-handler';
import { CLOSE_TIMEOUT_MS, listen, type Server } from '../../engine/transports/node/listen';
import { nodeHandler, type NodeHandler, type UpgradeListener } from '../../engine/transports/node/node-handler';
import type { MiddlewarePlan } from '../controllers/middleware-planner';
import { dropRepeatedSteps } from '../controllers/route-steps';
import type { Router } from '../table/router';
import { Dispatcher } from './dispatcher';
import { ErrorResponder } from './error-responder';
import { AppLifecycle } from './lifecycle';
import type { AppOptions } from './options';
import type { AppParts } from './parts';
import type { MiddlewareStage } from './planned-route';
import { HOST, seam, type NodeTransport } from './plugin';
import { RequestRouter } from './request-router';
import { ResponseListeners, type ResponseListener } from './response-listeners';
import type { Plugin, RouteInfo } from './seam';

/** @internal For `app.request`. */
export const requestMaker = new Slot<(path: string | URL, init?: RequestInit & { json?: unknown }) => Request>();

const CLOSE_RULES: Rules = { timeout: MILLISECONDS, grace: MILLISECONDS };

/** A route table that serves HTTP. `createApp` and `discoverControllers` make one. */
export class App {
  /** A change to it applies from the next request. */
  readonly router: Router;
  /** For node:http, node:https, node:http2 and Express. With `next`, a path that no route has is passed on. */
  readonly handler: NodeHandler;
  /**
   * Serves the `@Upgrade` routes on a server of your own. `listen` needs none.
   * @example http.createServer(app.handler).on('upgrade', app.upgrade).listen(3000);
   */
  readonly upgrade: UpgradeListener;
  /** For Bun, Deno, Hono and tests. */
  readonly fetch: FetchHandler;
  readonly #parts: AppParts;
  readonly #lifecycle: AppLifecycle;
  readonly #transport: NodeTransport;

  /** @internal */
  constructor(parts: AppParts) {
    const { router, plans, logger, options, hooks } = parts;
    this.#parts = parts;
    this.#lifecycle = new AppLifecycle(plans.injector.scopes, logger);
    const dispatcher = new Dispatcher({
      middleware: parts.middleware,
      settings: {
        router,
        keepParams: options.keepParams,
        versions: options.versions,
        prefixHeader: findPrefixHeader(options),
        logger,
        bodyLimit: options.bodyLimit,
        bodyParsers: hooks.addBodyParser,
        render: options.render,
        services: plans.injector.resolver,
        isTrusted: compileTrust(options.trustProxy),
      },
      timeout: options.timeout,
      router: new RequestRouter(plans, options, hooks),
      errors: new ErrorResponder(logger, options.onError, hooks),
      listeners: new ResponseListeners(logger, hooks.onResponse),
      lifecycle: this.#lifecycle,
    });
    const upgrade: UpgradeListener = (...args) => hooks.onUpgrade.forEach((hook) => hook(this.#transport, ...args));
    this.router = router;
    this.handler = nodeHandler(dispatcher);
    this.upgrade = upgrade;
    this.fetch = fetchHandler(dispatcher);
    this.#transport = { dispatcher, handler: this.handler, upgrade };
    Object.defineProperty(this, HOST, { value: parts.host });
  }

  /**
   * True from the moment that `close` is called.
   * @example app.router.get('/ready', () => json({}, app.closing ? 503 : 200));
   */
  get closing(): boolean {
    return this.#lifecycle.isClosing;
  }

  /** Adds middleware that runs before matching, and may set `ctx.path` and `ctx.method`. */
  before(...middleware: (Middleware | readonly Middleware[])[]): this {
    return this.#add('before', middleware.flat());
  }

  /** Adds middleware that runs after matching on every request. On a miss, `ctx.route` is `null`. */
  use(...middleware: (Middleware | readonly Middleware[])[]): this {
    return this.#add('use', middleware.flat());
  }

  /**
   * Calls a function once for every request, when the reply is out or the client has left.
   * @example app.onResponse((ctx, { status, ms }) => console.log(ctx.ip, ctx.method, ctx.path, status, ms));
   */
  onResponse(listener: ResponseListener): this {
    checkFunction('app.onResponse', listener, '(ctx, { status }) => console.log(status)');
    this.#parts.host.onResponse(listener);
    return this;
  }

  /**
   * `fetch` for a path or URL, with no server. `init.json` is sent as a JSON body.
   * @example const response = await app.request('/orders', { method: 'POST', json: { sku: 'a' } });
   */
  async request(path: string | URL, init?: RequestInit & { json?: unknown }): Promise<Response> {
    return this.fetch(requestMaker.get()(path, init));
  }

  /** Serves with node:http. Port 0 takes a free one. Other machines reach it only with a `host` such as `'0.0.0.0'`. */
  async listen(port: number, host = '127.0.0.1'): Promise<Server> {
    warnOfUnreadAddress(port, host, this.#parts.logger.warnOf);
    this.#parts.plans.ensureCurrent();
    const prepare = (server: HttpServer): void =>
      this.#parts.hooks.onServer.forEach((hook) => hook(server, this.#transport));
    return this.#lifecycle.listen(() => listen(this.handler, prepare, port, host));
  }

  /**
   * Runs the `@OnStart` hooks, once. `listen` calls it, and a first request through `fetch` or `handler` waits for it.
   * If one fails, what has started is stopped.
   * @example await app.start(); http.createServer(app.handler).listen(3000);
   */
  async start(): Promise<void> {
    // Routes that were added since the app was made fail here, not on a request.
    this.#parts.plans.ensureCurrent();
    await this.#lifecycle.start();
  }

  /**
   * Has `close` call a function, for what was made outside the container. The last one added runs first.
   * @example app.onStop(() => pool.end());
   */
  onStop(callback: () => unknown): this {
    checkFunction('app.onStop', callback, '() => pool.end()');
    this.#lifecycle.onStop(callback);
    return this;
  }

  /**
   * Resolves once no request has anything left to do: its reply, `ctx.waitUntil`, `onResponse` and disposals.
   * @example await app.request('/orders', { method: 'POST' }); await app.idle();
   */
  idle(): Promise<void> {
    return this.#lifecycle.requests.whenEmpty();
  }

  /**
   * Closes the app's servers as `server.close` does, waits for every request, then runs the `@OnStop` hooks and `onStop` functions, once.
   * With `grace`, it first goes on serving for that many milliseconds, with `Connection: close`.
   * @example process.once('SIGTERM', () => app.close({ grace: 5000 }));
   */
  async close(options: { readonly timeout?: number; readonly grace?: number } = {}): Promise<void> {
    checkOptions('option of app.close', CLOSE_RULES, options);
    await this.#lifecycle.close(options.timeout ?? CLOSE_TIMEOUT_MS, options.grace ?? 0);
  }

  /** Every route, in rank order. For all about those that the cache has put off, `await app.preload()` first. */
  describe(): readonly RouteInfo[] {
    return seam.get().describe(this.#parts.host);
  }

  /** Sets up a plugin in an app that is made already. Its hooks apply from the next request. */
  register(plugin: Plugin): Promise<void> {
    return seam.get().register(this.#parts.host, plugin);
  }

  /** Loads and checks every controller and page that the cache has put off. */
  async preload(): Promise<void> {
    await this.#parts.plans.loadAll();
  }

  #add(stage: MiddlewareStage, middleware: readonly Middleware[]): this {
    const source = captureSource();
    const place = (): Place => ({ label: `app.${stage}`, source: source() });
    const startsWithPath = middleware.length > 1 && String(middleware[0]).startsWith('/');
    if (startsWithPath || !middleware.every(isMiddleware)) {
      throw fault(
        'ERR_MIDDLEWARE',
        `app.${stage} takes functions, classes and aliases`,
        place(),
        'To guard some routes only, put the middleware on their group.',
      );
    }
    const planned = middleware.flatMap((each) => this.#parts.plans.planner.middleware.plan(each, place));
    const markStep = stage === 'before' && planned.find(({ mark }) => mark);
    if (markStep) {
      const problem = `${markStep.label} is about routes, and app.before runs before one is matched`;
      throw fault('ERR_MIDDLEWARE', problem, place(), 'Give it to app.use.');
    }
    const added = dropRepeatedSteps(this.#parts.middleware[stage], planned);
    const kept = stage === 'before' ? added.map(keepChanges) : added;
    this.#parts.middleware[stage] = [...this.#parts.middleware[stage], ...kept];
    return this;
  }
}

/** @internal What `before` middleware has changed when it calls `next` outlasts it: its AsyncLocalStorage, and a rewrite of `req`. */
export function keepChanges(plan: MiddlewarePlan): MiddlewarePlan {
  const run: MiddlewarePlan['run'] = (ctx, next) =>
    plan.run(ctx, () => {
      const { lifetime, bridge } = ctx.exchange;
      lifetime.saveAsyncContext();
      const { method, url } = bridge?.takeRewrite() ?? {};
      if (method) ctx.method = method.toUpperCase();
      if (url) ctx.retarget(url);
      return next();
    });
  return { ...plan, run };
}

function findPrefixHeader({ forwardedPrefix }: AppOptions): string | undefined {
  if (forwardedPrefix === true) return 'x-forwarded-prefix';
  return forwardedPrefix ? forwardedPrefix.toLowerCase() : undefined;
}

/** node:http takes more forms than these, and ignores the host in them. */
function warnOfUnreadAddress(port: unknown, host: unknown, warn: Warn): void {
  if (typeof host !== 'string' || (typeof port === 'object' && port !== null)) {
    warnOfCall(
      'app.listen takes (port, host) and no callback or object. This server may listen on every interface',
      'Write: await app.listen(port, host);',
      warn,
    );
  } else if (port === undefined || port === null) {
    warnOfCall('app.listen got no port, and takes a free one', 'Pass 0 if you mean that.', warn);
  }
}

function checkFunction(method: string, given: unknown, example: string): void {
  if (typeof given !== 'function') {
    throw fault('ERR_OPTION', `${method} takes a function`, undefined, `Write: ${method}(${example});`);
  }
}
