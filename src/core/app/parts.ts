import type { AppLogger } from '../../engine/errors/warnings';
import type { ClassFinder } from '../finder/class-finder';
import { Discovery } from '../finder/discovery';
import { Router } from '../table/router';
import type { AppOptions } from './options';
import type { AppMiddleware } from './planned-route';
import { Plans } from './plans';
import type { HookLists, Hooks, InnerHost } from './plugin';

/** What an app is made of. Each part is there from the step of `createApp` that needs it. */
export class AppParts {
  readonly options: AppOptions;
  readonly logger: AppLogger;
  readonly router: Router;
  readonly discovery: Discovery;
  readonly middleware: AppMiddleware = { before: [], use: [] };
  readonly hooks: HookLists = {
    onFind: [],
    addLocator: [],
    replaceLocator: [],
    onCollected: [],
    chooseContainer: [],
    onScopes: [],
    onTable: [],
    chooseKind: [],
    onHandler: [],
    onValue: [],
    onInstance: [],
    onService: [],
    onRoute: [],
    onPlanned: [],
    onLoaded: [],
    onReady: [],
    onServer: [],
    onUpgrade: [],
    chooseTable: [],
    onResponse: [],
    addBodyParser: [],
    onError: [],
    onErrorReply: [],
  };
  readonly host: InnerHost;
  #plans: Plans | undefined;

  constructor(options: AppOptions, logger: AppLogger, finder: ClassFinder) {
    const { trailingSlash, caseSensitive, squareBrackets, defaultPriority, types, baseUrl } = options;
    this.options = options;
    this.logger = logger;
    this.router = new Router({ trailingSlash, caseSensitive, squareBrackets, defaultPriority, types, baseUrl });
    this.router.warn = logger.warnOf;
    this.discovery = new Discovery(finder, options.exclude);
    this.host = this.#createHost();
  }

  /** Made on first use, when the controllers have loaded and registered their services. */
  get plans(): Plans {
    this.#plans ??= new Plans(this);
    return this.#plans;
  }

  #createHost(): InnerHost {
    const { options, router, discovery, logger, middleware } = this;
    const hookMethods = Object.entries(this.hooks).map(([name, list]) => [name, (hook: never) => list.push(hook)]);
    return {
      ...(Object.fromEntries(hookMethods) as Pick<InnerHost, keyof Hooks>),
      options,
      router,
      discovery,
      logger,
      warn: logger.warnOf,
      listWarnings: () => logger.warnings,
      addOutermost(stage, label, run, index = 0) {
        middleware[stage] = middleware[stage].toSpliced(index, 0, { label, run });
      },
      listMiddleware: (stage) => middleware[stage],
      getTable: (version) => (version === undefined ? this.plans.table : this.plans.table.forVersion(version)),
      describe: () => this.plans.table.records.flatMap((record) => this.plans.describe(record) ?? []),
      describeRoute: (record) => this.plans.describe(record),
      listUnreachedHooks: () => this.plans.injector.listUnreachedHooks(),
    };
  }
}
