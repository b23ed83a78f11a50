import { scheduler } from 'node:timers/promises';

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

/** Goes on with a value at once, or once it is there. */
export function andThen<T, U>(value: T | PromiseLike<T>, next: (value: T) => U): U | Promise<Awaited<U>> {
  return isThenable(value) ? (Promise.resolve(value).then(next) as Promise<Awaited<U>>) : next(value);
}

/** A promise that may fail while nobody is awaiting it yet, which would otherwise end the process. */
export function handled<T>(promise: Promise<T>): Promise<T> {
  promise.catch(ignore);
  return promise;
}

export function ignore(): void {}

/** As `setImmediate`, which a test's fake clock would hold back for good. None replaces this. */
export function onNextTurn(callback: () => void): void {
  scheduler.yield().then(callback);
}

/** The longest delay that a timer takes. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Node warns of a delay that is too long, or negative, as the time left until a deadline may be. */
export function toDelay(milliseconds: number): number {
  return Math.min(Math.max(milliseconds, 0), LONGEST_TIMER_MS);
}

/** Waits for a promise, but no longer than this. */
export function settleWithin(promise: Promise<void>, milliseconds: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, toDelay(milliseconds));
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
