import { fault } from '../../engine/errors/faults';
import type { ChildScope } from '../../engine/services/child-scope';
import { hasHooks } from '../../engine/services/hooks';
import type { Scopes } from '../../engine/services/scopes';
import { describeToken, findHelper, type Factory } from '../../engine/services/tsyringe';
import { debug } from '../../engine/support/debug';
import { ignore, isThenable } from '../../engine/support/promises';
import { CallRecorder, type FactoryCall, type ResolveRecord, type ResultRecord } from './call-recorder';
import { CacheScope, StartScope } from './factory-scopes';

// A factory may cache its result. If that holds the Context or a scoped service, a later request would see an earlier
// one's. So each call is recorded, and a result that proves to be cached is then
// - resolved anew for each request, if it is itself a scoped service;
// - refused, if it holds something that its request has used too;
// - shared otherwise.
// `instanceCachingFactory` is known to cache. Any other factory shows it by giving the same result again.

/** What one factory has been seen to do. */
interface FactoryHistory {
  /** `undefined` until it has shown whether it hands one result to every container. */
  caches?: boolean;
  /** For each object that it has given, how it first made it. */
  readonly records: WeakMap<object, ResultRecord>;
  /** Texts and numbers can be equal by chance, so only a first one that never changes counts as cached. */
  primitive?: { readonly value: unknown; readonly record: ResultRecord } | 'varies';
  readonly recorders: WeakMap<ChildScope, CallRecorder>;
  /** The token at which a call was interrupted. Some caches give `undefined` ever after. */
  failedToken?: unknown;
}

const PER_REQUEST_FIX = 'Use instancePerContainerCachingFactory, which caches for one request.';

/** A factory's cache is the same in every app that uses the factory. */
const histories = new WeakMap<Factory, FactoryHistory>();

/** One factory, as one scope calls it. */
export class GuardedFactory {
  readonly #factory: Factory;
  readonly #scope: ChildScope;
  readonly #scopes: Scopes;
  readonly #getName: () => string;
  readonly #history: FactoryHistory;
  readonly #recorder: CallRecorder;

  constructor(factory: Factory, scope: ChildScope, scopes: Scopes, getName: () => string) {
    this.#factory = factory;
    this.#scope = scope;
    this.#scopes = scopes;
    this.#getName = getName;
    this.#history = histories.get(factory) ?? { records: new WeakMap(), recorders: new WeakMap() };
    histories.set(factory, this.#history);
    this.#recorder = this.#history.recorders.get(scope) ?? new CallRecorder(scope);
    this.#history.recorders.set(scope, this.#recorder);
  }

  call(): unknown {
    const history = this.#history;
    const helper = findHelper(this.#factory);
    if (helper === 'instanceCaching' && !history.caches) return this.#fillCache();
    try {
      const value = this.#callAndCompare();
      return value === undefined && history.failedToken !== undefined ? this.#recoverFromInterruption() : value;
    } catch (error) {
      const { failedToken } = this.#recorder;
      if (this.#scope instanceof StartScope && this.#scope.needsRequest) history.failedToken ??= failedToken;
      // This helper also caches `undefined` when a constructor throws in a request.
      if (helper === 'predicateAware') history.failedToken = failedToken ?? history.failedToken;
      throw error;
    }
  }

  /** Whether the factory, which has just run in this scope, gives everyone the same result. It may be called again. */
  isCaching(): boolean {
    const { lastCall } = this.#recorder;
    if (this.#history.caches === undefined && lastCall) this.#testForCaching(lastCall);
    return this.#history.caches === true;
  }

  /** For a factory that gives `undefined` after an earlier call of it was interrupted. */
  #recoverFromInterruption(): unknown {
    if (findHelper(this.#factory) === 'predicateAware') return this.#scope.container.resolve(this.#history.failedToken);
    // It has run to its end, so `undefined` is what it means to give.
    if (this.#recorder.lastCall!.observations.length > 0) return undefined;
    // It never runs again, as with lodash's `once`. At start, this throws that the class needs a request.
    this.#scope.allowScoped();
    const problem = `The factory of ${this.#getName()} runs only once, and needs a request`;
    throw fault('ERR_SERVICE', problem, undefined, PER_REQUEST_FIX);
  }

  /** The first call of an `instanceCachingFactory`. */
  #fillCache(): unknown {
    const cacheScope = new CacheScope(this.#scope);
    try {
      const { value, record } = new CallRecorder(cacheScope).call(this.#factory);
      if (value === undefined || value === null) return value;
      // At start, asking for the Context makes an async factory reject, and nobody may await it.
      if (cacheScope.hasTakenContext && isThenable(value)) value.then(ignore, ignore);

      record.recorderId = this.#recorder.id;
      this.#history.caches = true;
      remember(this.#history, value, record);
      const decision = this.#decide(record, record.resolves, !cacheScope.hasTakenContext);
      if (decision === 'share') {
        cacheScope.keep();
        this.#scopes.app.onBuilt(value);
      }
      if (decision !== 'resolve anew') return value;
      // Not even this request gets the cached one, whose scoped services are not the request's.
      record.recorderId = undefined;
      return record.substitute!(this.#scope);
    } finally {
      cacheScope.leave();
    }
  }

  /** Calls the factory, and looks whether it has given that result before. */
  #callAndCompare(): unknown {
    const call = this.#recorder.call(this.#factory);
    const { value } = call;
    if (value === undefined || value === null) return value;
    const first = recall(this.#history, call);
    if (!first) this.#onNewResult(call);
    if (!first || first.recorderId === this.#recorder.id) return value;

    if (!first.isShared && !first.substitute) {
      // The result holds whatever its factory resolved the first time and not this time.
      const held = first.resolves.slice(call.observations.length);
      const holdsDisposed = held.some(({ hasDisposables, usages }) => hasDisposables && usages.length > 0);
      if (held.length > 0) this.#history.caches = true;
      this.#decide(first, held, !holdsDisposed);
    }
    if (first.substitute) return first.substitute(this.#scope);
    this.#scopes.app.onBuilt(value);
    return value;
  }

  #onNewResult(call: FactoryCall): void {
    const { value, record, observations } = call;
    const scope = this.#scope;
    remember(this.#history, value, record);
    if (scope instanceof StartScope) {
      // An async factory that was interrupted rejects, and nobody will await it.
      if (scope.needsRequest && isThenable(value)) value.then(ignore, ignore);
      scope.onBuilt(value);
    }

    // The next request would show too late that the factory caches: with no hook run, or after disposing.
    const hasUnknownHooks = hasHooks(value) && !this.#scopes.hooks.has(value);
    const hasOwnDisposables = observations.some(
      ({ usages, disposables }) => usages.length === 0 && disposables.length > 0,
    );
    if (this.#history.caches === false || !(hasUnknownHooks || hasOwnDisposables)) return;
    if (!(scope instanceof StartScope)) this.#testForCaching(call);
    else if (scope.state === 'open') scope.checksBeforeDisposal.push(() => this.#testForCaching(call));
  }

  /** Calls the factory again. If it gives the same result and that may be shared, what it holds becomes the app's. */
  #testForCaching(call: FactoryCall): void {
    const repeated = this.#recorder.replay(this.#factory, call);
    this.#history.caches ||= repeated !== undefined;
    if (repeated === undefined) return;
    if (this.#decide(call.record, call.record.resolves.slice(repeated), true) !== 'share') return;
    const { app } = this.#scopes;
    for (const disposable of call.observations.slice(repeated).flatMap(({ disposables }) => disposables)) {
      this.#scope.container.built.delete(disposable);
      app.container.built.add(disposable);
    }
    app.onBuilt(call.value);
  }

  /**
   * Decides what other requests get for a cached result, and notes it in the record.
   * @param held what the factory resolved into the result
   * @param mayShare false if the result is known to be unfit for other requests
   */
  #decide(
    record: ResultRecord,
    held: readonly ResolveRecord[],
    mayShare: boolean,
  ): 'resolve anew' | 'refuse' | 'share' {
    const name = this.#getName();
    if (!findHelper(this.#factory)) debug('guess: the factory of %s caches, by a result that came again', name);
    const usages = held.flatMap((each) => each.usages);
    const [only] = held;
    if (held.length === 1 && only?.isResult && usages.length > 0) {
      record.substitute = createResolver(only.token);
      this.#warn(
        `${describeToken(only.token)}, which belongs to one request`,
        'Each request gets its own. Turn the caching off.',
      );
      return 'resolve anew';
    }

    const isUsedByRequest = usages.some((usage) => usage.count > usages.filter((each) => each === usage).length);
    if (isUsedByRequest || !mayShare) {
      record.substitute = createRefusal(name);
      return 'refuse';
    }

    record.isShared = true;
    for (const usage of usages) usage.isKept = true;
    if (usages.length > 0) this.#warn('an object that keeps a ContainerScoped service for good', PER_REQUEST_FIX);
    return 'share';
  }

  #warn(cached: string, fix: string): void {
    const label = this.#getName();
    const problem = `The factory of ${label} caches ${cached}`;
    this.#scopes.logger.warnOf({ code: 'WARN_SHARED_SERVICE', problem, places: [{ label }], fix });
  }
}

// These two are no closures of the class, which would keep its request alive.

function createResolver(token: unknown): (scope: ChildScope) => unknown {
  return (scope) => scope.container.resolve(token);
}

function createRefusal(name: string): () => never {
  return () => {
    const problem = `The factory of ${name} has cached a value that holds another request's services`;
    throw fault('ERR_SERVICE', problem, undefined, PER_REQUEST_FIX);
  };
}

function remember(history: FactoryHistory, value: unknown, record: ResultRecord): void {
  if (Object(value) === value) history.records.set(value as object, record);
  else history.primitive = history.primitive === undefined || history.caches ? { value, record } : 'varies';
}

/** The record of an earlier call that gave the same result. */
function recall(
  { records, primitive }: FactoryHistory,
  { value, observations }: FactoryCall,
): ResultRecord | undefined {
  if (Object(value) === value) return records.get(value as object);
  const hasUsedRequest = observations.some(({ usages }) => usages.length > 0);
  const isSame = typeof primitive === 'object' && Object.is(primitive.value, value);
  return isSame && !hasUsedRequest ? primitive.record : undefined;
}
