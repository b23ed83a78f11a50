import type { Class } from '../support/classes';

/** What the app options `provide` and `overrides` add to an app's services. */
export interface Providers {
  /** The tokens that are checked and built as the app's `services` are. */
  readonly services: readonly unknown[];
  /** Its factories have yet to run, so nothing can be built. */
  readonly isWaiting: boolean;
  /** Those that will be built when it has stopped waiting. */
  readonly deferredClasses: ReadonlySet<Class>;
  /** Has `startAll` do the work once the factories have run. */
  defer(work: () => void): void;
  /** Runs the factories, and then the start hooks. */
  startAll(): Promise<void>;
  /** Runs the stop hooks, and then disposes. */
  stop(): Promise<void>;
}
