import type { Candidate, CompiledRoute } from '../compiled-route';

/** The steps of the ranking, in order. This is the only place that states them. */
export const STEPS = ['priority', 'specificity', 'host', 'method', 'registration'] as const;

/**
 * Negative when `a` wins. Its size is the number of the step that decided, from 1.
 * Between variants of one route it may be 0; they then stay in the order they were expanded in.
 */
export function compare(a: Candidate, b: Candidate, method?: string): number {
  return (
    Math.sign(b.route.record.priority! - a.route.record.priority!) ||
    2 * Math.sign(compareSegments(a, b)) ||
    3 * (Number(!a.route.hosts) - Number(!b.route.hosts)) ||
    4 * Math.sign(methodFit(a.route, method) - methodFit(b.route, method)) ||
    5 * Math.sign(a.route.order - b.route.order)
  );
}

function compareSegments({ variant: a }: Candidate, { variant: b }: Candidate): number {
  const shared = Math.min(a.segments.length, b.segments.length);
  for (let index = 0; index < shared; index++) {
    const difference = a.segments[index]!.kind - b.segments[index]!.kind;
    if (difference !== 0) return difference;
  }
  // `/api` itself beats an `/api/{rest:.*}` that takes it with nothing in `rest`.
  return b.segments.length - a.segments.length || Number(!!a.emptyParam) - Number(!!b.emptyParam);
}

/** 0 names the method, 1 is GET for a HEAD request, 2 takes every method, 3 refuses. Without a method, any named one fits. */
function methodFit({ record }: CompiledRoute, method: string | undefined): number {
  if (!record.method) return 2;
  if (method === undefined || record.method.includes(method)) return 0;
  return method === 'HEAD' && record.method.includes('GET') ? 1 : 3;
}

export function takesMethod(route: CompiledRoute, method: string): boolean {
  return methodFit(route, method) < 3;
}

/** The candidates that take a method, best first. */
export function rank(candidates: readonly Candidate[], method?: string): Candidate[] {
  return candidates
    .filter(({ route }) => method === undefined || takesMethod(route, method))
    .sort((a, b) => compare(a, b, method));
}

export function listCandidates(route: CompiledRoute): Candidate[] {
  return route.variants.map((variant) => ({ route, variant }));
}
