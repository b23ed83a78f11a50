import { fetchHandler } from '../adapters/fetch/fetch-handler';
import { listen, type Server } from '../adapters/node/listen';
import { nodeHandler, type NodeHandler } from '../adapters/node/node-handler';
import type { MiddlewarePlan, Planner } from '../controllers/planner';
import { fault, type Place } from '../errors/faults';
import { chain } from '../http/chain';
import { isMiddleware, type Middleware } from '../routing/handler';
import type { Router } from '../routing/router';
import type { Logger } from '../support/logger';
import { captureSource } from '../support/source';
import { Dispatcher } from './dispatcher';
import type { AppOptions } from './options';
import type { Plans } from './plans';
import { Routing } from './routing-step';

/** @internal */
export interface AppParts {
  readonly router: Router;
  readonly planner: Planner;
  readonly plans: Plans;
  readonly logger: Logger;
  readonly options: AppOptions;
  /** Set when the cache is up to date. */
  readonly cacheFile: string | undefined;
}

/** A route table that serves HTTP. `createApp` and `discoverControllers` make one. */
export class App {
  /** A change to it applies from the next request. */
  readonly router: Router;
  /** For node:http, node:https, node:http2 and Express. With `next`, a path that no route has is passed on. */
  readonly handler: NodeHandler;
  /** For Bun, Deno, Hono and tests. */
  readonly fetch: (request: Request) => Promise<Response>;
  /** @internal */
  readonly parts: AppParts;
  /** @internal */
  readonly middleware = { before: [] as MiddlewarePlan[], use: [] as MiddlewarePlan[] };
  readonly #routing: Routing;
  readonly #dispatcher: Dispatcher;

  /** @internal */
  constructor(parts: AppParts) {
    const { router, plans, logger, options } = (this.parts = parts);
    const { forwardedPrefix, bodyLimit, onError } = options;
    const prefixHeader =
      forwardedPrefix === true ? 'x-forwarded-prefix' : (forwardedPrefix || undefined)?.toLowerCase();
    this.router = router;
    this.#routing = new Routing(plans, options);
    this.#dispatcher = new Dispatcher(
      this.#routing.stepThrough([]),
      { router, prefixHeader, bodyLimit },
      logger,
      onError,
    );
    this.handler = nodeHandler(this.#dispatcher);
    this.fetch = fetchHandler(this.#dispatcher);
  }

  /** Adds middleware that runs before matching, and may set `ctx.path` and `ctx.method`. */
  before(...middleware: (Middleware | readonly Middleware[])[]): this {
    return this.#add('before', middleware.flat());
  }

  /** Adds middleware that runs after matching on every request. On a miss, `ctx.route` is `null`. */
  use(...middleware: (Middleware | readonly Middleware[])[]): this {
    return this.#add('use', middleware.flat());
  }

  /** Serves with node:http. Port 0 takes a free one. Other machines reach it only with a `host` such as `'0.0.0.0'`. */
  async listen(port: number, host = '127.0.0.1'): Promise<Server> {
    // Routes that were added since the start fail here, not on a request.
    void this.parts.plans.table;
    return listen(this.handler, port, host);
  }

  /** Loads and checks every controller and page that the cache has put off. */
  async preload(): Promise<void> {
    await this.parts.plans.loadAll();
  }

  #add(stage: 'before' | 'use', middleware: readonly Middleware[]): this {
    const source = captureSource();
    const place = (): Place => ({ label: `app.${stage}`, source: source() });
    if (!middleware.every(isMiddleware) || (middleware.length > 1 && String(middleware[0]).startsWith('/'))) {
      throw fault(
        'ERR_MIDDLEWARE',
        `app.${stage} takes functions, classes and aliases`,
        place(),
        'To guard some routes only, put the middleware on their group.',
      );
    }
    this.middleware[stage].push(...middleware.flatMap((each) => this.parts.planner.planMiddleware(each, place)));
    this.#dispatcher.step = chain(this.middleware.before, this.#routing.stepThrough(this.middleware.use));
    return this;
  }
}
