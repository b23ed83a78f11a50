import type { Context } from '../../engine/http/context';
import { ChildScope } from '../../engine/services/child-scope';

// The scopes in which a factory runs apart from any request.

const NO_REQUEST = "The Context and ContainerScoped services exist only in a request. Use scope: 'request'.";

/** Builds a class at start, to find out whether the factories behind it need a request. If not, it is kept. */
export class StartScope extends ChildScope {
  /** Set even if a factory catches the error. */
  needsRequest = false;
  /** The `delay` tokens met so far. What they stand for is built only when it is used. */
  readonly delayedTokens = new Set<unknown>();
  /** These matter only if what the scope has built is disposed, and run before that. */
  readonly checksBeforeDisposal: (() => void)[] = [];

  getContext(): never {
    return this.demandRequest();
  }

  override allowScoped(): void {
    this.demandRequest();
  }

  onBuilt(instance: unknown): void {
    this.services.app.onBuilt(instance);
  }

  onDelayed(token: unknown): void {
    if (this.state === 'open') this.delayedTokens.add(token);
  }

  /** Stops the build, with the finding that the class needs a request. */
  demandRequest(): never {
    this.needsRequest = true;
    throw new Error(NO_REQUEST);
  }
}

/** Where `instanceCachingFactory` makes its result: with scoped services of its own, so that it keeps none of a request's. */
export class CacheScope extends ChildScope {
  hasTakenContext = false;
  #owner: ChildScope | undefined;

  constructor(owner: ChildScope) {
    super(owner.services);
    this.#owner = owner;
  }

  getContext(): Context {
    if (!this.#owner) throw new Error(NO_REQUEST);
    this.hasTakenContext = true;
    return this.#owner.takeContext();
  }

  onBuilt(instance: object): void {
    this.services.app.onBuilt(instance);
  }

  /** Unless it has been kept, what it has built is disposed with the scope that asked. */
  leave(): void {
    for (const disposable of this.state === 'kept' ? [] : this.disposables) this.#owner!.addDisposable(disposable);
    this.#owner = undefined;
  }
}
