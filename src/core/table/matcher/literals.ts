import type { RouteRecord } from '../../../engine/route/route-record';

interface LiteralPath {
  readonly path: string;
  readonly record: RouteRecord;
  readonly next: LiteralPath | undefined;
}

// Paths that differ only where the hash does not look share a chain. Those past this length are left to the tree.
const MAX_CHAIN = 4;
// So sparse a table that most other paths land on an empty slot.
const SLOTS_PER_PATH = 16;
// Fibonacci hashing: multiply by 2^32 over the golden ratio, and drop the low bits, which mix least.
const HASH_MULTIPLIER = 0x9e3779b1;
const HASH_SHIFT = 12;

/**
 * Paths without parameters, each with the route that is known to win it. A Map would hash every character of
 * every request; this looks at three, which costs the other requests next to nothing.
 */
export class LiteralPaths {
  readonly #slots: (LiteralPath | undefined)[];

  constructor(winners: ReadonlyMap<string, RouteRecord>) {
    const size = 2 ** Math.ceil(Math.log2(SLOTS_PER_PATH * winners.size + 1));
    this.#slots = Array.from({ length: size }, () => undefined);
    const chainLengths = new Uint8Array(size);
    for (const [path, record] of winners) {
      const slot = this.#findSlot(path);
      if (chainLengths[slot] === MAX_CHAIN) continue;
      chainLengths[slot]!++;
      this.#slots[slot] = { path, record, next: this.#slots[slot] };
    }
  }

  get(path: string): RouteRecord | undefined {
    for (let entry = this.#slots[this.#findSlot(path)]; entry !== undefined; entry = entry.next) {
      if (entry.path === path) return entry.record;
    }
    return undefined;
  }

  #findSlot(path: string): number {
    const { length } = path;
    if (length < 2) return 0;
    // A byte each for the length and for the last, the last but one and the middle character.
    const sample =
      (length << 24) ^
      (path.charCodeAt(length - 1) << 16) ^
      (path.charCodeAt(length - 2) << 8) ^
      path.charCodeAt(length >> 1);
    return (Math.imul(sample, HASH_MULTIPLIER) >>> HASH_SHIFT) & (this.#slots.length - 1);
  }
}
