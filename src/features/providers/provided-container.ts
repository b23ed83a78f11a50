import { Lifecycle, type DependencyContainer } from 'tsyringe';
import { readConstructor } from '../../engine/services/constructor-info';
import {
  internals,
  rootContainer,
  toDependency,
  unwrapDelay,
  type InternalContainer,
  type Registration,
} from '../../engine/services/tsyringe';
import type { Class } from '../../engine/support/classes';
import type { ProviderEntry } from './entries';

/** The user's container as one app sees it: with that app's entries, and with its own instances where they must differ. */
export class ProvidedContainer extends (rootContainer.constructor as typeof InternalContainer) {
  /** The tokens of the entries that something has looked for. */
  readonly usedTokens = new Set<unknown>();
  readonly #parent: InternalContainer;
  readonly #entries: ReadonlyMap<unknown, ProviderEntry>;
  readonly #sharesNothing: boolean;
  /** What this app uses for each of the parent's. It fills on demand, as files that load later register more. */
  readonly #registrations = new WeakMap<Registration, Registration>();

  constructor(parent: DependencyContainer, entries: ReadonlyMap<unknown, ProviderEntry>, sharesNothing: boolean) {
    super(internals(parent));
    this.#parent = internals(parent);
    this.#entries = entries;
    this.#sharesNothing = sharesNothing;
    this.interceptors = this.#parent.interceptors;
    if (!sharesNothing) this.disposables = this.#parent.disposables;
    for (const [token, { registration }] of entries) this._registry.setAll(token, [registration]);
  }

  /** The entries that go into a parameter through any chain of constructors, dependencies first. */
  listEntries(parameter: unknown, visited = new Set<unknown>()): ProviderEntry[] {
    const dependency = toDependency(parameter);
    const token = unwrapDelay(dependency.token)?.() ?? dependency.token;
    if (token === undefined || visited.has(token)) return [];
    visited.add(token);
    const entry = this.#entries.get(token);
    const registrations = entry ? [entry.registration] : this.#parent.getAllRegistrations(token);
    const parameters = registrations?.flatMap(listParameters) ?? listConstructorTokens(token);
    const found = [dependency.transform, ...parameters].flatMap((each) => this.listEntries(each, visited));
    return entry ? [...found, entry] : found;
  }

  override getRegistration(token: unknown): Registration | null {
    return this.#entries.get(token)?.registration ?? this.#adopt(this.#parent.getRegistration(token));
  }

  override getAllRegistrations(token: unknown): Registration[] | null {
    const entry = this.#entries.get(token);
    if (!entry) return this.#parent.getAllRegistrations(token)?.map((each) => this.#adopt(each)!) ?? null;
    this.usedTokens.add(token);
    return [entry.registration];
  }

  /** tsyringe gives a child its own scoped services only for the registrations of the container that makes it. */
  override createChildContainer(): InternalContainer {
    const child = this.#parent.createChildContainer();
    child.parent = this;
    for (const token of this.#entries.keys()) child._registry.setAll(token, []);
    return child;
  }

  /** What a factory of tsyringe's resolves shows only when it runs, so any of them may lead to an entry. */
  #mayTakeEntry(parameter: unknown): boolean {
    const visited = new Set<unknown>();
    if (this.listEntries(parameter, visited).length > 0) return true;
    const registrations = [...visited].flatMap((token) => this.#parent.getAllRegistrations(token) ?? []);
    return this.#entries.size > 0 && registrations.some(({ provider }) => provider.useFactory);
  }

  /** A registration holds its instance. One that is built on this app's entries would carry them to the next app. */
  #adopt(registration: Registration | null): Registration | null {
    if (!registration || registration.options.lifecycle === Lifecycle.Transient) return registration;
    let adopted = this.#registrations.get(registration);
    if (!adopted) {
      const isOwn = this.#sharesNothing || listParameters(registration).some((each) => this.#mayTakeEntry(each));
      adopted = isOwn ? { provider: registration.provider, options: registration.options } : registration;
      this.#registrations.set(registration, adopted);
    }
    return adopted;
  }
}

function listParameters({ provider: { useClass, useToken } }: Registration): unknown[] {
  return typeof useClass === 'function' ? listConstructorTokens(useClass) : [useClass ?? useToken];
}

function listConstructorTokens(type: unknown): unknown[] {
  return typeof type === 'function' ? readConstructor(type as Class).parameters.map(({ token }) => token) : [];
}
