import { capture, prepareCapture } from '../../../engine/pattern/capture';
import { matchHost } from '../../../engine/pattern/host';
import type { Param } from '../../../engine/pattern/pattern';
import { SegmentKind, type Segment } from '../../../engine/pattern/variants';
import type { Candidate } from '../../../engine/route/compiled-route';
import type { RouteRecord } from '../../../engine/route/route-record';
import { isPlainPath, refuseDots, SPECIAL } from '../../../engine/route/target';
import { LiteralPaths } from './literals';
import { createParamsReader, type ParamsReader } from './params-reader';
import type { RouteMatch } from './scan';
import * as layout from './tree-builder';

// Local constants, which the compiler folds; it would load an import at each use.
const { BEST_RANK, ENDING_RANK, PREFIX_LENGTH, CHILD_MASK, STEP_COUNT, PREFIX } = layout.NodeLayout;
const { STEP_INDEX, STEP_CHILD, STEP_SIZE } = layout.StepLayout;
const { NO_CHILD, NO_RANK, PLAIN_STEP, ROOT } = layout;
const SLASH = 0x2f;
const ASCII_MASK = 0x7f;
const NO_FIT = -1;

/** 1 for each special character. Others that share its low bits count too, which only costs them a full check. */
const IS_SPECIAL = Uint8Array.from({ length: ASCII_MASK + 1 }, (_, code) =>
  Number(SPECIAL.test(String.fromCharCode(code))),
);

// A saved branch is a node whose parameter steps are not all tried. It takes four numbers on the stack:
/** The cell of the next step to try. */
const SAVED_NEXT_STEP = 0;
/** The cell after the node's last step. */
const SAVED_STEPS_END = 1;
/** The position in the path after the node's prefix. */
const SAVED_AT = 2;
/** How many offsets the parameters above the node had written. */
const SAVED_OFFSET_COUNT = 3;
const SAVED_SIZE = 4;

/** What it takes to answer with one candidate. */
interface Leaf {
  readonly record: RouteRecord;
  /** The index of its list of parameter names, for the ParamsReader. */
  readonly nameList: number;
  readonly paramCount: number;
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
  readonly #literals: LiteralPaths;
  // Scratch space. A lookup is synchronous and runs no user code, so no two use it at once.
  readonly #offsets: Int32Array;
  readonly #savedBranches: Int32Array;

  constructor(ranked: readonly Candidate[], caseSensitive: boolean) {
    this.#ranked = ranked;
    this.#tree = layout.buildTree(ranked);
    for (const { parts } of this.#tree.steps) prepareCapture(parts);
    const nameLists = new Map<string, number>();
    this.#leaves = ranked.map((candidate) => createLeaf(candidate, nameLists));
    this.#readParams = createParamsReader([...nameLists.keys()].map((key) => (key === '' ? [] : key.split(','))));
    const maxDepth = ranked.reduce(
      (most, { variant }) => Math.max(most, variant.segments.length + variant.params.length),
      0,
    );
    this.#offsets = new Int32Array(2 * maxDepth);
    this.#savedBranches = new Int32Array(SAVED_SIZE * maxDepth);
    this.#literals = new LiteralPaths(this.#findLiteralWinners(caseSensitive));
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
  #findLiteralWinners(caseSensitive: boolean): Map<string, RouteRecord> {
    const winners = new Map<string, RouteRecord>();
    for (const [rank, { route, variant }] of this.#ranked.entries()) {
      // Which requests these take from the routes below them depends on more than the folded path.
      if (route.hosts || (!caseSensitive && variant.params.some(({ requirement }) => requirement))) break;
      const { paramCount, isSimple, isPlain } = this.#leaves[rank]!;
      if (paramCount > 0 || !isSimple || !isPlain) continue;
      const path = `/${variant.segments.map(({ parts }) => parts.join('')).join('/')}`;
      const found = this.#walk(path, path, undefined, path);
      if (found?.route === route.record && Object.keys(found.params).length === 0) winners.set(path, route.record);
    }
    return winners;
  }

  /**
   * Goes depth first, literal children before parameter steps, and skips each branch that cannot beat what is found.
   *
   * Invariant: at the top of the loop, the path up to `at` leads to `node`, and the first `offsetCount` offsets are
   * the starts and ends of the values on the way. Any candidate that can still beat `foundRank` lies below `node` or
   * below an untried step of a saved branch. So when a branch ends and none is saved, `found` is the winner.
   */
  #walk(path: string, folded: string, host: string | undefined, sent?: string): RouteMatch | null | undefined {
    const { cells } = this.#tree;
    const { length } = path;
    const offsets = this.#offsets;
    const saved = this.#savedBranches;
    let savedEnd = 0;
    let node: number = ROOT;
    let at = 0;
    let offsetCount = 0;
    let found: RouteMatch | null = null;
    let foundRank = NO_RANK;
    let sawSpecial = 0;

    for (;;) {
      const prefixLength = cells[node + PREFIX_LENGTH]!;
      const isWorthTrying = cells[node + BEST_RANK]! < foundRank && at + prefixLength <= length;
      if (isWorthTrying && hasPrefix(folded, at, cells, node + PREFIX, prefixLength)) {
        at += prefixLength;
        const children = node + PREFIX + prefixLength;
        const childMask = cells[node + CHILD_MASK]!;

        // Save the node's parameter steps for later.
        const stepCount = cells[node + STEP_COUNT]!;
        if (stepCount !== 0) {
          const firstStep = children + childMask + 1;
          saved[savedEnd + SAVED_NEXT_STEP] = firstStep;
          saved[savedEnd + SAVED_STEPS_END] = firstStep + stepCount * STEP_SIZE;
          saved[savedEnd + SAVED_AT] = at;
          saved[savedEnd + SAVED_OFFSET_COUNT] = offsetCount;
          savedEnd += SAVED_SIZE;
        }

        if (at < length) {
          // Go down to the literal child for the next character.
          node = cells[children + (folded.charCodeAt(at) & childMask)]!;
          if (node !== NO_CHILD) continue;
        } else {
          // The path ends here. Take the best candidate that ends here too and accepts the host.
          for (let rank = cells[node + ENDING_RANK]!; rank < foundRank; rank = this.#tree.runnersUp[rank]!) {
            const match = this.#buildMatch(rank, path, host);
            if (match) {
              found = match;
              foundRank = rank;
            }
          }
        }
      }

      // This branch has ended. Take saved steps, nearest first, until one fits.
      for (;;) {
        if (savedEnd === 0) {
          if (found && sawSpecial === 0 && this.#leaves[foundRank]!.isPlain) return found;
          return this.#verify(found, foundRank, path, sent);
        }
        const branch = savedEnd - SAVED_SIZE;
        const stepCell = saved[branch + SAVED_NEXT_STEP]!;
        const start = saved[branch + SAVED_AT]!;
        offsetCount = saved[branch + SAVED_OFFSET_COUNT]!;
        const nextStep = stepCell + STEP_SIZE;
        if (nextStep === saved[branch + SAVED_STEPS_END]) savedEnd = branch;
        else saved[branch + SAVED_NEXT_STEP] = nextStep;

        node = cells[stepCell + STEP_CHILD]!;
        if (cells[node + BEST_RANK]! >= foundRank) continue;

        const stepIndex = cells[stepCell + STEP_INDEX]!;
        if (stepIndex === PLAIN_STEP) {
          for (at = start; at < length; at++) {
            const code = path.charCodeAt(at);
            if (code === SLASH) break;
            sawSpecial |= IS_SPECIAL[code & ASCII_MASK]!;
          }
          offsets[offsetCount++] = start;
          offsets[offsetCount++] = at;
          if (at > start) break;
        } else {
          const step = this.#tree.steps[stepIndex]!;
          at = findStepEnd(step, path, start);
          offsetCount = readStep(step, path, folded, start, at, offsets, offsetCount);
          if (offsetCount !== NO_FIT) break;
        }
      }
    }
  }

  /** Nothing when the candidate is for other hosts. */
  #buildMatch(rank: number, path: string, host: string | undefined): RouteMatch | undefined {
    const { record, nameList, paramCount, isSimple } = this.#leaves[rank]!;
    const params = this.#readParams(nameList, paramCount, path, this.#offsets);
    if (isSimple) return { route: record, params };

    const { route, variant } = this.#ranked[rank]!;
    const hostValues = route.hosts ? matchHost(route.hosts, host) : [];
    if (!hostValues) return undefined;
    if (variant.emptyParam) params[variant.emptyParam] = '';
    return { route: record, params: { ...Object.fromEntries([...route.defaults, ...hostValues]), ...params } };
  }

  /** The checks that a plain match skips. Gives `undefined` when the path must be decoded first. */
  #verify(found: RouteMatch | null, rank: number, path: string, sent?: string): RouteMatch | null | undefined {
    if (sent === undefined && !isPlainPath(path)) return undefined;
    if (!found || this.#leaves[rank]!.isSimple) return found;
    // The path's own segments are sound, but a part of one may still be `..`.
    for (const { name } of this.#ranked[rank]!.variant.params) refuseDots(found.params[name]!, sent ?? path);
    return found;
  }
}

/** @param nameLists the lists of names met so far, each with its index */
function createLeaf({ route, variant }: Candidate, nameLists: Map<string, number>): Leaf {
  const names = variant.params.map(({ name }) => name).join();
  if (!nameLists.has(names)) nameLists.set(names, nameLists.size);
  const hasWholeValues = !variant.emptyParam && variant.segments.every(({ parts }) => parts.length <= 1);
  return {
    record: route.record,
    nameList: nameLists.get(names)!,
    paramCount: variant.params.length,
    isSimple: hasWholeValues && !route.hosts && route.defaults.size === 0,
    isPlain: variant.segments.every(
      ({ kind, parts }) =>
        kind === SegmentKind.plain || (kind === SegmentKind.literal && !SPECIAL.test(parts.join(''))),
    ),
  };
}

/** Whether `text` goes on at `at` with the `length` characters that are stored from `firstCell` on. */
function hasPrefix(text: string, at: number, cells: Int32Array, firstCell: number, length: number): boolean {
  for (let index = 0; index < length; index++) {
    if (text.charCodeAt(at + index) !== cells[firstCell + index]) return false;
  }
  return true;
}

/** A spanning step takes the rest of the path, and any other the rest of the segment. */
function findStepEnd({ kind }: Segment, path: string, start: number): number {
  if (kind === SegmentKind.spanning) return path.length;
  const slash = path.indexOf('/', start);
  return slash < 0 ? path.length : slash;
}

/** Adds the start and end of each of the step's values to `offsets`. Gives the new count of offsets, or NO_FIT. */
function readStep(
  { kind, parts }: Segment,
  path: string,
  folded: string,
  start: number,
  end: number,
  offsets: Int32Array,
  offsetCount: number,
): number {
  if (kind === SegmentKind.required) {
    if (!(parts[0] as Param).requirement!.test(path, start, end)) return NO_FIT;
    offsets[offsetCount] = start;
    offsets[offsetCount + 1] = end;
    return offsetCount + 2;
  }
  const captured = capture(parts, path.slice(start, end), folded.slice(start, end));
  if (!captured) return NO_FIT;
  let count = offsetCount;
  for (const offset of captured) offsets[count++] = start + offset;
  return count;
}
