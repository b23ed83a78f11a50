import { container as rootContainer, type DependencyContainer } from 'tsyringe';
import type { InnerHost } from '../../core/app/plugin';
import { fault, Faults } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import type { Providers } from '../../engine/services/providers';
import type { Scopes } from '../../engine/services/scopes';
import type { Class } from '../../engine/support/classes';
import { logError } from '../../engine/support/logger';
import { ignore } from '../../engine/support/promises';
import { getMessage } from '../../engine/support/thrown';
import { readEntries, type ProviderEntry } from './entries';
import { ProvidedContainer } from './provided-container';

/** Serves the app options `provide` and `overrides`. */
export function addProviders(host: InnerHost): void {
  const { provide = [], overrides, container: parent = rootContainer } = host.options;
  const faults = new Faults();
  const provided = readEntries('provide', provide, faults);
  const replacing = readEntries('overrides', overrides ?? [], faults);
  faults.throwIfAny();

  // An override takes the place in the order of the entry that it replaces. The others come first, as the container does.
  const added = [...replacing].filter(([token]) => !provided.has(token));
  const entries = new Map([...added, ...provided, ...replacing]);
  const container = new ProvidedContainer(parent, entries, overrides !== undefined);
  const services = [...provided.keys()].filter((token) => entries.get(token)!.registration.provider.useClass);
  host.chooseContainer(() => container as unknown as DependencyContainer);
  host.onScopes((scopes) => {
    if (entries.size === 0) return;
    const providers = new AppProviders(scopes, container, entries, services);
    scopes.providers = providers;

    host.onService((type) => {
      if (providers.isWaiting) providers.deferredClasses.add(type);
    });
  });
  host.onPlanned((_, { isComplete }) => {
    for (const [token, { name }] of isComplete ? added : []) {
      if (container.usedTokens.has(token) || parent.isRegistered(token as string, true)) continue;
      host.warn({
        code: 'WARN_ARGUMENT',
        problem: `The override of ${name} replaces nothing: it is not provided or registered, and no class takes it`,
        places: [{ label: 'The app option "overrides"' }],
        fix: 'Use the token that the app asks for. To add a service, put it in "provide".',
      });
    }
  });
}

/** Makes the entries of one app at its start, and disposes them at its close. */
class AppProviders implements Providers {
  readonly services: readonly unknown[];
  readonly deferredClasses = new Set<Class>();
  isWaiting: boolean;
  readonly #scopes: Scopes;
  readonly #container: ProvidedContainer;
  readonly #entries: ReadonlyMap<unknown, ProviderEntry>;
  readonly #deferred: (() => void)[] = [];
  /** The list's order, but with each entry after those that it takes. */
  readonly #order = new Set<ProviderEntry>();
  #making: Promise<void> | undefined;
  #stopping: Promise<void> | undefined;

  constructor(scopes: Scopes, container: ProvidedContainer, entries: Map<unknown, ProviderEntry>, services: unknown[]) {
    this.#scopes = scopes;
    this.#container = container;
    this.#entries = entries;
    this.services = services;
    this.isWaiting = [...entries.values()].some(({ factory }) => factory);
  }

  defer(work: () => void): void {
    this.#deferred.push(work);
  }

  async startAll(): Promise<void> {
    // A factory may call `app.fetch`, which must find the start under way.
    this.#making = Promise.resolve().then(() => this.#makeAll());
    await this.#making;
    await this.#scopes.hooks.startAll();
  }

  stop(): Promise<void> {
    this.#stopping ??= this.#stopAll();
    return this.#stopping;
  }

  async #makeAll(): Promise<void> {
    for (const [token, entry] of this.#entries) {
      if (this.#stopping) throw new RouterError('ERR_START', `${entry.name} cannot start, as the app has stopped.`);
      if (entry.factory) await this.#runFactory(entry);
      if (entry.isMade) this.#scopes.app.onBuilt(entry.read());
      this.#addToOrder(token);
    }
    this.isWaiting = false;
    const faults = new Faults();
    for (const work of this.#deferred.splice(0)) faults.attempt(work);
    faults.throwIfAny();
  }

  async #stopAll(): Promise<void> {
    await this.#making?.catch(ignore);
    await this.#scopes.hooks.stop();
    for (const token of this.#entries.keys()) this.#addToOrder(token);
    for (const entry of [...this.#order].reverse()) {
      try {
        if (entry.isMade) await entry.dispose?.(entry.read());
      } catch (error) {
        logError(this.#scopes.logger, error, `Disposing ${entry.name} failed`);
      }
    }
  }

  /** A class that waits for a later factory has no place yet. */
  #addToOrder(token: unknown): void {
    const entries = this.#container.listEntries(token);
    if (entries.some(({ factory, isMade }) => factory && !isMade)) return;
    for (const entry of entries) this.#order.add(entry);
  }

  async #runFactory(entry: ProviderEntry): Promise<void> {
    const place = { label: `The factory of ${entry.name}` };
    const { container } = this.#scopes.app;
    const resolve = (token: unknown): unknown => {
      // The walk tells tsyringe what classes without type metadata take. A fault shows as the token is resolved.
      new Faults().attempt(() => this.#scopes.explore([token], () => place));
      this.#addToOrder(token);
      return container.resolve(token);
    };
    const view = new Proxy(container.asPublic, {
      get(target, key): unknown {
        const member: unknown = Reflect.get(target, key);
        if (key === 'resolve') return resolve;
        return typeof member === 'function' ? member.bind(target) : member;
      },
    });
    try {
      entry.registration.provider.useValue = await entry.factory!(view);
    } catch (cause) {
      throw fault('ERR_START', `${place.label} failed: ${getMessage(cause)}`, undefined, '', { cause });
    }
  }
}
