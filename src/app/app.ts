import { fetchHandler } from '../adapters/fetch/fetch-handler';
import { listen, type Server } from '../adapters/node/listen';
import { nodeHandler, type NodeHandler } from '../adapters/node/node-handler';
import type { MiddlewarePlan, Planner } from '../controllers/planner';
import { fault, type Place } from '../errors/faults';
import { isMiddleware, type Middleware } from '../routing/handler';
import type { Router } from '../routing/router';
import type { Logger } from '../support/logger';
import { captureSource } from '../support/source';
import { Dispatcher } from './dispatcher';
import { ErrorResponder } from './error-responder';
import type { AppOptions } from './options';
import type { Plans } from './plans';
import { RequestRouter } from './request-router';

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

type Stage = 'before' | 'use';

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
  readonly middleware: Record<Stage, readonly MiddlewarePlan[]> = { before: [], use: [] };

  /** @internal */
  constructor(parts: AppParts) {
    const { router, plans, logger, options } = parts;
    const dispatcher = new Dispatcher(
      this.middleware,
      { router, prefixHeader: findPrefixHeader(options), bodyLimit: options.bodyLimit },
      new RequestRouter(plans, options),
      new ErrorResponder(logger, options.onError),
    );
    this.parts = parts;
    this.router = router;
    this.handler = nodeHandler(dispatcher);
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

  /** Serves with node:http. Port 0 takes a free one. Other machines reach it only with a `host` such as `'0.0.0.0'`. */
  async listen(port: number, host = '127.0.0.1'): Promise<Server> {
    // Routes that were added since the start fail here, not on a request.
    this.parts.plans.ensureCurrent();
    return listen(this.handler, port, host);
  }

  /** Loads and checks every controller and page that the cache has put off. */
  async preload(): Promise<void> {
    await this.parts.plans.loadAll();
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
    const added = middleware.flatMap((each) => this.parts.planner.planMiddleware(each, place));
    this.middleware[stage] = [...this.middleware[stage], ...added];
    return this;
  }
}

function findPrefixHeader({ forwardedPrefix }: AppOptions): string | undefined {
  if (forwardedPrefix === true) return 'x-forwarded-prefix';
  return forwardedPrefix ? forwardedPrefix.toLowerCase() : undefined;
}
