import { capture } from '../pattern/capture';
import { matchHost } from '../pattern/host';
import type { Param } from '../pattern/pattern';
import { Kind } from '../pattern/variants';
import type { Candidate } from './compiled-route';
import { buildTree, Cell, type FlatTree, type RankedCandidate, type Step } from './tree-builder';

export interface Found {
  readonly candidate: RankedCandidate;
  readonly params: Record<string, string>;
}

export class Tree {
  readonly #tree: FlatTree;
  readonly #offsets: number[] = [];
  #found: Found | undefined;

  constructor(ranked: readonly Candidate[]) {
    this.#tree = buildTree(ranked);
  }

  find(path: string, folded: string, host: string | undefined): Found | undefined {
    this.#found = undefined;
    this.#visit(0, 0, 0, path, folded, host);
    return this.#found;
  }

  #visit(node: number, at: number, slot: number, path: string, folded: string, host: string | undefined): void {
    const { cells, steps, endings } = this.#tree;
    if (this.#found && this.#found.candidate.rank <= cells[node + Cell.best]!) return;
    let cell = node + Cell.prefix;
    for (const stop = cell + cells[node + Cell.prefixLength]!; cell < stop; cell++) {
      if (folded.charCodeAt(at++) !== cells[cell]) return;
    }
    if (at === path.length) this.#end(endings[cells[node + Cell.ending]!] ?? [], path, host);
    for (const stop = cell + 2 * cells[node + Cell.literals]!; cell < stop; cell += 2) {
      if (cells[cell] === folded.charCodeAt(at)) this.#visit(cells[cell + 1]!, at + 1, slot, path, folded, host);
    }
    for (const stop = cell + 2 * cells[node + Cell.steps]!; cell < stop; cell += 2) {
      const step = steps[cells[cell]!]!;
      const slash = step.kind === Kind.spanning ? -1 : path.indexOf('/', at);
      const end = slash < 0 ? path.length : slash;
      const offsets = read(step, path, folded, at, end);
      offsets?.forEach((offset, index) => (this.#offsets[slot + index] = at + offset));
      if (offsets) this.#visit(cells[cell + 1]!, end, slot + offsets.length, path, folded, host);
    }
  }

  #end(ending: readonly RankedCandidate[], path: string, host: string | undefined): void {
    for (const candidate of ending) {
      if (this.#found && this.#found.candidate.rank < candidate.rank) return;
      const { route, variant } = candidate;
      const hostValues = route.hosts ? matchHost(route.hosts, host) : [];
      if (!hostValues) continue;
      const params: Record<string, string> = Object.fromEntries([...route.defaults, ...hostValues]);
      variant.params.forEach(({ name }, index) => {
        params[name] = path.slice(this.#offsets[2 * index], this.#offsets[2 * index + 1]);
      });
      if (variant.emptyParam) params[variant.emptyParam] = '';
      this.#found = { candidate, params };
    }
  }
}

function read({ kind, parts }: Step, path: string, folded: string, start: number, end: number): number[] | undefined {
  if (kind === Kind.plain) return end > start ? [0, end - start] : undefined;
  if (kind === Kind.required)
    return (parts[0] as Param).requirement!.test(path, start, end) ? [0, end - start] : undefined;
  return capture(parts, path.slice(start, end), folded.slice(start, end));
}
