import type { Candidate, CompiledRoute } from '../../../engine/route/compiled-route';
import { isUpgradeRoute, isVersioned, UPGRADE } from '../../../engine/route/fields';

export interface RankingStep {
  readonly name: 'priority' | 'specificity' | 'host' | 'method' | 'version' | 'registration';
  /** Negative when `a` wins, positive when `b` does, and 0 to leave it to the next step. */
  readonly compare: (a: Candidate, b: Candidate, method: string | undefined) => number;
}

/** The steps of the ranking, in order. Sorting and explaining both read this list. */
const RANKING_STEPS: readonly RankingStep[] = [
  { name: 'priority', compare: (a, b) => b.route.record.priority! - a.route.record.priority! },
  { name: 'specificity', compare: compareSpecificity },
  { name: 'host', compare: (a, b) => preferTrue(a.route.hosts !== undefined, b.route.hosts !== undefined) },
  { name: 'method', compare: (a, b, method) => rateMethod(a.route, method) - rateMethod(b.route, method) },
  { name: 'version', compare: (a, b) => preferTrue(isVersioned(a.route.record), isVersioned(b.route.record)) },
  { name: 'registration', compare: (a, b) => a.turn - b.turn },
];

/** How well a route suits a request's method, best first. */
const MethodFit = { named: 0, getForHead: 1, anyMethod: 2, refused: 3 } as const;

/** The candidates that take a method, best first. Variants of one route that tie keep their order. */
export function rank(candidates: readonly Candidate[], method?: string): Candidate[] {
  const eligible = candidates.filter(({ route }) => method === undefined || takesMethod(route, method));
  if (eligible.length < 2) return eligible;
  // Most tables have no priorities and no hosts. The sort is spared each step at which all candidates tie.
  const steps = RANKING_STEPS.filter((step) => !tiesAll(step, eligible, method));
  return eligible.sort((a, b) => {
    for (let index = 0; index < steps.length; index++) {
      const order = steps[index]!.compare(a, b, method);
      if (order) return order;
    }
    return 0;
  });
}

/** The first step that tells two candidates apart. Only variants of one route can tie at every step. */
export function findDecidingStep(a: Candidate, b: Candidate, method?: string): RankingStep | undefined {
  return RANKING_STEPS.find((step) => step.compare(a, b, method));
}

export function takesMethod(route: CompiledRoute, method: string): boolean {
  return rateMethod(route, method) !== MethodFit.refused;
}

export function listCandidates(route: CompiledRoute): Candidate[] {
  return route.variants.map((variant) => ({ route, variant, turn: route.order }));
}

function tiesAll({ compare }: RankingStep, candidates: readonly Candidate[], method: string | undefined): boolean {
  const first = candidates[0]!;
  for (let index = 1; index < candidates.length; index++) {
    if (compare(first, candidates[index]!, method)) return false;
  }
  return true;
}

function compareSpecificity(a: Candidate, b: Candidate): number {
  const segmentsA = a.variant.segments;
  const segmentsB = b.variant.segments;
  const shared = Math.min(segmentsA.length, segmentsB.length);
  for (let index = 0; index < shared; index++) {
    const difference = segmentsA[index]!.kind - segmentsB[index]!.kind;
    if (difference !== 0) return difference;
  }
  if (segmentsA.length !== segmentsB.length) return segmentsB.length - segmentsA.length;
  // `/api` itself beats an `/api/{rest:.*}` that takes it with nothing in `rest`.
  return preferTrue(a.variant.emptyParam === undefined, b.variant.emptyParam === undefined);
}

function preferTrue(a: boolean, b: boolean): number {
  return Number(b) - Number(a);
}

/** Without a method, every route that names one counts as naming it. */
function rateMethod({ record }: CompiledRoute, method: string | undefined): number {
  if (method === UPGRADE) return isUpgradeRoute(record) ? MethodFit.named : MethodFit.refused;
  if (!record.method) return MethodFit.anyMethod;
  if (method === undefined || record.method.includes(method)) return MethodFit.named;
  if (method === 'HEAD' && record.method.includes('GET')) return MethodFit.getForHead;
  return MethodFit.refused;
}
