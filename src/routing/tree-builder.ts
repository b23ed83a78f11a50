import { joinSegments, Kind, shapeOf, type Part, type Segment } from '../pattern/variants';
import type { Candidate } from './compiled-route';

/** A step that reads parameters: one segment, or all that is left of the path when it is spanning. */
export type Step = Segment;

export interface RankedCandidate extends Candidate {
  readonly rank: number;
}

/**
 * A radix tree in one array, which keeps a lookup within a few cache lines. A node is its header, the characters
 * of its prefix, (first character, node) for each literal child, and (step, node) for each step.
 */
export interface FlatTree {
  readonly cells: Int32Array;
  readonly steps: readonly Step[];
  /** The candidates that end at a node, best first. */
  readonly endings: readonly (readonly RankedCandidate[])[];
}

/** The header of a node. `best` is the best rank anywhere below it; `ending` is -1 where no route ends. */
export const Cell = { best: 0, ending: 1, prefixLength: 2, literals: 3, steps: 4, prefix: 5 } as const;

interface Node {
  prefix: string;
  readonly best: number;
  literals: Map<number, Node> | undefined;
  steps: Map<string, [Step, Node]> | undefined;
  ending: RankedCandidate[] | undefined;
}

/** Candidates come best first, so whichever makes a node gives it its best rank. */
export function buildTree(ranked: readonly Candidate[]): FlatTree {
  const root = newNode('', 0);
  ranked.forEach(({ route, variant }, rank) => {
    let node = root;
    let text = '';
    for (const [index, segment] of variant.segments.entries()) {
      text += '/';
      if (segment.kind === Kind.literal) text += (segment.parts[0] as string | undefined) ?? '';
      else {
        const spans = segment.kind === Kind.spanning;
        const parts = spans ? joinSegments(variant.segments.slice(index)) : segment.parts;
        node = addStep(addText(node, text, rank), segment.kind, parts, rank);
        text = '';
        if (spans) break;
      }
    }
    (addText(node, text, rank).ending ??= []).push({ route, variant, rank });
  });
  return flatten(root);
}

function newNode(prefix: string, best: number): Node {
  return { prefix, best, literals: undefined, steps: undefined, ending: undefined };
}

function addStep(node: Node, kind: number, parts: readonly Part[], rank: number): Node {
  const shape = shapeOf(parts);
  node.steps ??= new Map();
  if (!node.steps.has(shape)) node.steps.set(shape, [{ kind, parts }, newNode('', rank)]);
  return node.steps.get(shape)![1];
}

function addText(start: Node, text: string, rank: number): Node {
  let node = start;
  for (let at = 0; at < text.length;) {
    const literals = (node.literals ??= new Map<number, Node>());
    const first = text.charCodeAt(at++);
    let child = literals.get(first) ?? newNode(text.slice(at), rank);
    let shared = 0;
    while (shared < child.prefix.length && child.prefix[shared] === text[at + shared]) shared++;
    if (shared < child.prefix.length) {
      const fork = newNode(child.prefix.slice(0, shared), child.best);
      fork.literals = new Map([[child.prefix.charCodeAt(shared), child]]);
      child.prefix = child.prefix.slice(shared + 1);
      child = fork;
    }
    literals.set(first, (node = child));
    at += shared;
  }
  return node;
}

function flatten(root: Node): FlatTree {
  const cells: number[] = [];
  const steps: Step[] = [];
  const endings: RankedCandidate[][] = [];
  const pending: [node: Node, link: number][] = [[root, -1]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, link] = next;
    if (link >= 0) cells[link] = cells.length;
    const ending = node.ending ? endings.push(node.ending) - 1 : -1;
    cells.push(node.best, ending, node.prefix.length, node.literals?.size ?? 0, node.steps?.size ?? 0);
    for (let at = 0; at < node.prefix.length; at++) cells.push(node.prefix.charCodeAt(at));
    node.literals?.forEach((child, first) => pending.push([child, cells.push(first, 0) - 1]));
    node.steps?.forEach(([step, child]) => pending.push([child, cells.push(steps.push(step) - 1, 0) - 1]));
  }
  return { cells: Int32Array.from(cells), steps, endings };
}
