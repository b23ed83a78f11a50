import { toDelay } from '../support/promises';

/** The clock behind a request's `timeout`. It has no timer until the request has to wait. */
export class Deadline {
  /** 0 means none. */
  milliseconds = 0;
  #beganAt = performance.now();
  #timer: NodeJS.Timeout | undefined;
  #onPassed: (() => void) | undefined;

  /** Counts from when the clock was made. */
  set(milliseconds: number): void {
    this.milliseconds = milliseconds;
    if (!this.#onPassed) return;
    // Not by a timer, which would let the handler begin first.
    if (milliseconds > 0 && this.#remaining <= 0) this.#onPassed();
    else this.start(this.#onPassed);
  }

  postpone(milliseconds: number): void {
    this.#beganAt += milliseconds;
    this.set(this.milliseconds);
  }

  start(onPassed: () => void): void {
    this.stop();
    this.#onPassed = onPassed;
    if (this.milliseconds === 0) return;
    this.#timer = setTimeout(onPassed, toDelay(this.#remaining));
  }

  stop(): void {
    this.#onPassed = undefined;
    if (this.#timer) clearTimeout(this.#timer);
  }

  get #remaining(): number {
    return Math.ceil(this.milliseconds - (performance.now() - this.#beganAt));
  }
}
