import type { DependencyContainer } from 'tsyringe';
import type { ChildScope, Observation, Usage } from '../../engine/services/child-scope';
import type { Factory } from '../../engine/services/tsyringe';
import { ignore, isThenable } from '../../engine/support/promises';

/** One `resolve` of a factory. It holds nothing of the request. */
export interface ResolveRecord {
  readonly token: unknown;
  readonly usages: readonly Usage[];
  readonly hasDisposables: boolean;
  /** The factory returned the very thing that this gave it. */
  readonly isResult: boolean;
}

/** How a factory made one result, and what has been decided about it. It lasts as long as the result does. */
export interface ResultRecord {
  /** Stands for the scope that the result was made for, which the record must not keep alive. */
  recorderId: symbol | undefined;
  readonly resolves: ResolveRecord[];
  /** The result serves every request, and so does the container that it may hold. */
  isShared?: boolean;
  /** What other requests get in the place of a result that belongs to the first. */
  substitute?: (scope: ChildScope) => unknown;
}

type TokenObservation = Observation & { readonly token: unknown };

export interface FactoryCall {
  readonly value: unknown;
  readonly record: ResultRecord;
  readonly observations: readonly Observation[];
}

/** Calls one factory in one scope, with a container that records what the factory resolves. */
export class CallRecorder {
  readonly id = Symbol();
  readonly container: DependencyContainer;
  lastCall: FactoryCall | undefined;
  /** The token of the last `resolve` that threw. */
  failedToken: unknown;
  readonly #scope: ChildScope;
  /** Set while the factory runs. */
  #resolved: TokenObservation[] | undefined;

  constructor(scope: ChildScope) {
    this.#scope = scope;
    // A result may keep its container. Once the request is over or the result is shared, that leads to the app's.
    const current = (): DependencyContainer => {
      const isOver = scope.state === 'disposing' || scope.state === 'disposed' || this.lastCall?.record.isShared;
      return (isOver ? scope.services.app : scope).container.asPublic;
    };
    this.container = createContainerView(current, (token, resolve) => this.#watch(token, resolve));
  }

  call(factory: Factory): FactoryCall {
    const outer = this.#resolved;
    const observations: TokenObservation[] = [];
    this.lastCall = undefined;
    this.#resolved = observations;
    try {
      const value = factory(this.container);
      const resolves = observations.map((each) => recordResolve(each.token, each, value));
      this.lastCall = { value, observations, record: { recorderId: this.id, resolves } };
      return this.lastCall;
    } finally {
      this.#resolved = outer;
    }
  }

  /**
   * Asks the factory again, to see whether it has kept its result. Nothing is built: it gets its earlier answers, and
   * is interrupted if it gets as far as the last of them.
   * @returns how many of them it needed to give the same result, or nothing if it makes a new one
   */
  replay(factory: Factory, { value, observations }: FactoryCall): number | undefined {
    let asked = 0;
    const answer = (): unknown => {
      asked++;
      if (asked >= observations.length) throw new Error('This call only shows whether the factory caches its result.');
      return observations[asked - 1]!.value;
    };
    try {
      const again = factory(createContainerView(() => this.container, answer));
      if (again === value) return asked;
      if (isThenable(again)) again.then(ignore, ignore);
      return undefined;
    } catch {
      return undefined;
    }
  }

  #watch(token: unknown, resolve: () => unknown): unknown {
    // What an async factory resolves after an await goes into its result too.
    const pending = this.lastCall?.value instanceof Promise && this.#scope.state === 'open' && this.lastCall;
    if (!this.#resolved && !pending) return resolve();
    try {
      const observation = this.#scope.observe(resolve);
      if (this.#resolved) this.#resolved.push({ ...observation, token });
      else if (pending) pending.record.resolves.push(recordResolve(token, observation, pending.value));
      return observation.value;
    } catch (error) {
      this.failedToken = token;
      throw error;
    }
  }
}

function recordResolve(token: unknown, { value, usages, disposables }: Observation, result: unknown): ResolveRecord {
  return { token, usages, hasDisposables: disposables.length > 0, isResult: value === result };
}

/**
 * A container that passes everything on to another, which may change.
 * @param onResolve runs in the place of `resolve` and `resolveAll`
 */
function createContainerView(
  current: () => DependencyContainer,
  onResolve: (token: unknown, resolve: () => unknown) => unknown,
): DependencyContainer {
  return new Proxy({} as DependencyContainer, {
    get(_, key) {
      const member: unknown = Reflect.get(current(), key);
      if (typeof member !== 'function') return member;
      return (...args: unknown[]): unknown => {
        const container = current();
        const call = (): unknown => Reflect.apply(Reflect.get(container, key) as () => unknown, container, args);
        return key === 'resolve' || key === 'resolveAll' ? onResolve(args[0], call) : call();
      };
    },
  });
}
