import { Lifecycle, type DependencyContainer } from 'tsyringe';
import { fault, type Place } from '../errors/faults';
import { Context } from '../http/context';
import type { Class } from '../support/classes';
import { constructorInfo } from './constructor-info';
import { declareInjectable, isShared, registrationsOf, type Registration } from './container';
import { listValueProperties } from './order';
import { tokenName } from './signature';

/** What a dependency asks of whoever resolves it. Each level includes those before it. */
export const Need = {
  /** The same object every time: it can be resolved once. */
  nothing: 0,
  /** A new object each time. */
  resolving: 1,
  /** Scoped or disposable: a per-request controller resolves it in a child container. */
  scope: 2,
  /** It takes the Context, so it exists only within a request. */
  request: 3,
} as const;

interface Descriptor {
  readonly token: unknown;
  readonly multiple?: boolean;
  readonly isOptional?: boolean;
  readonly transform?: unknown;
}

export function isDisposable(type: Class): boolean {
  const { dispose } = type.prototype as { dispose?: unknown };
  return typeof dispose === 'function' && dispose.length === 0;
}

/** Follows a service's dependencies without building any, so that a fault shows at start and has no side effects. */
export class DependencyWalk {
  readonly #container: DependencyContainer;
  readonly #place: () => Place;
  readonly #seen = new Map<Class, number>();
  #trail: unknown[];

  constructor(container: DependencyContainer, user: Class | undefined, place: () => Place) {
    this.#container = container;
    this.#place = place;
    this.#trail = user ? [user] : [];
  }

  needOf(wanted: unknown): number {
    const descriptor = (
      typeof wanted === 'object' && wanted !== null && 'token' in wanted ? wanted : { token: wanted }
    ) as Descriptor;
    const { token, multiple, isOptional, transform } = descriptor;
    if (transform) {
      return Math.max(Need.resolving, this.needOf(transform), this.needOf({ ...descriptor, transform: undefined }));
    }
    if (token === Context) return Need.request;
    if (typeof token === 'object' && token !== null && 'wrap' in token) {
      return this.#delayed((token.wrap as () => unknown)());
    }

    const registrations = registrationsOf(this.#container, token).slice(multiple ? 0 : -1);
    // Whoever gets a list may change it.
    const least = multiple ? Need.resolving : Need.nothing;
    if (registrations.length > 0) return Math.max(least, ...registrations.map((each) => this.#registered(token, each)));
    if (typeof token === 'function') return this.#built(token as Class);
    if (isOptional) return least;
    if (token === undefined) {
      this.#refuse(
        'A service is undefined',
        token,
        "Two files may import each other: use tsyringe's delay(() => Service).",
      );
    }
    const name = typeof token === 'string' ? `'${token}'` : 'token';
    return this.#refuse(
      `Nothing is registered as "${tokenName(token)}"`,
      token,
      `Call container.register(${name}, ...) before the app is made.`,
    );
  }

  /** `delay` exists to allow a circle, so one that passes through it is no fault. */
  #delayed(token: unknown): number {
    const trail = this.#trail;
    this.#trail = trail.map(tokenName);
    const need = this.needOf(token);
    this.#trail = trail;
    return need;
  }

  #registered(token: unknown, registration: Registration): number {
    const { provider, options, instance } = registration;
    const shared = isShared(registration);
    // What a factory resolves cannot be seen.
    if (provider.useFactory) return shared ? Need.nothing : Need.scope;
    if ('useValue' in provider || (shared && instance !== undefined)) return Need.nothing;
    const need =
      typeof provider.useClass === 'function'
        ? this.#built(provider.useClass as Class)
        : this.needOf(provider.useClass ?? provider.useToken);
    if (!shared) return Math.max(need, options.lifecycle === Lifecycle.ContainerScoped ? Need.scope : Need.nothing);
    if (need < Need.request) return Need.nothing;
    const fix = 'Make it @injectable() or @scoped(Lifecycle.ContainerScoped), or pass the values to its methods.';
    return this.#refuse(
      `The singleton ${tokenName(token)} depends on the Context, which belongs to one request`,
      token,
      fix,
    );
  }

  #built(type: Class): number {
    if (this.#trail.includes(type)) {
      this.#refuse(`${type.name} depends on itself`, type, "Break the circle with tsyringe's delay(() => Service).");
    }
    if (this.#seen.has(type)) return this.#seen.get(type)!;
    this.#seen.set(type, Need.resolving);
    const tokens = this.#tokensOf(type);
    this.#trail.push(type);
    const need = Math.max(
      isDisposable(type) ? Need.scope : Need.resolving,
      ...tokens.map((token) => this.needOf(token)),
    );
    this.#trail.pop();
    this.#seen.set(type, need);
    return need;
  }

  #tokensOf(type: Class): unknown[] {
    const { positions, hasTypes } = constructorInfo(type);
    if (listValueProperties(type).length > 0 || positions.some(({ value }) => value)) {
      this.#refuse(
        `The service ${type.name} asks for request values, which only controllers, pages and middleware get`,
        type,
        'Take the Context in its constructor.',
      );
    }
    const needed = positions.slice(
      0,
      positions.findLastIndex(({ token, optional }) => token !== undefined || !optional) + 1,
    );
    const unknown = needed.findIndex(({ token }) => token === undefined);
    if (unknown >= 0) {
      const fix = hasTypes
        ? 'Its type is no class: add @inject(token), or @inject(delay(() => Service)) if two files import each other.'
        : `${type.name} has no type metadata. List what it takes, as in static inject = [Database], or add @injectable() and compile with "emitDecoratorMetadata".`;
      this.#refuse(`Nothing says what parameter ${unknown + 1} of the constructor of ${type.name} takes`, type, fix);
    }
    const tokens = needed.map(({ token }) => token);
    if (positions.length > 0) declareInjectable(type, tokens);
    return tokens;
  }

  #refuse(problem: string, token: unknown, fix: string): never {
    throw fault(
      'ERR_SERVICE',
      `${problem} (${[...this.#trail, token].map(tokenName).join(' > ')})`,
      this.#place(),
      fix,
    );
  }
}
