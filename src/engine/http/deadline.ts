import { toDelay } from '../support/promises';

/** The clock behind a request's `timeout`. It has no timer until the request has to wait. */
export class Deadline {
  /** 0 means none. */
  milliseconds = 0;
  #beganAt = performance.now();
  #timer: NodeJS.Timeout | undefined;
  #onPassed: (() => void) | undefined;
  #isStopped = false;

  /** Counts from when the clock was made. */
  set(milliseconds: number): void {
    this.milliseconds = milliseconds;
    if (this.#onPassed) this.start(this.#onPassed);
  }

  /** By the clock, as a busy event loop runs a timer late. */
  get hasPassed(): boolean {
    return this.milliseconds > 0 && !this.#isStopped && this.#remaining <= 0;
  }

  postpone(milliseconds: number): void {
    this.#beganAt += milliseconds;
    this.set(this.milliseconds);
  }

  start(onPassed: () => void): void {
    if (this.#timer) clearTimeout(this.#timer);
    this.#onPassed = onPassed;
    if (this.milliseconds === 0) return;
    this.#timer = setTimeout(onPassed, toDelay(this.#remaining));
  }

  stop(): void {
    this.#isStopped = true;
    this.#onPassed = undefined;
    if (this.#timer) clearTimeout(this.#timer);
  }

  get #remaining(): number {
    return Math.ceil(this.milliseconds - (performance.now() - this.#beganAt));
  }
}
