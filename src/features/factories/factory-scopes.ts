import { ChildScope } from '../../engine/services/child-scope';
import type { Registration } from '../../engine/services/tsyringe';
import { ignore, isThenable } from '../../engine/support/promises';

export const NO_REQUEST = "The Context and ContainerScoped services exist only in a request. Use scope: 'request'.";

/** Builds a class at start, to find out whether the factories behind it need a request. If not, it is kept. */
export class TrialScope extends ChildScope {
  /** Set even if a factory catches the error. */
  needsRequest = false;
  /** What these stand for is built only when it is used. */
  readonly delayedTokens = new Set<unknown>();
  readonly #checks: (() => void)[] = [];

  getContext(): never {
    return this.demandRequest();
  }

  override allowScoped(): void {
    this.demandRequest();
  }

  override beforeDisposal(check: () => void): void {
    if (this.state === 'open') this.#checks.push(check);
  }

  /** Call it before a trial that has failed is disposed. */
  runChecks(): void {
    for (const check of this.#checks.splice(0)) check();
  }

  override onFactoryResult(value: unknown): void {
    // An async factory that was interrupted rejects, and nobody will await it.
    if (this.needsRequest && isThenable(value)) value.then(ignore, ignore);
    this.services.app.onBuilt(value);
  }

  onBuilt(instance: object): void {
    this.services.app.onBuilt(instance);
  }

  onDelayed(token: unknown): void {
    if (this.state === 'open') this.delayedTokens.add(token);
  }

  /** Ends the trial with the finding that the class needs a request. */
  demandRequest(): never {
    this.needsRequest = true;
    throw new Error(NO_REQUEST);
  }

  /** Runs a factory only to see whether it needs a request. */
  tryOut(registration: Registration): void {
    try {
      this.container.provide(registration);
    } catch {
      // Any other failure shows when the service is first used.
    }
  }
}
