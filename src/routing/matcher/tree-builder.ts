import { fingerprint, joinSegments, SegmentKind, type Part, type Segment } from '../../pattern/variants';
import type { Candidate } from '../compiled-route';

/** A step that reads parameters: one segment, or all that is left of the path when it is spanning. */
export type ParamStep = Segment;

/**
 * A radix tree in one array, which keeps a lookup within a few cache lines. A node is its header, the characters
 * of its prefix, a table of its literal children, and (step, node) for each step.
 */
export interface FlatTree {
  readonly cells: Int32Array;
  readonly steps: readonly ParamStep[];
  /** By rank: the next best candidate that ends at the same node, which has other hosts. */
  readonly runnersUp: Int32Array;
}

/**
 * The header of a node. `best` is the best rank anywhere below it, and `ending` the best that ends at it.
 * The child for a character is at `character & mask` in the table, or 0: the root is nobody's child.
 */
export const Cell = { best: 0, ending: 1, prefixLength: 2, mask: 3, steps: 4, prefix: 5 } as const;

/** A rank that every candidate beats. */
export const NO_RANK = 2 ** 30 - 1;

/** The step of every parameter that is alone in its segment and has no requirement. */
export const PLAIN_STEP = -1;

interface Node {
  prefix: string;
  readonly best: number;
  literals: Map<number, Node> | undefined;
  steps: Map<string, [ParamStep, Node]> | undefined;
  ending: number[] | undefined;
}

/** Candidates come best first, so whichever makes a node gives it its best rank. */
export function buildTree(ranked: readonly Candidate[]): FlatTree {
  const root = newNode('', 0);
  ranked.forEach(({ variant }, rank) => {
    let node = root;
    let text = '';
    for (const [index, segment] of variant.segments.entries()) {
      text += '/';
      if (segment.kind === SegmentKind.literal) text += (segment.parts[0] as string | undefined) ?? '';
      else {
        const spans = segment.kind === SegmentKind.spanning;
        const parts = spans ? joinSegments(variant.segments.slice(index)) : segment.parts;
        node = addStep(addText(node, text, rank), segment.kind, parts, rank);
        text = '';
        if (spans) break;
      }
    }
    (addText(node, text, rank).ending ??= []).push(rank);
  });
  return flatten(root, ranked.length);
}

function newNode(prefix: string, best: number): Node {
  return { prefix, best, literals: undefined, steps: undefined, ending: undefined };
}

function addStep(node: Node, kind: number, parts: readonly Part[], rank: number): Node {
  const shape = fingerprint(parts);
  node.steps ??= new Map();
  if (!node.steps.has(shape)) node.steps.set(shape, [{ kind, parts }, newNode('', rank)]);
  return node.steps.get(shape)![1];
}

function addText(start: Node, text: string, rank: number): Node {
  let node = start;
  for (let at = 0; at < text.length;) {
    const literals = (node.literals ??= new Map<number, Node>());
    const first = text.charCodeAt(at);
    let child = literals.get(first) ?? newNode(text.slice(at), rank);
    let shared = 0;
    while (shared < child.prefix.length && child.prefix[shared] === text[at + shared]) shared++;
    if (shared < child.prefix.length) {
      const fork = newNode(child.prefix.slice(0, shared), child.best);
      fork.literals = new Map([[child.prefix.charCodeAt(shared), child]]);
      child.prefix = child.prefix.slice(shared);
      child = fork;
    }
    literals.set(first, (node = child));
    at += shared;
  }
  return node;
}

function flatten(root: Node, count: number): FlatTree {
  const cells: number[] = [];
  const steps: ParamStep[] = [];
  const runnersUp = new Int32Array(count);
  const pending: [node: Node, link: number][] = [[root, -1]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [{ best, ending, prefix, literals, steps: own }, link] = next;
    if (link >= 0) cells[link] = cells.length;
    ending?.forEach((rank, index) => (runnersUp[rank] = ending[index + 1] ?? NO_RANK));
    const mask = literals && literals.size > 1 ? maskFor([...literals.keys()]) : 0;
    cells.push(best, ending?.[0] ?? NO_RANK, prefix.length, mask, own?.size ?? 0);
    for (let at = 0; at < prefix.length; at++) cells.push(prefix.charCodeAt(at));
    const table = cells.length;
    for (let slot = 0; slot <= mask; slot++) cells.push(0);
    literals?.forEach((child, first) => pending.push([child, table + (first & mask)]));
    own?.forEach(([step, child]) => {
      pending.push([child, cells.push(step.kind === SegmentKind.plain ? PLAIN_STEP : steps.push(step) - 1, 0) - 1]);
    });
  }
  return { cells: Int32Array.from(cells), steps, runnersUp };
}

/** The fewest low bits that tell these characters apart. */
function maskFor(characters: readonly number[]): number {
  let mask = 1;
  while (new Set(characters.map((character) => character & mask)).size < characters.length) mask = 2 * mask + 1;
  return mask;
}
