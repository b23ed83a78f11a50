import type { RouteRecord } from '../route-record';

interface Entry {
  readonly path: string;
  readonly record: RouteRecord;
  readonly next: Entry | undefined;
}

// Paths that differ only where the hash does not look share a chain. Those past this length are left to the tree.
const MAX_CHAIN = 4;

/**
 * Paths without parameters, each with the route that is known to win it. A Map would hash every character of
 * every request; this looks at three, which costs the other requests next to nothing.
 */
export class Literals {
  readonly #slots: (Entry | undefined)[];

  constructor(winners: ReadonlyMap<string, RouteRecord>) {
    const size = 2 ** Math.ceil(Math.log2(16 * winners.size + 1));
    this.#slots = Array.from({ length: size }, () => undefined);
    const lengths = new Uint8Array(size);
    for (const [path, record] of winners) {
      const slot = this.#slotOf(path);
      if (lengths[slot] === MAX_CHAIN) continue;
      lengths[slot]!++;
      this.#slots[slot] = { path, record, next: this.#slots[slot] };
    }
  }

  get(path: string): RouteRecord | undefined {
    for (let entry = this.#slots[this.#slotOf(path)]; entry !== undefined; entry = entry.next) {
      if (entry.path === path) return entry.record;
    }
    return undefined;
  }

  #slotOf(path: string): number {
    const { length } = path;
    if (length < 2) return 0;
    const sample =
      (path.charCodeAt(length - 1) << 16) ^ (path.charCodeAt(length - 2) << 8) ^ path.charCodeAt(length >> 1);
    return (Math.imul(sample ^ (length << 24), 0x9e3779b1) >>> 12) & (this.#slots.length - 1);
  }
}
