import type { DependencyContainer } from 'tsyringe';
import type { ChildScope, Observation, Usage } from '../../engine/services/child-scope';
import type { Factory } from '../../engine/services/tsyringe';
import { ignore, isThenable } from '../../engine/support/promises';

/** One `resolve` of a factory. It holds nothing of the request. */
export interface Step {
  readonly token: unknown;
  readonly taken: readonly Usage[];
  readonly hasDisposables: boolean;
  /** The factory returned the very thing that this gave it. */
  readonly isResult: boolean;
}

/** Where a result came from. It lasts as long as the result does. */
export interface Origin {
  /** Stands for the scope, which it must not keep alive. */
  viewId: symbol | undefined;
  readonly steps: Step[];
  /** The result serves every request, and so does the container that it may hold. */
  isShared?: boolean;
  /** What other requests get in the place of a result that belongs to the first. */
  replace?: (scope: ChildScope) => unknown;
}

export interface FactoryCall {
  readonly value: unknown;
  readonly origin: Origin;
  readonly observations: readonly Observation[];
}

/** The container that one factory gets in one scope. It shows what the factory resolves. */
export class FactoryView {
  readonly id = Symbol();
  readonly container: DependencyContainer;
  lastCall: FactoryCall | undefined;
  /** That of the last `resolve` that threw. */
  failedToken: unknown;
  readonly #scope: ChildScope;
  /** Set while the factory runs. */
  #resolved: (Observation & { token: unknown })[] | undefined;

  constructor(scope: ChildScope) {
    this.#scope = scope;
    const current = (): DependencyContainer => {
      const isOver = scope.state === 'disposing' || scope.state === 'disposed' || this.lastCall?.origin.isShared;
      return (isOver ? scope.services.app : scope).container.asPublic;
    };
    this.container = createContainerView(current, (token, resolve) => this.#watch(token, resolve));
  }

  call(factory: Factory): FactoryCall {
    const outer = this.#resolved;
    const observations: (Observation & { token: unknown })[] = [];
    this.lastCall = undefined;
    this.#resolved = observations;
    try {
      const value = factory(this.container);
      const steps = observations.map((each) => toStep(each.token, each, value));
      this.lastCall = { value, observations, origin: { viewId: this.id, steps } };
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
  askAgain(factory: Factory, { value, observations }: FactoryCall): number | undefined {
    let asked = 0;
    const replay = (): unknown => {
      asked++;
      if (asked >= observations.length) throw new Error('This call only shows whether the factory caches its result.');
      return observations[asked - 1]!.value;
    };
    try {
      const again = factory(createContainerView(() => this.container, replay));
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
      else if (pending) pending.origin.steps.push(toStep(token, observation, pending.value));
      return observation.value;
    } catch (error) {
      this.failedToken = token;
      throw error;
    }
  }
}

function toStep(token: unknown, { value, taken, disposables }: Observation, result: unknown): Step {
  return { token, taken, hasDisposables: disposables.length > 0, isResult: value === result };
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
