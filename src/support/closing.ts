/** Tells what would otherwise stay open for good, such as an event stream, that a server or an app has begun to close. */
export class Closing {
  hasBegun = false;
  readonly #listeners = new Set<() => void>();

  /** Calls back once, at once if closing has begun. Gives the function that takes the listener off. */
  listen(listener: () => void): () => void {
    if (this.hasBegun) listener();
    else this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  begin(): void {
    this.hasBegun = true;
    for (const listener of this.#listeners) listener();
    this.#listeners.clear();
  }
}
