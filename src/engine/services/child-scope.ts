import { Lifecycle, type DependencyContainer } from 'tsyringe';
import { Context } from '../http/context';
import type { AppScope } from './app-scope';
import { ManagedContainer, type LifetimePolicy } from './managed-container';
import { findHelper, type Registration } from './tsyringe';

/** How often something of one request has been asked for. It does not hold the thing, so it may outlive the request. */
export interface Usage {
  count: number;
  /** A factory has kept the instance, so the request needs another. */
  isKept: boolean;
}

/** What one call to `resolve` did in a scope. */
export interface Observation {
  readonly value: unknown;
  /** One for each time that it took the Context or a scoped service. */
  readonly usages: readonly Usage[];
  readonly disposables: readonly object[];
}

export interface ScopeServices {
  readonly app: AppScope;
  readonly factories: { call(registration: Registration, scope: ChildScope): unknown };
}

/** Whoever takes the Context is never its only user. */
const CONTEXT_USAGE: Usage = Object.freeze({ count: Infinity, isKept: false });
/** Registered in the place of the Context, which a scope may not have. */
const CONTEXT = Symbol('Context');

/** Holds scoped services below the app's container, and leaves singletons to that. */
export abstract class ChildScope implements LifetimePolicy {
  readonly services: ScopeServices;
  /** A scope that is `kept` has become part of the app's, and is not disposed. */
  state: 'open' | 'kept' | 'disposing' | 'disposed' = 'open';
  readonly #scoped = new Map<Registration, { instance: unknown; usage: Usage }>();
  #container: ManagedContainer | undefined;
  /** What has `dispose()`, until there is a container to hold it. */
  #disposables: Set<object> | undefined;
  /** Set while `observe` runs. */
  #usages: Usage[] | undefined;

  constructor(services: ScopeServices) {
    this.services = services;
  }

  /** Throws where there is none. */
  abstract getContext(): Context;

  /** Throws where there can be no scoped services. */
  allowScoped(): void {}

  /** Made on first use: most requests get their services from a `DirectPlan`. */
  get container(): ManagedContainer {
    if (this.#container) return this.#container;
    const container = this.createContainer();
    for (const disposable of this.#disposables ?? []) container.built.add(disposable);
    if (this.state === 'disposed') container.markDisposed();
    this.#container = container;
    return container;
  }

  /** It is open and has no container, so nothing can have been registered for this request alone. */
  get isPlain(): boolean {
    return this.#container === undefined && this.state === 'open';
  }

  /** What it has built that has `dispose()`, oldest first. */
  get disposables(): Iterable<object> {
    return this.#container?.built ?? this.#disposables ?? [];
  }

  addDisposable(instance: object): void {
    this.#disposables ??= new Set();
    (this.#container?.built ?? this.#disposables).add(instance);
  }

  /** Resolving then throws. */
  markDisposed(): void {
    this.state = 'disposed';
    this.#disposables = undefined;
    this.#container?.markDisposed();
  }

  /** Makes what it has built the app's, and what is resolved through it from now on. */
  keep(): void {
    this.state = 'kept';
    this.container.shareDisposalWithParent();
  }

  provide(registration: Registration, create: () => unknown): unknown {
    const { provider, options } = registration;
    if (options.lifecycle === Lifecycle.ContainerScoped) return this.#provideScoped(registration, create);
    if (options.lifecycle === Lifecycle.Singleton) {
      // Built here, a singleton would keep this request's services and be disposed with them.
      return this.container.owns(registration) ? create() : this.container.provideAbove(registration);
    }
    if (provider.useFactory) {
      const call = (): unknown => this.services.factories.call(registration, this);
      return findHelper(provider.useFactory) === 'perContainer' ? this.#provideScoped(registration, call) : call();
    }
    if (provider.useValue === CONTEXT) return this.takeContext();
    if (provider.useValue !== undefined) this.services.app.onBuilt(provider.useValue);
    return create();
  }

  takeContext(): Context {
    this.#usages?.push(CONTEXT_USAGE);
    return this.getContext();
  }

  createChild(): DependencyContainer {
    return new NestedScope(this).container.asPublic;
  }

  /** Runs one call to `resolve`, and tells what of this request went into its result. */
  observe(resolve: () => unknown): Observation {
    const outer = this.#usages;
    const usages: Usage[] = [];
    const { built } = this.container;
    const sizeBefore = built.size;
    this.#usages = usages;
    try {
      const value = resolve();
      return { value, usages, disposables: built.size > sizeBefore ? [...built].slice(sizeBefore) : [] };
    } finally {
      this.#usages = outer;
      outer?.push(...usages);
    }
  }

  protected createContainer(): ManagedContainer {
    const container = new ManagedContainer(this.services.app.container.asPublic, this);
    return container.register(Context, { useValue: CONTEXT });
  }

  #provideScoped(registration: Registration, create: () => unknown): unknown {
    if (this.state === 'kept') return this.services.app.container.provide(registration);
    this.allowScoped();
    let scoped = this.#scoped.get(registration);
    if (scoped?.instance === undefined || scoped.usage.isKept) {
      scoped = { instance: create(), usage: { count: 0, isKept: false } };
      this.#scoped.set(registration, scoped);
    }
    scoped.usage.count++;
    this.#usages?.push(scoped.usage);
    return scoped.instance;
  }
}

/** The services of one request. */
export class RequestScope extends ChildScope {
  readonly ctx: Context;

  constructor(services: ScopeServices, ctx: Context) {
    super(services);
    this.ctx = ctx;
  }

  getContext(): Context {
    return this.ctx;
  }
}

/** A child container that a factory has made. As in tsyringe, it has scoped services of its own, and its maker disposes it. */
class NestedScope extends ChildScope {
  readonly #parent: ChildScope;

  constructor(parent: ChildScope) {
    super(parent.services);
    this.#parent = parent;
  }

  getContext(): Context {
    return this.#parent.takeContext();
  }

  override allowScoped(): void {
    if (this.#parent.state !== 'kept') this.#parent.allowScoped();
  }

  protected override createContainer(): ManagedContainer {
    return new ManagedContainer(this.#parent.container.asPublic, this);
  }
}
