import { Faults, type Place } from '../../engine/errors/faults';
import type { ChildScope } from '../../engine/services/child-scope';
import { readConstructor } from '../../engine/services/constructor-info';
import { hasHooks } from '../../engine/services/hooks';
import { locateClass } from '../../engine/services/locate-class';
import type { FactoryWatcher, Scopes, SharedBuild } from '../../engine/services/scopes';
import type { Consumer } from '../../engine/services/service-graph';
import {
  describeToken,
  findHelper,
  listRegistrations,
  listTokens,
  type Registration,
} from '../../engine/services/tsyringe';
import { findWrittenType } from '../diagnostics/written-type';
import { StartScope } from './factory-scopes';
import { GuardedFactory } from './guarded-factory';

/** Calls the factories of one app, and warns of what they show only by running. */
export class Watcher implements FactoryWatcher {
  readonly #scopes: Scopes;
  readonly #names = new WeakMap<Registration, string>();
  /** While `inspect` runs, the scoped services that have been resolved outside a request. */
  #inspected: Registration[] | undefined;
  /** The same, for each value that `inspect` has given. They are shared only if a factory gives that value again. */
  readonly #scopedByValue = new WeakMap<object, Registration[]>();

  constructor(scopes: Scopes) {
    this.#scopes = scopes;
  }

  call(registration: Registration, scope: ChildScope): unknown {
    const { app, hooks, logger } = this.#scopes;
    const factory = registration.provider.useFactory!;
    const endsWithRequest = findHelper(factory) === 'perContainer' || scope.container.owns(registration);
    const value = app.callFactory(() =>
      endsWithRequest ? factory(scope.container.asPublic) : this.#guard(registration, scope).call(),
    );
    if (hasHooks(value) && !hooks.has(value)) {
      const label = this.#describe(registration);
      const problem = `The factory of ${label} makes an object with hooks for each request, and they do not run`;
      const fix = 'Wrap the factory in instanceCachingFactory, or give the class a dispose() method in their place.';
      logger.warnOf({ code: 'WARN_HOOK', problem, places: [{ label }], fix });
    }
    for (const scoped of this.#scopedByValue.get(value as object) ?? []) this.#warnOfSharing(scoped);
    this.onResult(registration, value);
    return value;
  }

  tryToShare({ services, hooked, mustCache, build, place }: SharedBuild): object | undefined {
    const scope = new StartScope(this.#scopes);
    const needsRequest = (): boolean =>
      scope.needsRequest || !mustCache.every((each) => this.#guard(each, scope).isCaching());
    const instance = this.#scopes.app.collectHooked(hooked, () => {
      try {
        const resolved = scope.container.resolveArguments(services);
        this.#followDelays(scope, place);
        return needsRequest() ? undefined : build(resolved);
      } catch (error) {
        if (needsRequest()) return undefined;
        throw error;
      }
    });
    if (instance) {
      scope.keep();
    } else {
      for (const check of scope.checksBeforeDisposal.splice(0)) check();
      this.#scopes.end(scope);
    }
    return instance;
  }

  inspect(token: string): unknown {
    const scoped: Registration[] = [];
    this.#inspected = scoped;
    try {
      const value: unknown = this.#scopes.app.container.resolve(token);
      if (scoped.length > 0 && Object(value) === value) this.#scopedByValue.set(value as object, scoped);
      return value;
    } finally {
      this.#inspected = undefined;
    }
  }

  onScopedOutsideRequest(registration: Registration): void {
    if (this.#inspected) this.#inspected.push(registration);
    else this.#warnOfSharing(registration);
  }

  onResult(registration: Registration, value: unknown): void {
    if (!(value instanceof Promise)) return;
    const { factoryConsumers } = this.#scopes.findings;
    for (const consumer of factoryConsumers.get(registration) ?? []) {
      this.#warnOfUndeclaredPromise(registration, consumer);
    }
    factoryConsumers.delete(registration);
  }

  #guard(registration: Registration, scope: ChildScope): GuardedFactory {
    return new GuardedFactory(registration.provider.useFactory!, scope, this.#scopes, () =>
      this.#describe(registration),
    );
  }

  /** Stops the build if a service behind `delay` will need a request. Any other fault shows when it is first used. */
  #followDelays(scope: StartScope, place: () => Place): void {
    for (const token of scope.delayedTokens) {
      const dependencies = new Faults().attempt(() => this.#scopes.explore([token], place));
      if (dependencies?.isRequestBound) scope.demandRequest();
      for (const registration of dependencies?.factories ?? []) {
        try {
          scope.container.provide(registration);
        } catch {
          // The scope has noted it if the factory asked for a request.
        }
      }
    }
  }

  #warnOfSharing(registration: Registration): void {
    const label = this.#describe(registration);
    this.#scopes.logger.warnOf({
      code: 'WARN_SHARED_SERVICE',
      problem: `A factory has resolved the scoped service ${label} outside a request, so all requests share it`,
      places: [{ label }],
      fix: "Resolve it before the factory's first await and do not cache the result, or give the routes scope: 'request'.",
    });
  }

  /** tsyringe does not await a factory, so a parameter that expects a connection would get a promise of one. */
  #warnOfUndeclaredPromise(registration: Registration, { type, index }: Consumer): void {
    const { owner, parameters } = readConstructor(type);
    const recorded = parameters[index]?.type;
    const written = findWrittenType(owner, index)?.name;
    if (recorded === Promise || written?.startsWith('Promise')) return;
    // Without metadata and source, as in a bundle, nothing shows how the parameter was declared.
    if (recorded === undefined && written === undefined) return;
    const name = this.#describe(registration);
    const problem = `The factory of ${name} gives a promise, and parameter ${index + 1} of ${type.name} gets it as it is`;
    const fix =
      'Connect in an @OnStart() method of a singleton, or move the factory to the app option "provide", which awaits it. ' +
      'If the promise is meant, declare the parameter as a Promise.';
    this.#scopes.logger.warnOf({ code: 'WARN_CONSTRUCTOR', problem, places: [locateClass(type)], fix });
  }

  #describe(registration: Registration): string {
    let name = this.#names.get(registration);
    if (name === undefined) {
      const { container } = this.#scopes;
      const token = [...listTokens(container)].find((each) =>
        listRegistrations(container, each).includes(registration),
      );
      name = token === undefined ? 'a service' : `"${describeToken(token)}"`;
      this.#names.set(registration, name);
    }
    return name;
  }
}
