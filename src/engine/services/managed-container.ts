import { Lifecycle, type DependencyContainer } from 'tsyringe';
import { Context } from '../http/context';
import { noteConstruction } from './hooks';
import {
  internals,
  isIntercepted,
  isRouterToken,
  Resolution,
  rootContainer,
  toDependency,
  toOwnToken,
  type InternalContainer,
  type Registration,
} from './tsyringe';

/** Decides, for a ManagedContainer, which instance each registration gives. */
export interface LifetimePolicy {
  /** @param create resolves the registration as tsyringe does, but builds a `ContainerScoped` one anew */
  provide(registration: Registration, create: () => unknown): unknown;
  /** Told of each instance that the container has built. */
  onBuilt?(instance: object): void;
  /** Told of each `delay` token for which it has made a proxy. */
  onDelayed?(token: unknown): void;
  createChild(): DependencyContainer;
}

const TRANSIENT = { lifecycle: Lifecycle.Transient };

/**
 * A child container whose lifetimes a policy decides. tsyringe's own child costs time for each of its parent's
 * registrations, misses the scoped ones of further ancestors, skips interceptors, and takes singletons for its own.
 */
export class ManagedContainer extends (rootContainer.constructor as typeof InternalContainer) {
  readonly #parent: InternalContainer;
  readonly #policy: LifetimePolicy;
  /** What `Router` gives unless the user has registered one. It is not put in their container, which apps may share. */
  readonly #router: Registration | undefined;
  /** Until something is registered here, each lookup goes straight to the parent. */
  #isEmpty = true;

  constructor(parent: DependencyContainer, policy: LifetimePolicy, router?: object) {
    super(internals(parent));
    this.#parent = internals(parent);
    this.#policy = policy;
    this.#router = router && { provider: { useValue: router }, options: TRANSIENT };
  }

  get asPublic(): DependencyContainer {
    return this as unknown as DependencyContainer;
  }

  /** What it has built that has `dispose()`, oldest first. */
  get built(): Set<object> {
    return this.disposables;
  }

  /** From here on, what it builds is disposed with the parent. */
  shareDisposalWithParent(): void {
    for (const each of this.disposables) this.#parent.disposables.add(each);
    this.disposables = this.#parent.disposables;
  }

  /** Resolving then throws, as it does after `dispose()`. */
  markDisposed(): void {
    this.disposed = true;
    this.disposables.clear();
  }

  /** Whether the registration was made in this container itself. */
  owns(registration: Registration): boolean {
    return !this.#isEmpty && [...this._registry.entries()].some(([, own]) => own.includes(registration));
  }

  /** Whether the token still leads to this registration, or to none, and no interceptor watches it. */
  resolvesPlainly(token: unknown, registration: Registration | null): boolean {
    const parent = this.#parent;
    return (
      this.#isEmpty &&
      !parent.disposed &&
      this.getRegistration(token) === registration &&
      !isIntercepted(parent as unknown as DependencyContainer, token)
    );
  }

  /** The arguments for a constructor with these parameters. */
  resolveArguments(parameters: readonly unknown[]): unknown[] {
    return parameters.map(this.resolveParams(new Resolution()));
  }

  /** Resolves one registration on its own, without interceptors. */
  provide(registration: Registration): unknown {
    return this.resolveRegistration(registration, new Resolution());
  }

  /** As `provide`, by the container above, which is a managed one. */
  provideAbove(registration: Registration): unknown {
    return (this.#parent as ManagedContainer).provide(registration);
  }

  /** Whether anything but the Context has been registered in this container itself. */
  get hasOwnRegistrations(): boolean {
    return [...this._registry.entries()].some(([token, own]) => token !== Context && own.length > 0);
  }

  /** A child with tsyringe's own behaviour. */
  createPlainChild(): DependencyContainer {
    const child = this.#isEmpty ? this.#parent.createChildContainer() : super.createChildContainer();
    const router = this.#router?.provider.useValue as object | undefined;
    if (router && !child.getRegistration(router.constructor)) child.register(router.constructor, { useValue: router });
    return child as unknown as DependencyContainer;
  }

  override register(...args: unknown[]): this {
    this.#isEmpty = false;
    return super.register(...args);
  }

  override beforeResolution(...args: unknown[]): void {
    this.#isEmpty = false;
    super.beforeResolution(...args);
  }

  override afterResolution(...args: unknown[]): void {
    this.#isEmpty = false;
    super.afterResolution(...args);
  }

  override createChildContainer(): InternalContainer {
    return internals(this.#policy.createChild());
  }

  override getRegistration(token: unknown): Registration | null {
    const found = this.#isEmpty ? this.#parent.getRegistration(token) : super.getRegistration(token);
    if (found) return found;
    if (this.#router && isRouterToken(token)) return this.#router;
    return token !== Context && toOwnToken(token) === Context ? this.getRegistration(Context) : null;
  }

  override resolveRegistration(registration: Registration, resolution: Resolution): unknown {
    const { provider, options, read } = registration;
    if (read) return this.#policy.provide(registration, read);
    const uncached = options.lifecycle === Lifecycle.ContainerScoped ? { provider, options: TRANSIENT } : registration;
    return this.#policy.provide(registration, () => super.resolveRegistration(uncached, resolution));
  }

  /** As tsyringe's, which would turn an HttpError from a service's constructor into a plain Error. */
  override resolveParams(resolution: Resolution): (parameter: unknown) => unknown {
    return (parameter) => {
      if (typeof parameter === 'function') return this.resolve(parameter, resolution);
      const { token, multiple, isOptional, transform, transformArgs = [] } = toDependency(parameter);
      const transformer = transform ? this.resolve(transform, multiple ? undefined : resolution) : undefined;
      const value = multiple
        ? this.resolveAll(token, undefined, isOptional)
        : this.resolve(token, resolution, isOptional);
      if (!transformer) return value;
      return (transformer as { transform(...args: unknown[]): unknown }).transform(value, ...transformArgs);
    };
  }

  override construct(type: unknown, resolution: Resolution): unknown {
    const instance = super.construct(type, resolution);
    noteConstruction(instance as object, type);
    if (typeof type === 'function') this.#policy.onBuilt?.(instance as object);
    else this.#policy.onDelayed?.(type);
    return instance;
  }

  override executePreResolutionInterceptor(token: unknown, kind: string): void {
    this.#parent.executePreResolutionInterceptor(token, kind);
    if (!this.#isEmpty) super.executePreResolutionInterceptor(token, kind);
  }

  override executePostResolutionInterceptor(token: unknown, result: unknown, kind: string): void {
    this.#parent.executePostResolutionInterceptor(token, result, kind);
    if (!this.#isEmpty) super.executePostResolutionInterceptor(token, result, kind);
  }
}
