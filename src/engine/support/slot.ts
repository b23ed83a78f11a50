/**
 * A part that a feature provides to code which has no app at hand, such as `json()`. preset.ts fills each slot with a
 * function that loads the part, so a feature that is never used is never loaded.
 */
export class Slot<Part extends object> {
  #load: (() => Part) | undefined;
  #part: Part | undefined;

  /** @param load what holds unless a feature fills the slot */
  constructor(load?: () => Part) {
    this.#load = load;
  }

  fill(load: () => Part): void {
    this.#load = load;
    this.#part = undefined;
  }

  get(): Part {
    this.#part ??= this.#load!();
    return this.#part;
  }
}
