import '../decorators/metadata';
import { container as root, injectable, instanceCachingFactory, Lifecycle, type DependencyContainer } from 'tsyringe';
import { Context } from '../http/context';
import type { Class } from '../support/classes';
import { logError, type Logger } from '../support/logger';

// Everything that reaches into tsyringe's private parts is in this file.

export interface Registration {
  readonly provider: { useClass?: unknown; useToken?: unknown; useValue?: unknown; useFactory?: unknown };
  readonly options: { lifecycle: Lifecycle };
  readonly instance?: unknown;
}

interface Internals {
  getAllRegistrations(token: unknown): Registration[] | null;
  resolveRegistration(registration: Registration, resolution: object): unknown;
}

export { root as rootContainer };

/** The last one is what `resolve` uses. */
export function registrationsOf(container: DependencyContainer, token: unknown): Registration[] {
  return (container as unknown as Internals).getAllRegistrations(token) ?? [];
}

const CACHING_FACTORY = String(instanceCachingFactory(() => undefined));

/** Whether it gives everyone the same object. */
export function isShared({ provider, options }: Registration): boolean {
  const { useFactory } = provider;
  return (
    options.lifecycle === Lifecycle.Singleton ||
    (useFactory ? String(useFactory) === CACHING_FACTORY : 'useValue' in provider)
  );
}

/** Tells tsyringe what a class's constructor takes, whether or not TypeScript recorded it. */
export function declareInjectable(type: Class, tokens: readonly unknown[]): void {
  Reflect.defineMetadata('design:paramtypes', [...tokens], type);
  injectable()(type as never);
}

/** tsyringe has no public way to resolve what `@inject` describes, except as the arguments of a class. */
export function resolverOf(tokens: readonly unknown[]): (container: DependencyContainer) => unknown[] {
  class Services {
    readonly list: unknown[];
    constructor(...list: unknown[]) {
      this.list = list;
    }
  }
  declareInjectable(Services, tokens);
  return (container) => container.resolve(Services).list;
}

const requestContainers = new WeakMap<Context, DependencyContainer>();

/** The child container of a request, made on first use and disposed when the reply ends. */
export function scopeOf(ctx: Context, parent: DependencyContainer, logger: Logger): DependencyContainer {
  const existing = requestContainers.get(ctx);
  if (existing) return existing;
  const child = parent.createChildContainer().registerInstance(Context as never, ctx);
  const [own, above] = [child, parent] as unknown as [Internals, Internals];
  const resolveHere = own.resolveRegistration;
  // Left alone, the child would build a singleton from this request's values and then dispose it.
  own.resolveRegistration = (registration, resolution) =>
    isShared(registration) && !('useValue' in registration.provider)
      ? above.resolveRegistration(registration, new (resolution.constructor as Class)())
      : resolveHere.call(own, registration, resolution);
  requestContainers.set(ctx, child);
  disposeAtEnd(child, ctx, logger);
  return child;
}

export function disposeAtEnd(disposable: { dispose(): unknown }, { exchange }: Context, logger: Logger): void {
  exchange.onEnd(() => {
    new Promise((resolve) => resolve(disposable.dispose())).catch((error) =>
      logError(logger, error, "Disposing a request's services failed"),
    );
  });
}
