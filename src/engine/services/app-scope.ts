import { Lifecycle, type DependencyContainer } from 'tsyringe';
import { hasHooks, type HookRunner } from './hooks';
import { ManagedContainer, type LifetimePolicy } from './managed-container';
import type { Registration } from './tsyringe';

/** What the app's scope tells the watcher of factories. */
export interface FactoryListener {
  onResult(registration: Registration, value: unknown): void;
  /** A scoped service was asked for outside any request, and not by a singleton's constructor, which the start has seen. */
  onScopedOutsideRequest(registration: Registration): void;
}

/** For each singleton, the router of the app that has built it. Apps may share a container, and so its singletons. */
export const routersByInstance = new WeakMap<object, object>();

/**
 * For a factory's result, the services with hooks that went into it. A caching factory resolves them only once, so a
 * second app on the same container would start the worker and not its database.
 */
const hookedByResult = new WeakMap<object, readonly object[]>();

/** Builds what outlives requests, as the app's container would, and notes each instance that has hooks. */
export class AppScope implements LifetimePolicy {
  readonly container: ManagedContainer;
  readonly #router: object | undefined;
  readonly #hooks: HookRunner;
  readonly #getListener: () => FactoryListener;
  /** For each singleton, the instances with hooks that it is or holds. */
  readonly #hookedBySingleton = new Map<Registration, readonly object[]>();
  /** The instances with hooks that the running `collectHooked` has met. */
  #hooked: object[] | undefined;
  #sharedInProgress = 0;

  constructor(parent: DependencyContainer, hooks: HookRunner, getListener: () => FactoryListener, router?: object) {
    this.container = new ManagedContainer(parent, this, router);
    this.#router = router;
    this.container.shareDisposalWithParent();
    this.#hooks = hooks;
    this.#getListener = getListener;
  }

  /** Runs `work`, and adds to `hooked` each instance with hooks that it resolves, directly or not. */
  collectHooked<T>(hooked: object[], work: () => T): T {
    const outer = this.#hooked;
    this.#hooked = hooked;
    try {
      return work();
    } finally {
      this.#hooked = outer;
    }
  }

  provide(registration: Registration, create: () => unknown): unknown {
    const { provider, options } = registration;
    if (options.lifecycle === Lifecycle.Singleton || options.lifecycle === Lifecycle.ContainerScoped) {
      if (options.lifecycle === Lifecycle.ContainerScoped && this.#sharedInProgress === 0) {
        this.#getListener().onScopedOutsideRequest(registration);
      }
      this.#sharedInProgress++;
      try {
        return this.#provideShared(registration, create);
      } finally {
        this.#sharedInProgress--;
      }
    }
    const value = provider.useFactory ? this.callFactory(create) : create();
    if (provider.useFactory) this.#getListener().onResult(registration, value);
    this.onBuilt(value);
    return value;
  }

  /** Runs a factory, and notes in `hookedByResult` what it resolves. */
  callFactory(call: () => unknown): unknown {
    const found: object[] = [];
    try {
      const value = this.collectHooked(found, call);
      if (found.length > 0 && Object(value) === value) hookedByResult.set(value as object, [...new Set(found)]);
      return value;
    } finally {
      this.#hooked?.push(...found);
    }
  }

  onBuilt(instance: unknown): void {
    for (const dependency of hookedByResult.get(instance as object) ?? []) this.#addHooked(dependency);
    if (hasHooks(instance)) this.#addHooked(instance);
  }

  createChild(): DependencyContainer {
    return this.container.createPlainChild();
  }

  #addHooked(instance: object): void {
    this.#hooks.add(instance);
    this.#hooked?.push(instance);
  }

  #noteRouter(instance: unknown): unknown {
    if (this.#router && Object(instance) === instance) routersByInstance.set(instance as object, this.#router);
    return instance;
  }

  /** A scoped service that a singleton takes is the app container's own, and no request's. */
  #provideShared(registration: Registration, create: () => unknown): unknown {
    let hooked = this.#hookedBySingleton.get(registration);
    if (!hooked || registration.instance === undefined) {
      const found: object[] = [];
      this.collectHooked(found, () => {
        registration.instance ??= this.#noteRouter(create());
        this.onBuilt(registration.instance);
      });
      hooked = [...new Set(found)];
      this.#hookedBySingleton.set(registration, hooked);
    }
    this.#hooked?.push(...hooked);
    return registration.instance;
  }
}
