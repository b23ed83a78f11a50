import type { DependencyContainer } from 'tsyringe';
import type { Router } from '../../core/table/router';
import { TrialScope } from '../../features/factories/factory-scopes';
import { Factories, type FactoryHost } from '../../features/factories/guarded-factory';
import { allMetadata } from '../declarations/metadata';
import type { AppLogger } from '../errors/warnings';
import type { Context } from '../http/context';
import type { Class } from '../support/classes';
import { logError } from '../support/logger';
import { isThenable } from '../support/promises';
import { AppScope } from './app-scope';
import type { ChildScope, ScopeServices } from './child-scope';
import { findClassOf, hasHooks, HookRunner } from './hooks';
import { RequestScope } from './request-scope';
import { describeToken, listRegistrations, listTokens, type Registration } from './tsyringe';

type OnFactoryResult = (registration: Registration, value: unknown) => void;

/** The scopes of one app: its own, and one for each request that needs it. */
export class Scopes implements ScopeServices, FactoryHost {
  readonly app: AppScope;
  readonly hooks: HookRunner;
  readonly factories = new Factories(this);
  readonly logger: AppLogger;
  readonly #container: DependencyContainer;
  readonly #onFactoryResult: OnFactoryResult;
  /** Where a Context keeps its scope. A WeakMap would cost the garbage collector more than the scope itself does. */
  readonly #scopeKey = Symbol('routemark.scope');
  readonly #names = new WeakMap<Registration, string>();
  /** While `inspect` runs, the scoped services that have been resolved outside a request. */
  #heldStrays: Registration[] | undefined;
  /** Those of each inspected value. They are shared if a factory gives that value again. */
  readonly #straysByValue = new WeakMap<object, Registration[]>();

  constructor(container: DependencyContainer, router: Router, logger: AppLogger, onFactoryResult: OnFactoryResult) {
    this.#container = container;
    this.#onFactoryResult = onFactoryResult;
    this.logger = logger;
    this.hooks = new HookRunner(logger);
    this.app = new AppScope(
      container,
      this.hooks,
      {
        onFactoryResult,
        onStrayScoped: (each) => (this.#heldStrays ? this.#heldStrays.push(each) : this.#warnOfSharing(each)),
      },
      router,
    );
  }

  /** Made on first use, and disposed when the request has ended and settled. */
  forRequest(ctx: Context): RequestScope {
    const holder = ctx as unknown as Record<symbol, RequestScope | undefined>;
    const scope = holder[this.#scopeKey] ?? this.#open(ctx);
    holder[this.#scopeKey] = scope;
    return scope;
  }

  openTrial(): TrialScope {
    return new TrialScope(this);
  }

  /** Resolves a token only to see what it is. No request shares its scoped services, unless its factory caches. */
  inspect(token: string): unknown {
    const strays: Registration[] = [];
    this.#heldStrays = strays;
    try {
      const value: unknown = this.app.container.resolve(token);
      if (strays.length > 0 && Object(value) === value) this.#straysByValue.set(value as object, strays);
      return value;
    } finally {
      this.#heldStrays = undefined;
    }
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

  callFactory(registration: Registration, scope: ChildScope): unknown {
    const value = this.app.callFactory(() => this.factories.call(registration, scope));
    if (hasHooks(value) && !this.hooks.has(value)) this.#warnOfLostHooks(registration);
    for (const stray of this.#straysByValue.get(value as object) ?? []) this.#warnOfSharing(stray);
    this.#onFactoryResult(registration, value);
    return value;
  }

  #warnOfLostHooks(registration: Registration): void {
    const label = this.describe(registration);
    this.logger.warnOf({
      code: 'WARN_HOOK',
      problem: `The factory of ${label} makes an object with hooks for each request, and they do not run`,
      places: [{ label }],
      fix: 'Wrap the factory in instanceCachingFactory, or give the class a dispose() method in their place.',
    });
  }

  #warnOfSharing(registration: Registration): void {
    const label = this.describe(registration);
    this.logger.warnOf({
      code: 'WARN_SHARED_SERVICE',
      problem: `A factory has resolved the scoped service ${label} outside a request, so all requests share it`,
      places: [{ label }],
      fix: "Resolve it before the factory's first await and do not cache the result, or give the routes scope: 'request'.",
    });
  }

  describe(registration: Registration): string {
    let name = this.#names.get(registration);
    if (name === undefined) {
      const tokens = [...listTokens(this.#container)];
      const token = tokens.find((each) => listRegistrations(this.#container, each).includes(registration));
      name = token === undefined ? 'a service' : `"${describeToken(token)}"`;
      this.#names.set(registration, name);
    }
    return name;
  }

  #open(ctx: Context): RequestScope {
    const scope = new RequestScope(this, ctx);
    ctx.exchange.lifetime.addCleanup(() => this.end(scope));
    return scope;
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
