import { warnOfCall } from '../../engine/errors/call-warning';
import { fault, type Place } from '../../engine/errors/faults';
import { checkOptions } from '../../engine/errors/option-errors';
import type { AppLogger, Warn } from '../../engine/errors/warnings';
import { compileTrust } from '../../engine/http/client';
import { isMiddleware, type Middleware } from '../../engine/route/handler';
import { MILLISECONDS, type Rules } from '../../engine/support/option-rules';
import { captureSource } from '../../engine/support/source';
import { fetchHandler, type FetchHandler } from '../../engine/transports/fetch/fetch-handler';
import { CLOSE_TIMEOUT_MS, listen, type Server } from '../../engine/transports/node/listen';
import { nodeHandler, type NodeHandler } from '../../engine/transports/node/node-handler';
import { Upgrades, type UpgradeListener } from '../../features/websocket/upgrades';
import type { Injector } from '../controllers/injector';
import type { MiddlewarePlan } from '../controllers/middleware-planner';
import type { Planner, RoutePlan } from '../controllers/planner';
import { dropRepeatedSteps } from '../controllers/route-steps';
import type { Discovery } from '../finder/discovery';
import type { Router } from '../table/router';
import { Dispatcher } from './dispatcher';
import { ErrorResponder } from './error-responder';
import { AppLifecycle } from './lifecycle';
import type { AppOptions } from './options';
import type { Plans } from './plans';
import { RequestRouter } from './request-router';
import { ResponseListeners, type ResponseListener } from './response-listeners';

/** @internal */
export interface AppParts {
  readonly discovery: Discovery;
  readonly router: Router;
  readonly injector: Injector;
  readonly planner: Planner;
  readonly plans: Plans;
  readonly logger: AppLogger;
  readonly options: AppOptions;
  /** Set when the cache is up to date. */
  readonly cacheFile: string | undefined;
}

const CLOSE_RULES: Rules = { timeout: MILLISECONDS };

type Stage = 'before' | 'use';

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
  /** @internal */
  readonly parts: AppParts;
  /** @internal */
  readonly middleware: Record<Stage, readonly MiddlewarePlan[]> = { before: [], use: [] };
  /** @internal */
  readonly errors: ErrorResponder;
  readonly #lifecycle: AppLifecycle;
  readonly #listeners: ResponseListeners;
  readonly #upgrades: Upgrades;

  /** @internal */
  constructor(parts: AppParts) {
    const { router, plans, logger, options } = parts;
    this.#lifecycle = new AppLifecycle(parts.injector.scopes, logger);
    this.#listeners = new ResponseListeners(logger);
    const { bodyLimit, timeout, trustProxy, onError } = options;
    this.errors = new ErrorResponder(logger, onError);
    const dispatcher = new Dispatcher({
      middleware: this.middleware,
      settings: {
        router,
        keepParams: options.keepParams,
        prefixHeader: findPrefixHeader(options),
        logger,
        bodyLimit,
        render: options.render,
        services: parts.injector.resolver,
        isTrusted: compileTrust(trustProxy),
      },
      timeout,
      router: new RequestRouter(plans, options),
      errors: this.errors,
      listeners: this.#listeners,
      lifecycle: this.#lifecycle,
    });
    this.parts = parts;
    this.router = router;
    this.handler = nodeHandler(dispatcher);
    this.#upgrades = new Upgrades(dispatcher, this.handler, () => plans.hasUpgradeRoutes);
    this.upgrade = this.#upgrades.listener;
    this.fetch = fetchHandler(dispatcher);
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
    this.#listeners.add(listener);
    return this;
  }

  /** Serves with node:http. Port 0 takes a free one. Other machines reach it only with a `host` such as `'0.0.0.0'`. */
  async listen(port: number, host = '127.0.0.1'): Promise<Server> {
    warnOfUnreadAddress(port, host, this.parts.logger.warnOf);
    this.parts.plans.ensureCurrent();
    return this.#lifecycle.listen(() => listen(this.handler, (server) => this.#upgrades.attach(server), port, host));
  }

  /**
   * Runs the `@OnStart` hooks, once. `listen` calls it, and a first request through `fetch` or `handler` waits for it.
   * If one fails, what has started is stopped.
   * @example await app.start(); http.createServer(app.handler).listen(3000);
   */
  async start(): Promise<void> {
    // Routes that were added since the app was made fail here, not on a request.
    this.parts.plans.ensureCurrent();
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
   * Closes the app's servers as `server.close` does, waits for every request, then runs the `@OnStop` hooks and `onStop` functions, once.
   * @example process.once('SIGTERM', () => app.close());
   */
  async close(options: { readonly timeout?: number } = {}): Promise<void> {
    checkOptions('option of app.close', CLOSE_RULES, options);
    await this.#lifecycle.close(options.timeout ?? CLOSE_TIMEOUT_MS);
  }

  /** Loads and checks every controller and page that the cache has put off. */
  async preload(): Promise<void> {
    await this.parts.plans.loadAll();
  }

  /** @internal All the middleware that a request for this route passes, outermost first. */
  listMiddleware(plan: RoutePlan): MiddlewarePlan[] {
    return [...this.middleware.before, ...this.middleware.use, ...plan.stepsAfter(this.middleware.use).listed];
  }

  #add(stage: Stage, middleware: readonly Middleware[]): this {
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
    const planned = middleware.flatMap((each) => this.parts.planner.middleware.plan(each, place));
    const markStep = stage === 'before' && planned.find(({ mark }) => mark);
    if (markStep) {
      const problem = `${markStep.label} is about routes, and app.before runs before one is matched`;
      throw fault('ERR_MIDDLEWARE', problem, place(), 'Give it to app.use.');
    }
    const added = dropRepeatedSteps(this.middleware[stage], planned);
    const kept = stage === 'before' ? added.map(keepChanges) : added;
    this.middleware[stage] = [...this.middleware[stage], ...kept];
    return this;
  }
}

/** What `before` middleware has changed when it calls `next` outlasts it: its AsyncLocalStorage, and a rewrite of `req`. */
function keepChanges(plan: MiddlewarePlan): MiddlewarePlan {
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
