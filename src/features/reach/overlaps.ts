import { findLoneParam, SegmentKind, type Part, type Segment } from '../../engine/pattern/variants';
import type { Candidate, CompiledRoute } from '../../engine/route/compiled-route';
import { Siblings } from './siblings';

interface Branch {
  literals: Map<string, Branch> | undefined;
  /** For every segment that has a parameter. */
  open: Branch | undefined;
  ending: Siblings | undefined;
  /** Those whose next segment spans. */
  spanning: Siblings | undefined;
}

/** Candidates by host and then by segment, so that none has to be compared with all the others. */
export class Overlaps {
  readonly #root = createBranch();

  add(candidate: Candidate): void {
    let branch = grow(this.#root, findOnlyHost(candidate.route));
    const { segments } = candidate.variant;
    for (let index = 0; index < segments.length; index++) {
      const segment = segments[index]!;
      if (segment.kind === SegmentKind.spanning) {
        (branch.spanning ??= new Siblings()).all.push(candidate);
        return;
      }
      branch = grow(branch, readLiteral(segment));
    }
    (branch.ending ??= new Siblings()).all.push(candidate);
  }

  /** Those added so far that could help to take all the requests of this one. */
  find({ route, variant }: Candidate): Siblings[] {
    const found: Siblings[] = [];
    const { open, literals } = this.#root;
    const host = findOnlyHost(route);
    collect(open, variant.segments, 0, found);
    if (host !== undefined) collect(literals?.get(host), variant.segments, 0, found);
    else if (route.hosts) literals?.forEach((branch) => collect(branch, variant.segments, 0, found));
    return found;
  }
}

function createBranch(): Branch {
  return { literals: undefined, open: undefined, ending: undefined, spanning: undefined };
}

function grow(branch: Branch, literal: string | undefined): Branch {
  if (literal === undefined) {
    branch.open ??= createBranch();
    return branch.open;
  }
  branch.literals ??= new Map();
  let child = branch.literals.get(literal);
  if (!child) branch.literals.set(literal, (child = createBranch()));
  return child;
}

function collect(branch: Branch | undefined, segments: readonly Segment[], index: number, found: Siblings[]): void {
  if (!branch) return;
  const segment = segments[index];
  if (!segment) {
    if (branch.ending) found.push(branch.ending);
    return;
  }
  if (branch.spanning) found.push(branch.spanning);
  if (segment.kind === SegmentKind.spanning) {
    collectBelow(branch, takesAnything(segment), found);
    return;
  }
  collect(branch.open, segments, index + 1, found);
  if (!branch.literals) return;
  // No list of literals uses up a segment with endless values, though one may take its empty value.
  const literal = readLiteral(segment) ?? (segment.parts.some(hasEndlessValues) ? '' : undefined);
  if (literal !== undefined) collect(branch.literals.get(literal), segments, index + 1, found);
  else branch.literals.forEach((child) => collect(child, segments, index + 1, found));
}

function collectBelow({ open, literals }: Branch, skipsLiterals: boolean, found: Siblings[]): void {
  for (const child of [open, ...(skipsLiterals ? [literals?.get('')] : (literals?.values() ?? []))]) {
    if (!child) continue;
    found.push(...[child.ending, child.spanning].filter((siblings) => siblings !== undefined));
    collectBelow(child, skipsLiterals, found);
  }
}

function readLiteral({ kind, parts }: Segment): string | undefined {
  return kind === SegmentKind.literal ? ((parts[0] as string | undefined) ?? '') : undefined;
}

function hasEndlessValues(part: Part): boolean {
  return typeof part !== 'string' && (!part.requirement || /(?<!\\)[+*]/.test(part.requirement.regex.source));
}

function takesAnything({ parts }: Segment): boolean {
  const source = findLoneParam(parts)?.requirement?.regex.source;
  return source === '.+' || source === '.*';
}

/** The name of the host, if the route is for one alone. */
function findOnlyHost({ hosts }: CompiledRoute): string | undefined {
  if (hosts?.length !== 1) return undefined;
  const { params, spellings } = hosts[0]!;
  return params.length === 0 && spellings.length === 1 ? (spellings[0]![0] as string | undefined) : undefined;
}
