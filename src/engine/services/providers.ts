import type { Class } from '../support/classes';

/** What the app options `provide` and `overrides` add to an app's services. */
export interface Providers {
  /** The tokens that are checked and built as the app's `services` are. */
  readonly services: readonly unknown[];
  /** Its factories have yet to run, so nothing can be built. */
  readonly isWaiting: boolean;
  /** Those that will be built when it has stopped waiting. */
  readonly deferredClasses: ReadonlySet<Class>;
  /** Has `start` do the work once the factories have run. */
  defer(work: () => void): void;
  /** Comes before every start hook. */
  start(isStopped: () => boolean): Promise<void>;
  /** Comes after every stop hook. */
  stop(): Promise<void>;
}
