import type { Context } from '../../engine/http/context';
import { ChildScope } from '../../engine/services/child-scope';
import { NO_REQUEST } from './factory-scopes';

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
