import { fault } from '../../engine/errors/faults';
import type { AppLogger } from '../../engine/errors/warnings';
import type { AppScope } from '../../engine/services/app-scope';
import type { ChildScope } from '../../engine/services/child-scope';
import { hasHooks, type HookRunner } from '../../engine/services/hooks';
import { describeToken, type Factory, type Registration } from '../../engine/services/tsyringe';
import { ignore, isThenable } from '../../engine/support/promises';
import { CacheScope } from './cache-scope';
import { FactoryView, type FactoryCall, type Origin, type Step } from './call-recorder';
import { TrialScope } from './factory-scopes';
import { findHelper } from './helpers';

/** What one factory has been seen to do. */
interface History {
  /** `undefined` until it has shown whether it hands one result to every container. */
  caches?: boolean;
  /** The call that first gave each object. */
  readonly origins: WeakMap<object, Origin>;
  /** A text or number is equal to others by chance, so only a first one that never changes is taken for cached. */
  primitive?: { readonly value: unknown; readonly origin: Origin } | 'varies';
  readonly views: WeakMap<ChildScope, FactoryView>;
  /** What a trial interrupted it at. Some caches give `undefined` ever after. */
  failedToken?: unknown;
}

export interface FactoryHost {
  readonly app: AppScope;
  readonly hooks: HookRunner;
  readonly logger: AppLogger;
  describe(registration: Registration): string;
}

const PER_REQUEST_FIX = 'Use instancePerContainerCachingFactory, which caches for one request.';

/** A factory's cache is the same in every app that uses the factory. */
const histories = new WeakMap<Factory, History>();

/**
 * Calls a factory once for each resolve, and sees to it that a cached result never carries one request's services to
 * another. `instanceCachingFactory` is known to cache. Any other factory shows it by giving the same result again.
 */
export class Factories {
  readonly #host: FactoryHost;

  constructor(host: FactoryHost) {
    this.#host = host;
  }

  call(registration: Registration, scope: ChildScope): unknown {
    const factory = registration.provider.useFactory!;
    const helper = findHelper(factory);
    // Neither can outlive the request.
    if (helper === 'perContainer' || scope.container.owns(registration)) return factory(scope.container.asPublic);

    const history = histories.get(factory) ?? { origins: new WeakMap(), views: new WeakMap() };
    histories.set(factory, history);
    const view = history.views.get(scope) ?? new FactoryView(scope);
    history.views.set(scope, view);
    if (helper === 'instanceCaching' && !history.caches) return this.#fillCache(registration, history, view, scope);

    try {
      const value = this.#callAndCompare(registration, history, view, scope);
      if (value !== undefined || history.failedToken === undefined) return value;
      if (helper === 'predicateAware') return scope.container.resolve(history.failedToken);
      if (view.lastCall!.observations.length > 0) return value;
      // As lodash's `once` does. In another trial, this tells that the class needs a request.
      scope.allowScoped();
      const problem = `The factory of ${this.#host.describe(registration)} runs only once, and needs a request`;
      throw fault('ERR_SERVICE', problem, undefined, PER_REQUEST_FIX);
    } catch (error) {
      if (scope instanceof TrialScope && scope.needsRequest) history.failedToken ??= view.failedToken;
      // It also keeps `undefined` when a constructor throws in a request.
      if (helper === 'predicateAware') history.failedToken = view.failedToken ?? history.failedToken;
      throw error;
    }
  }

  /** Whether a factory that has just run in this scope gives everyone the same result. It may have to be asked again. */
  isCaching(registration: Registration, scope: ChildScope): boolean {
    const history = histories.get(registration.provider.useFactory!);
    const view = history?.views.get(scope);
    if (history?.caches === undefined && view?.lastCall) {
      this.#askAgain(registration, history!, view, view.lastCall, scope);
    }
    return history?.caches === true;
  }

  #fillCache(registration: Registration, history: History, view: FactoryView, scope: ChildScope): unknown {
    const cacheScope = new CacheScope(scope);
    try {
      const { value, origin } = new FactoryView(cacheScope).call(registration.provider.useFactory!);
      if (value === undefined || value === null) return value;
      // In a trial, asking for the Context has made it reject, and nobody may await it.
      if (cacheScope.hasTakenContext && isThenable(value)) value.then(ignore, ignore);

      origin.viewId = view.id;
      history.caches = true;
      remember(history, value, origin);
      const verdict = this.#judge(registration, origin, origin.steps, !cacheScope.hasTakenContext);
      if (verdict === 'shared') {
        cacheScope.keep();
        this.#host.app.onBuilt(value);
      }
      if (verdict !== 'replaced') return value;
      // Not even this request gets the cached one, whose scoped services are not the request's.
      origin.viewId = undefined;
      return origin.replace!(scope);
    } finally {
      cacheScope.leave();
    }
  }

  #callAndCompare(registration: Registration, history: History, view: FactoryView, scope: ChildScope): unknown {
    const call = view.call(registration.provider.useFactory!);
    const { value } = call;
    if (value === undefined || value === null) return value;

    const origin = recall(history, call);
    if (!origin) {
      remember(history, value, call.origin);
      scope.onFactoryResult(value);
      const ask = (): void => this.#askAgain(registration, history, view, call, scope);
      if (history.caches !== false && this.#cannotWaitToKnow(call)) scope.beforeDisposal(ask);
      return value;
    }

    if (origin.viewId === view.id) return value;
    if (!origin.isShared && !origin.replace) {
      const skipped = listSkippedSteps(origin, call);
      const isIntact = !skipped.some((step) => step.hasDisposables && step.taken.length > 0);
      if (skipped.length > 0) history.caches = true;
      this.#judge(registration, origin, skipped, isIntact);
    }
    if (origin.replace) return origin.replace(scope);
    this.#host.app.onBuilt(value);
    return value;
  }

  /** The next request would show too late that the factory caches: after disposing, or with no hook run. */
  #cannotWaitToKnow({ value, observations }: FactoryCall): boolean {
    if (hasHooks(value) && !this.#host.hooks.has(value)) return true;
    return observations.some(({ taken, disposables }) => taken.length === 0 && disposables.length > 0);
  }

  #askAgain(
    registration: Registration,
    history: History,
    view: FactoryView,
    call: FactoryCall,
    scope: ChildScope,
  ): void {
    const asked = view.askAgain(registration.provider.useFactory!, call);
    history.caches ||= asked !== undefined;
    if (
      asked === undefined ||
      this.#judge(registration, call.origin, call.origin.steps.slice(asked), true) !== 'shared'
    ) {
      return;
    }
    const { app } = this.#host;
    for (const disposable of call.observations.slice(asked).flatMap(({ disposables }) => disposables)) {
      scope.container.built.delete(disposable);
      app.container.built.add(disposable);
    }
    app.onBuilt(call.value);
  }

  /**
   * Decides what becomes of a cached result.
   * @param held the steps that went into it
   * @param mayShare false if it is known to be unfit for other requests
   */
  #judge(
    registration: Registration,
    origin: Origin,
    held: Step[],
    mayShare: boolean,
  ): 'replaced' | 'refused' | 'shared' {
    const name = this.#host.describe(registration);
    const { logger } = this.#host;
    if (isReplaceable(held)) {
      const { token } = held[0]!;
      origin.replace = createResolver(token);
      const problem = `The factory of ${name} caches ${describeToken(token)}, which belongs to one request`;
      logger.warnOf({
        code: 'WARN_SHARED_SERVICE',
        problem,
        places: [{ label: name }],
        fix: 'Each request gets its own. Turn the caching off.',
      });
      return 'replaced';
    }

    const taken = held.flatMap((step) => step.taken);
    const isSeenByRequest = taken.some((usage) => usage.count > taken.filter((each) => each === usage).length);
    if (isSeenByRequest || !mayShare) {
      origin.replace = createRefusal(name);
      return 'refused';
    }

    origin.isShared = true;
    for (const usage of taken) usage.isKept = true;
    if (taken.length > 0) {
      const problem = `The factory of ${name} caches an object that keeps a ContainerScoped service for good`;
      logger.warnOf({ code: 'WARN_SHARED_SERVICE', problem, places: [{ label: name }], fix: PER_REQUEST_FIX });
    }
    return 'shared';
  }
}

function createResolver(token: unknown): (scope: ChildScope) => unknown {
  return (scope) => scope.container.resolve(token);
}

function createRefusal(name: string): () => never {
  return () => {
    const problem = `The factory of ${name} has cached a value that holds another request's services`;
    throw fault('ERR_SERVICE', problem, undefined, PER_REQUEST_FIX);
  };
}

/** The result is one resolved service of a request, so resolving it again gives another request its own. */
function isReplaceable(held: readonly Step[]): boolean {
  return held.length === 1 && held[0]!.isResult && held[0]!.taken.length > 0;
}

/** A result that comes again holds whatever its factory resolved the first time and not this time. */
function listSkippedSteps(first: Origin, again: FactoryCall): Step[] {
  return first.steps.slice(again.observations.length);
}

function remember(history: History, value: unknown, origin: Origin): void {
  if (isReference(value)) history.origins.set(value, origin);
  else history.primitive = history.primitive === undefined || history.caches ? { value, origin } : 'varies';
}

function recall({ origins, primitive }: History, { value, observations }: FactoryCall): Origin | undefined {
  if (isReference(value)) return origins.get(value);
  const hasAskedRequest = observations.some(({ taken }) => taken.length > 0);
  return typeof primitive === 'object' && Object.is(primitive.value, value) && !hasAskedRequest
    ? primitive.origin
    : undefined;
}

function isReference(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}
