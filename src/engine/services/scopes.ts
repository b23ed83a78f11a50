import type { DependencyContainer } from 'tsyringe';
import { allMetadata } from '../declarations/metadata';
import type { Place } from '../errors/faults';
import type { AppLogger } from '../errors/warnings';
import type { Context } from '../http/context';
import type { Class } from '../support/classes';
import { logError } from '../support/logger';
import { isThenable } from '../support/promises';
import { Slot } from '../support/slot';
import { AppScope, type FactoryListener } from './app-scope';
import { RequestScope, type ChildScope, type ScopeServices } from './child-scope';
import { findClassOf, HookRunner } from './hooks';
import type { Providers } from './providers';
import { ServiceGraph, type Dependencies, type GraphFindings, type ServiceListener } from './service-graph';
import type { Registration } from './tsyringe';

type ScopesLogger = Pick<AppLogger, 'error' | 'warnOf'>;

/** A class of which the app wants to build one instance for all requests. */
export interface SharedBuild {
  /** What the container resolves for it. */
  readonly services: readonly unknown[];
  /** Gets each instance with hooks that goes into it. */
  readonly hooked: object[];
  /** The class is not shared unless each of these gives everyone the same result. */
  readonly mustCache: readonly Registration[];
  readonly build: (services: readonly unknown[]) => object;
  readonly place: () => Place;
}

/** What a factory resolves shows only when it runs. So each call is watched, lest it carry one request's services to another. */
export interface FactoryWatcher extends FactoryListener {
  call(registration: Registration, scope: ChildScope): unknown;
  /** Gives nothing if a factory turns out to need a request. */
  tryToShare(shared: SharedBuild): object | undefined;
  /** Resolves a token only to see what it is. */
  inspect(token: string): unknown;
}

export const factoryWatching = new Slot<{ Watcher: new (scopes: Scopes) => FactoryWatcher }>();

/** The scopes of one app: its own, and one for each request that needs it. */
export class Scopes implements ScopeServices {
  /** The user's container. */
  readonly container: DependencyContainer;
  readonly app: AppScope;
  readonly hooks: HookRunner;
  readonly logger: ScopesLogger;
  readonly findings: GraphFindings;
  providers: Providers | undefined;
  #factories: FactoryWatcher | undefined;

  constructor(
    container: DependencyContainer,
    logger: ScopesLogger,
    router?: object,
    onService: readonly ServiceListener[] = [],
  ) {
    this.container = container;
    this.logger = logger;
    this.findings = { router, warn: logger.warnOf, onService, faults: new Map(), factoryConsumers: new Map() };
    this.hooks = new HookRunner(logger);
    this.app = new AppScope(container, this.hooks, () => this.factories, router);
  }

  get factories(): FactoryWatcher {
    this.#factories ??= new (factoryWatching.get().Watcher)(this);
    return this.#factories;
  }

  /** Checks what these parameters of a constructor depend on, and builds nothing. */
  explore(parameters: readonly unknown[], place: () => Place, type?: Class): Dependencies {
    return new ServiceGraph(this.container, this.findings, place).explore(parameters, type);
  }

  /** Runs what builds services: at once, or at the app's start if its providers have factories to wait for. */
  whenProvided(build: () => void): void {
    if (this.providers?.isWaiting) this.providers.defer(build);
    else build();
  }

  /** Made on first use, and disposed when the request has ended and settled. */
  forRequest(ctx: Context): RequestScope {
    if (ctx.exchange.scope) return ctx.exchange.scope as RequestScope;
    const scope = new RequestScope(this, ctx);
    ctx.exchange.lifetime.addCleanup(() => this.end(scope));
    ctx.exchange.scope = scope;
    return scope;
  }

  /** Disposes each in the order in which it was built, as tsyringe does. One that fails does not stop the rest. */
  end(scope: ChildScope): Promise<unknown> | undefined {
    scope.state = 'disposing';
    let disposals: Promise<unknown>[] | undefined;
    for (const disposable of scope.disposables) {
      const disposal = this.#dispose(disposable);
      if (disposal) disposals = [...(disposals ?? []), disposal];
    }
    scope.markDisposed();
    return disposals && Promise.all(disposals);
  }

  #dispose(disposable: object): Promise<unknown> | undefined {
    const report = (error: unknown): void => logError(this.logger, error, "Disposing a request's services failed");
    try {
      if (handlesDisposeRoute(findClassOf(disposable))) return undefined;
      const result = (disposable as { dispose(): unknown }).dispose();
      return isThenable(result) ? Promise.resolve(result).catch(report) : undefined;
    } catch (error) {
      report(error);
      return undefined;
    }
  }
}

const disposeRoutes = new WeakMap<Class, boolean>();

/** A controller's `dispose` may be the handler of a route. */
function handlesDisposeRoute(type: Class | undefined): boolean {
  if (typeof type !== 'function') return false;
  let isRoute = disposeRoutes.get(type);
  if (isRoute === undefined) {
    isRoute = allMetadata(type).some(({ methods }) => methods.has('dispose'));
    disposeRoutes.set(type, isRoute);
  }
  return isRoute;
}
