// Far longer than any step takes on a busy machine. Only a cell that hangs waits this long.
const DEADLINE_MS = 5000;

/**
 * What happened in one cell, in order, and the gates at which its parties wait.
 * It keeps only plain values: an error or a signal could keep the request alive.
 */
export class Journal {
  events = [];
  /** The `status` of each call of onResponse. */
  statuses = [];
  logged = [];
  problems = [];
  /** What the client has received. */
  received = { text: '' };
  /** A WeakRef to the request's Context. */
  context;
  #times = new Map();
  #waiting = new Map();
  #gates = new Map();

  note(event) {
    this.events.push(event);
    this.#times.set(event, process.uptime() * 1000);
    this.#waiting.get(event)?.();
  }

  count(event) {
    return this.events.filter((each) => each === event).length;
  }

  has(event) {
    return this.events.includes(event);
  }

  millisecondsBetween(earlier, later) {
    return this.#times.get(later) - this.#times.get(earlier);
  }

  /** Waits for each event in turn, and rejects if one does not come. */
  async until(...events) {
    for (const event of events) {
      if (this.has(event)) continue;
      await new Promise((resolve, reject) => {
        const timer = setTimeout(() => reject(new Error(`hung before "${event}"`)), DEADLINE_MS);
        this.#waiting.set(event, () => {
          clearTimeout(timer);
          resolve();
        });
      });
    }
  }

  /** A gate is open unless it is held. */
  hold(name) {
    const gate = {};
    gate.opened = new Promise((resolve) => {
      gate.open = resolve;
    });
    this.#gates.set(name, gate);
  }

  async pass(name) {
    await this.#gates.get(name)?.opened;
  }

  release(name) {
    this.#gates.get(name).open();
  }

  releaseAll(except) {
    for (const [name, gate] of this.#gates) if (name !== except) gate.open();
  }
}
