import { capture, prepareCapture } from '../../pattern/capture';
import { matchHost } from '../../pattern/host';
import type { Param } from '../../pattern/pattern';
import { SegmentKind } from '../../pattern/variants';
import type { Candidate } from '../compiled-route';
import type { RouteRecord } from '../route-record';
import { isPlainPath, refuseDots, SPECIAL as SPECIAL_CHARACTERS } from '../target';
import { Literals } from './literals';
import { paramsReader, type ParamsReader } from './params-reader';
import type { RouteMatch } from './scan';
import * as layout from './tree-builder';

// Local constants, which the compiler folds; it would load an import at each use.
const {
  best: BEST,
  ending: ENDING,
  prefixLength: PREFIX_LENGTH,
  mask: MASK,
  steps: STEPS,
  prefix: PREFIX,
} = layout.Cell;
const { NO_RANK, PLAIN_STEP } = layout;
const SLASH = 47;
const SPECIAL = Uint8Array.from({ length: 128 }, (_, code) =>
  Number(SPECIAL_CHARACTERS.test(String.fromCharCode(code))),
);

/** What it takes to answer with one candidate. */
interface Leaf {
  readonly record: RouteRecord;
  /** Its list of names, and their number, for the ParamsReader. */
  readonly shape: number;
  readonly count: number;
  /** It has no hosts and no defaults, and each of its values is a whole segment. */
  readonly isSimple: boolean;
  /** Its literals hold no special character, and none of its parameters has a requirement. */
  readonly isPlain: boolean;
}

/** Finds the best candidate for a path. It must answer as `scan` does. */
export class Tree {
  readonly #ranked: readonly Candidate[];
  readonly #tree: layout.FlatTree;
  /** By rank. */
  readonly #leaves: readonly Leaf[];
  readonly #readParams: ParamsReader;
  readonly #literals: Literals;
  // Scratch space. A lookup is synchronous and runs no user code, so no two use it at once.
  readonly #offsets: Int32Array;
  readonly #untried: Int32Array;

  constructor(ranked: readonly Candidate[], caseSensitive: boolean) {
    this.#ranked = ranked;
    this.#tree = layout.buildTree(ranked);
    for (const { parts } of this.#tree.steps) prepareCapture(parts);
    const shapes = new Map<string, number>();
    this.#leaves = ranked.map((candidate) => leafOf(candidate, shapes));
    this.#readParams = paramsReader([...shapes.keys()].map((key) => (key === '' ? [] : key.split(','))));
    const longest = ranked.reduce(
      (most, { variant }) => Math.max(most, variant.segments.length + variant.params.length),
      0,
    );
    this.#offsets = new Int32Array(2 * longest);
    this.#untried = new Int32Array(4 * longest);
    this.#literals = new Literals(this.#literalWinners(caseSensitive));
  }

  /**
   * @param folded what literals are compared with: the path, in lower case if case is ignored
   * @param sent the path before decoding. Without it, `path` is a target as it came: most need no decoding, and a
   * pass to find that out would take a quarter of the time. For one that does, the answer is `undefined`.
   */
  find(path: string, folded: string, host: string | undefined, sent?: string): RouteMatch | null | undefined {
    const route = this.#literals.get(folded);
    return route ? { route, params: {} } : this.#walk(path, folded, host, sent);
  }

  /** The literal paths that their own route wins whatever the host, and however their letters are spelled. */
  #literalWinners(caseSensitive: boolean): Map<string, RouteRecord> {
    const winners = new Map<string, RouteRecord>();
    for (const [rank, { route, variant }] of this.#ranked.entries()) {
      // Which requests these take from the routes below them depends on more than the folded path.
      if (route.hosts || (!caseSensitive && variant.params.some(({ requirement }) => requirement))) break;
      const { count, isSimple, isPlain } = this.#leaves[rank]!;
      if (count > 0 || !isSimple || !isPlain) continue;
      const path = `/${variant.segments.map(({ parts }) => parts.join('')).join('/')}`;
      const found = this.#walk(path, path, undefined, path);
      if (found?.route === route.record && Object.keys(found.params).length === 0) winners.set(path, route.record);
    }
    return winners;
  }

  /** Goes depth first, literals before steps, and skips each branch whose best rank cannot beat what is found. */
  #walk(path: string, folded: string, host: string | undefined, sent?: string): RouteMatch | null | undefined {
    const { cells } = this.#tree;
    const { length } = path;
    const offsets = this.#offsets;
    // For each node above with steps left to try: the next step's cell, the end of its steps, `at` and `slot`.
    const untried = this.#untried;
    let top = 0;
    let node = 0;
    let at = 0;
    let slot = 0;
    let rank = NO_RANK;
    let special = 0;
    let found: RouteMatch | null = null;

    for (;;) {
      let cell = node + PREFIX;
      let stop = cell + cells[node + PREFIX_LENGTH]!;
      if (cells[node + BEST]! < rank && at + stop - cell <= length) {
        while (cell < stop && folded.charCodeAt(at) === cells[cell]) {
          cell++;
          at++;
        }
      } else stop = -1;

      if (cell === stop) {
        const mask = cells[node + MASK]!;
        const child = at < length ? cells[cell + (folded.charCodeAt(at) & mask)]! : 0;
        for (
          let ending = at < length ? NO_RANK : cells[node + ENDING]!;
          ending < rank;
          ending = this.#tree.runnersUp[ending]!
        ) {
          const match = this.#answer(ending, path, host);
          if (match) {
            found = match;
            rank = ending;
          }
        }
        if (cells[node + STEPS] !== 0) {
          untried[top++] = cell += mask + 1;
          untried[top++] = cell + 2 * cells[node + STEPS]!;
          untried[top++] = at;
          untried[top++] = slot;
        }
        if (child !== 0) {
          node = child;
          continue;
        }
      }

      // This branch has ended. Go on with the nearest step that fits.
      for (let end = -1; end < 0;) {
        if (top === 0)
          return found && special === 0 && this.#leaves[rank]!.isPlain ? found : this.#checked(found, rank, path, sent);
        cell = untried[top - 4]!;
        at = untried[top - 2]!;
        slot = untried[top - 1]!;
        if ((untried[top - 4] = cell + 2) === untried[top - 3]) top -= 4;
        node = cells[cell + 1]!;
        if (cells[node + BEST]! >= rank) continue;
        if (cells[cell] === PLAIN_STEP) {
          for (end = at; end < length; end++) {
            const code = path.charCodeAt(end);
            if (code === SLASH) break;
            special |= SPECIAL[code & 127]!;
          }
          offsets[slot++] = at;
          offsets[slot++] = end;
          if (end === at) end = -1;
        } else {
          const step = this.#tree.steps[cells[cell]!]!;
          end = step.kind === SegmentKind.spanning ? -1 : path.indexOf('/', at);
          if (end < 0) end = length;
          slot = read(step, path, folded, at, end, offsets, slot);
          if (slot < 0) end = -1;
        }
        at = end;
      }
    }
  }

  /** Nothing when the candidate is for other hosts. */
  #answer(rank: number, path: string, host: string | undefined): RouteMatch | undefined {
    const { record, shape, count, isSimple } = this.#leaves[rank]!;
    const params = this.#readParams(shape, count, path, this.#offsets);
    if (isSimple) return { route: record, params };

    const { route, variant } = this.#ranked[rank]!;
    const hostValues = route.hosts ? matchHost(route.hosts, host) : [];
    if (variant.emptyParam) params[variant.emptyParam] = '';
    return (
      hostValues && { route: record, params: { ...Object.fromEntries([...route.defaults, ...hostValues]), ...params } }
    );
  }

  #checked(found: RouteMatch | null, rank: number, path: string, sent?: string): RouteMatch | null | undefined {
    if (sent === undefined && !isPlainPath(path)) return undefined;
    if (!found || this.#leaves[rank]!.isSimple) return found;
    // The path's own segments are sound, but a part of one may still be `..`.
    for (const { name } of this.#ranked[rank]!.variant.params) refuseDots(found.params[name]!, sent ?? path);
    return found;
  }
}

/** @param shapes the lists of names met so far, each with its index */
function leafOf({ route, variant }: Candidate, shapes: Map<string, number>): Leaf {
  const names = variant.params.map(({ name }) => name).join();
  if (!shapes.has(names)) shapes.set(names, shapes.size);
  const hasWholeValues = !variant.emptyParam && variant.segments.every(({ parts }) => parts.length <= 1);
  return {
    record: route.record,
    shape: shapes.get(names)!,
    count: variant.params.length,
    isSimple: hasWholeValues && !route.hosts && route.defaults.size === 0,
    isPlain: variant.segments.every(
      ({ kind, parts }) =>
        kind === SegmentKind.plain || (kind === SegmentKind.literal && !SPECIAL_CHARACTERS.test(parts.join(''))),
    ),
  };
}

/** Writes where the step's values lie from `slot` on, and gives the slot after them, or -1 when the text does not fit. */
function read(
  { kind, parts }: layout.ParamStep,
  path: string,
  folded: string,
  start: number,
  end: number,
  offsets: Int32Array,
  slot: number,
): number {
  if (kind === SegmentKind.required) {
    offsets[slot] = start;
    offsets[slot + 1] = end;
    return (parts[0] as Param).requirement!.test(path, start, end) ? slot + 2 : -1;
  }
  const captured = capture(parts, path.slice(start, end), folded.slice(start, end));
  captured?.forEach((offset, index) => (offsets[slot + index] = start + offset));
  return captured ? slot + captured.length : -1;
}
