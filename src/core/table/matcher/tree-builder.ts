import { fingerprint, joinSegments, SegmentKind, type Part, type Segment } from '../../../engine/pattern/variants';
import type { Candidate } from '../../../engine/route/compiled-route';

/**
 * A radix tree in one array, which keeps a lookup within a few cache lines. A node is its header, the characters
 * of its prefix, a table of its literal children, and (step, node) for each step.
 */
export interface FlatTree {
  readonly cells: Int32Array;
  /** A step reads parameters: one segment, or all that is left of the path when it is spanning. */
  readonly steps: readonly Segment[];
  /** By rank: the next best candidate that ends at the same node, which has other hosts. */
  readonly runnersUp: Int32Array;
}

/** Where each field lies, counted from a node's first cell. */
export const NodeLayout = {
  /** The best rank anywhere below the node. */
  BEST_RANK: 0,
  /** The best rank that ends at the node. */
  ENDING_RANK: 1,
  PREFIX_LENGTH: 2,
  /** The literal child for a character is at `character & mask` in the table of children. */
  CHILD_MASK: 3,
  STEP_COUNT: 4,
  PREFIX: 5,
} as const;

/** A step's cells: its index in `steps` (or PLAIN_STEP), then the node it leads to. */
export const StepLayout = { STEP_INDEX: 0, STEP_CHILD: 1, STEP_SIZE: 2 } as const;

export const ROOT = 0;

/** An empty place in a table of children. It cannot be mistaken, as the root is nobody's child. */
export const NO_CHILD = ROOT;

/** A rank that every candidate beats. */
export const NO_RANK = 2 ** 30 - 1;

/** The step of every parameter that is alone in its segment and has no requirement. */
export const PLAIN_STEP = -1;

interface TreeNode {
  prefix: string;
  readonly best: number;
  literals: Map<number, TreeNode> | undefined;
  steps: Map<string, { step: Segment; child: TreeNode }> | undefined;
  /** The ranks of the candidates that end here, best first. */
  ending: number[] | undefined;
}

/** Candidates come best first, so whichever makes a node gives it its best rank. */
export function buildTree(ranked: readonly Candidate[]): FlatTree {
  const root = createNode('', 0);
  ranked.forEach(({ variant }, rank) => {
    let node = root;
    let text = '';
    for (const [index, segment] of variant.segments.entries()) {
      text += '/';
      if (segment.kind === SegmentKind.literal) {
        text += (segment.parts[0] as string | undefined) ?? '';
        continue;
      }
      const spans = segment.kind === SegmentKind.spanning;
      const parts = spans ? joinSegments(variant.segments.slice(index)) : segment.parts;
      node = addStep(addText(node, text, rank), segment.kind, parts, rank);
      text = '';
      if (spans) break;
    }
    node = addText(node, text, rank);
    node.ending ??= [];
    node.ending.push(rank);
  });
  return flatten(root, ranked.length);
}

function createNode(prefix: string, best: number): TreeNode {
  return { prefix, best, literals: undefined, steps: undefined, ending: undefined };
}

function addStep(node: TreeNode, kind: number, parts: readonly Part[], rank: number): TreeNode {
  const key = fingerprint(parts);
  node.steps ??= new Map();
  const existing = node.steps.get(key);
  if (existing) return existing.child;
  const child = createNode('', rank);
  node.steps.set(key, { step: { kind, parts }, child });
  return child;
}

function addText(start: TreeNode, text: string, rank: number): TreeNode {
  let node = start;
  for (let at = 0; at < text.length;) {
    node.literals ??= new Map();
    const first = text.charCodeAt(at);
    let child = node.literals.get(first) ?? createNode(text.slice(at), rank);
    let shared = 0;
    while (shared < child.prefix.length && child.prefix[shared] === text[at + shared]) shared++;
    if (shared < child.prefix.length) {
      const fork = createNode(child.prefix.slice(0, shared), child.best);
      fork.literals = new Map([[child.prefix.charCodeAt(shared), child]]);
      child.prefix = child.prefix.slice(shared);
      child = fork;
    }
    node.literals.set(first, child);
    node = child;
    at += shared;
  }
  return node;
}

function flatten(root: TreeNode, candidateCount: number): FlatTree {
  const cells: number[] = [];
  const steps: Segment[] = [];
  const runnersUp = new Int32Array(candidateCount);
  // `link` is the cell of the parent that must point at the node, once its place is known.
  const pending: { node: TreeNode; link: number | undefined }[] = [{ node: root, link: undefined }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, link } = next;
    const { best, ending, prefix, literals } = node;
    if (link !== undefined) cells[link] = cells.length;
    ending?.forEach((rank, index) => {
      runnersUp[rank] = ending[index + 1] ?? NO_RANK;
    });

    // The header and the prefix, in the order of NodeLayout.
    const mask = literals && literals.size > 1 ? findMask([...literals.keys()]) : 0;
    cells.push(best, ending?.[0] ?? NO_RANK, prefix.length, mask, node.steps?.size ?? 0);
    for (let at = 0; at < prefix.length; at++) cells.push(prefix.charCodeAt(at));

    const children = cells.length;
    for (let slot = 0; slot <= mask; slot++) cells.push(NO_CHILD);
    literals?.forEach((child, first) => pending.push({ node: child, link: children + (first & mask) }));

    node.steps?.forEach(({ step, child }) => {
      pending.push({ node: child, link: cells.length + StepLayout.STEP_CHILD });
      if (step.kind === SegmentKind.plain) {
        cells.push(PLAIN_STEP, NO_CHILD);
      } else {
        cells.push(steps.length, NO_CHILD);
        steps.push(step);
      }
    });
  }
  return { cells: Int32Array.from(cells), steps, runnersUp };
}

/** The fewest low bits that tell these characters apart. */
function findMask(characters: readonly number[]): number {
  let mask = 1;
  while (new Set(characters.map((character) => character & mask)).size < characters.length) mask = 2 * mask + 1;
  return mask;
}
