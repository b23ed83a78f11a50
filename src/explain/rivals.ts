import { matchHost } from '../pattern/host';
import { compileRequirement } from '../pattern/regex/requirement';
import { hideSlashes } from '../pattern/text';
import type { Part, Variant } from '../pattern/variants';
import { compileRoute, type Candidate, type CompiledRoute } from '../routing/compiled-route';
import { compare, rank, STEPS, takesMethod } from '../routing/matcher/rank';
import { readVariant } from '../routing/matcher/scan';
import type { Table } from '../routing/table';

export interface RequestToExplain {
  readonly method: string;
  /** Decoded. */
  readonly path: string;
  readonly host: string | undefined;
}

export interface Loss {
  readonly route: CompiledRoute;
  readonly step: (typeof STEPS)[number];
  readonly why: string;
}

export interface Refusal {
  readonly reason: 'requirement' | 'spelling' | 'method' | 'host';
  readonly why: string;
}

const KINDS = [
  'literal text',
  'text with parameters',
  'a parameter with a requirement',
  'a plain parameter',
  'a spanning parameter',
];

/** The routes that take the request too, each with the step of the ranking at which the winner beat it. */
export function findLosers({ candidates, options }: Table, { method, path, host }: RequestToExplain): Loss[] {
  const [winner, ...others] = rank(candidates, method).filter(
    ({ route, variant }) => readVariant(variant, path, options) && (!route.hosts || matchHost(route.hosts, host)),
  );
  return others
    .filter(({ route }, index) => route !== winner!.route && others.findIndex((each) => each.route === route) === index)
    .map((loser) => {
      const step = STEPS[compare(loser, winner!, method) - 1]!;
      return { route: loser.route, step, why: WHY[step](winner!, loser, method) };
    });
}

const WHY: Record<Loss['step'], (winner: Candidate, loser: Candidate, method: string) => string> = {
  priority: (winner, loser) => `${loser.route.record.priority} is below ${winner.route.record.priority}`,
  specificity: ({ variant: winner }, { variant: loser }) => {
    const at = loser.segments.findIndex(({ kind }, index) => kind !== (winner.segments[index]?.kind ?? kind));
    if (at >= 0)
      return `in segment ${at + 1}, ${KINDS[winner.segments[at]!.kind]} beats ${KINDS[loser.segments[at]!.kind]}`;
    return loser.emptyParam ? `it leaves "${loser.emptyParam}" empty` : 'it has fewer segments';
  },
  host: () => 'the winner is bound to a host',
  method: (winner, _, method) => `the winner names ${winner.route.record.method!.includes(method) ? method : 'GET'}`,
  registration: () => 'the winner was registered first',
};

/** Why a route refuses a request whose path has its shape. Empty if it takes it, or if the path is another. */
export function findRefusals(
  route: CompiledRoute,
  { options }: Table,
  { method, path, host }: RequestToExplain,
): Refusal[] {
  const refusals: Refusal[] = [];
  if (!route.variants.some((variant) => readVariant(variant, path, options))) {
    const lenient = { ...options, strict: false, caseSensitive: false };
    const failed = route.variants
      .map((variant) => failedRequirements(variant, path, options))
      .find((each) => each.length > 0);
    if (failed) refusals.push(...failed);
    else if (compileRoute(route.record, 0, lenient).variants.some((variant) => readVariant(variant, path, lenient))) {
      refusals.push({ reason: 'spelling', why: 'the path differs in case or in its trailing slash' });
    } else return [];
  }
  if (!takesMethod(route, method))
    refusals.push({ reason: 'method', why: `it takes ${route.record.method!.join(', ')}` });
  if (route.hosts && !matchHost(route.hosts, host)) {
    refusals.push({
      reason: 'host',
      why: `it is for ${route.record.host!.join(', ')}, ${host ? `not ${host}` : 'and no host was given'}`,
    });
  }
  return refusals;
}

function failedRequirements(variant: Variant, path: string, options: Table['options']): Refusal[] {
  const relax = (part: Part): Part =>
    typeof part === 'string'
      ? part
      : { ...part, requirement: part.requirement?.spanning ? compileRequirement('.+') : undefined };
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
