import { findDecidingStep, rank, takesMethod, type RankingStep } from '../../core/table/matcher/rank';
import { readVariant } from '../../core/table/matcher/scan';
import type { Table } from '../../core/table/table';
import { matchHost } from '../../engine/pattern/host';
import { compileRequirement } from '../../engine/pattern/requirement';
import { hideSlashes } from '../../engine/pattern/text';
import type { Part, Variant } from '../../engine/pattern/variants';
import { compileRoute, type Candidate, type CompiledRoute } from '../../engine/route/compiled-route';

interface RequestToExplain {
  readonly method: string;
  /** Decoded. */
  readonly path: string;
  readonly host: string | undefined;
  readonly version: string | undefined;
}

export interface Loss {
  /** The step of the ranking that decided. */
  readonly lostOn: RankingStep['name'];
  readonly why: string;
}

export interface Refusal {
  readonly reason: 'requirement' | 'spelling' | 'method' | 'host' | 'version';
  readonly why: string;
}

/** By SegmentKind. */
const KIND_NAMES = [
  'literal text',
  'text with parameters',
  'a parameter with a requirement',
  'a plain parameter',
  'a spanning parameter',
];

/** The routes that take the request too, each with the step of the ranking at which the winner beat it. */
export function findLosers(table: Table, { method, path, host }: RequestToExplain): Map<CompiledRoute, Loss> {
  const [winner, ...others] = rank(table.candidates, method).filter(
    ({ route, variant }) => readVariant(variant, path, table.options) && (!route.hosts || matchHost(route.hosts, host)),
  );
  const losses = new Map<CompiledRoute, Loss>();
  for (const loser of others) {
    // A route is reported once, by its best variant.
    if (loser.route === winner!.route || losses.has(loser.route)) continue;
    // Two routes differ in their order of registration, if in nothing else.
    const lostOn = findDecidingStep(winner!, loser, method)!.name;
    losses.set(loser.route, { lostOn, why: EXPLAIN_STEP[lostOn](winner!, loser, method) });
  }
  return losses;
}

const EXPLAIN_STEP: Record<RankingStep['name'], (winner: Candidate, loser: Candidate, method: string) => string> = {
  priority: (winner, loser) => `${loser.route.record.priority} is below ${winner.route.record.priority}`,
  specificity: (winner, loser) => explainSpecificity(winner.variant, loser.variant),
  host: () => 'the winner is bound to a host',
  method: (winner, _, method) => `the winner names ${winner.route.record.method!.includes(method) ? method : 'GET'}`,
  version: () => 'the winner names the version',
  registration: (winner, loser) =>
    winner.route.order < loser.route.order
      ? 'the winner was registered first'
      : 'the winner is narrower than an earlier route, and could never win behind it',
};

function explainSpecificity(winner: Variant, loser: Variant): string {
  for (const [index, losing] of loser.segments.entries()) {
    const winning = winner.segments[index];
    if (winning && winning.kind !== losing.kind) {
      return `in segment ${index + 1}, ${KIND_NAMES[winning.kind]} beats ${KIND_NAMES[losing.kind]}`;
    }
  }
  return loser.emptyParam ? `it leaves "${loser.emptyParam}" empty` : 'it has fewer segments';
}

/** Why a route refuses a request whose path has its shape. Empty if it takes it, or if the path is another. */
export function findRefusals(route: CompiledRoute, { options }: Table, request: RequestToExplain): Refusal[] {
  const { method, path, host, version } = request;
  const fits = fitsPath(route, path, options);
  const refusals = fits ? [] : explainNearMiss(route, path, options);
  if (!fits && refusals.length === 0) return [];
  if (!takesMethod(route, method)) {
    refusals.push({ reason: 'method', why: `it takes ${route.record.method!.join(', ')}` });
  }
  if (route.hosts && !matchHost(route.hosts, host)) {
    const given = host ? `not ${host}` : 'and no host was given';
    refusals.push({ reason: 'host', why: `it is for ${route.record.host!.join(', ')}, ${given}` });
  }
  if (route.record.version?.every((each) => each !== version)) {
    const given = version ? `not ${version}` : 'and no version was given';
    refusals.push({ reason: 'version', why: `it serves ${route.record.version.join(', ')}, ${given}` });
  }
  return refusals;
}

function fitsPath(route: CompiledRoute, path: string, options: Table['options']): boolean {
  return route.variants.some((variant) => readVariant(variant, path, options));
}

/** Why a path that nearly fits a route does not. Empty if it is not near. */
function explainNearMiss(route: CompiledRoute, path: string, options: Table['options']): Refusal[] {
  for (const variant of route.variants) {
    const failed = findFailedRequirements(variant, path, options);
    if (failed.length > 0) return failed;
  }
  const lenient = { ...options, strict: false, caseSensitive: false };
  if (!fitsPath(compileRoute(route.record, route.order, lenient), path, lenient)) return [];
  return [{ reason: 'spelling', why: 'the path differs in case or in its trailing slash' }];
}

/** The part without its requirement. A spanning parameter still spans. */
function relax(part: Part): Part {
  if (typeof part === 'string') return part;
  return { ...part, requirement: part.requirement?.spanning ? compileRequirement('.+') : undefined };
}

function findFailedRequirements(variant: Variant, path: string, options: Table['options']): Refusal[] {
  const segments = variant.segments.map(({ kind, parts }) => ({ kind, parts: parts.map(relax) }));
  const values = new Map(readVariant({ ...variant, segments }, path, options));
  return variant.params.flatMap(({ name, requirement }): Refusal | [] => {
    const value = values.get(name);
    if (value === undefined || !requirement || requirement.test(hideSlashes(value), 0, value.length)) return [];
    return {
      reason: 'requirement',
      why: `${name} must match ${requirement.regex.source}, but is ${JSON.stringify(value)}`,
    };
  });
}
