/** Child processes inherit the variables of a test runner, but not its globals. */
export const IS_JEST = Symbol.for('jest-native-promise') in globalThis;
/** Only under jest: the parts that `loadAllUnderJest` has yet to load. */
const pending: Lazy<object>[] | undefined = IS_JEST ? [] : undefined;

/** A part that is loaded when it is first used, so that an app pays only for the features that it has. */
export class Lazy<Part extends object> {
  #load: (() => Part) | undefined;
  #part: Part | undefined;

  constructor(load?: () => Part) {
    if (load) this.setLoader(load);
  }

  get(): Part {
    this.#part ??= this.#load!();
    return this.#part;
  }

  protected setLoader(load: () => Part): void {
    this.#load = load;
    this.#part = undefined;
    pending?.push(this);
  }
}

/**
 * A part that a feature provides to code which has no app at hand, such as `json()`. preset.ts fills each slot.
 * One that is made with a loader holds that until it is filled.
 */
export class Slot<Part extends object> extends Lazy<Part> {
  fill(load: () => Part): void {
    this.setLoader(load);
  }
}

/**
 * jest refuses to load a module between two tests or after the last, when an app may well be starting or serving.
 * Call it once the main entry has loaded, as the parts import from its files.
 */
export function loadAllUnderJest(): void {
  // A part may bring more.
  for (let part = pending?.shift(); part; part = pending?.shift()) part.get();
}
