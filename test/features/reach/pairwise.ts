// The rule as it is specified, with a proof for each pair of routes and no samples.
import { findDecidingStep, takesMethod } from '../../../src/core/table/matcher/rank';
import type { SettledOrder, Unreachable } from '../../../src/core/table/table';
import { isDotSegment } from '../../../src/core/table/conflicts';
import type { Candidate, CompiledRoute } from '../../../src/engine/route/compiled-route';
import {
  coverPathTogether,
  coversHost,
  coversPath,
  hasOtherRegex,
  isImpossibleHost,
  listHostSpellings,
} from '../../../src/features/reach/covers';
import { isIncluded, type TextKind } from '../../../src/features/reach/inclusion';
import { Overlaps } from '../../../src/features/reach/overlaps';

// Stands for the methods that no route names. No request can have it.
const OTHER_METHODS = [' '];
// Likewise for versions.
const OTHER_VERSIONS = [' '];

/** Moves each route that only the order of registration keeps from ever winning, and finds those that still never win. */
export function settleInPairs(ranked: readonly Candidate[], caseSensitive: boolean): SettledOrder {
  const kind = caseSensitive ? 'path' : 'caselessPath';
  const unreachable = findUnreachable(ranked, kind);
  if (unreachable.size === 0) return { candidates: ranked, unreachable };

  const order = [...ranked];
  for (const candidate of ranked) {
    if (unreachable.has(candidate.route)) moveBeforeWider(order, candidate, kind);
  }
  const candidates = order.map((candidate, turn) => ({ ...candidate, turn }));
  return { candidates, unreachable: findUnreachable(candidates, kind) };
}

function findUnreachable(ranked: readonly Candidate[], kind: TextKind): Unreachable {
  const unreachable = new Map<CompiledRoute, Set<CompiledRoute>>();
  const winning = new Set<CompiledRoute>();
  const better = new Overlaps();
  for (const candidate of ranked) {
    const { route } = candidate;
    const winners = winning.has(route)
      ? undefined
      : findWinners(
          candidate,
          better.find(candidate).flatMap(({ all }) => all),
          kind,
        );
    if (winners) {
      unreachable.set(route, new Set([...(unreachable.get(route) ?? []), ...winners.map((winner) => winner.route)]));
    } else {
      winning.add(route);
      unreachable.delete(route);
    }
    better.add(candidate);
  }
  return unreachable;
}

/** Those of `better` that take the candidate's requests, or nothing if they may leave it one. */
function findWinners(candidate: Candidate, better: readonly Candidate[], kind: TextKind): Candidate[] | undefined {
  const { route, variant } = candidate;
  const matchesNothing = variant.params.some((param) => param.requirement && isIncluded([param], [], 'path'));
  if (matchesNothing || variant.segments.some(isDotSegment)) return [];
  if (better.length === 0 && !route.hosts) return undefined;
  const winners: Candidate[] = [];
  for (const version of route.record.version ?? OTHER_VERSIONS) {
    const serving = better.filter((rival) => servesVersion(rival.route, version));
    for (const host of listHostSpellings(route)) {
      if (isImpossibleHost(host)) continue;
      for (const method of route.record.method ?? OTHER_METHODS) {
        const rivals = serving.filter((rival) => beats(rival, candidate, method) && coversHost(rival.route, host));
        const winner = rivals.find((rival) => coversPath(rival.variant, variant, kind));
        const paths = rivals.map((rival) => rival.variant);
        const isTaken = winner !== undefined || (paths.length > 1 && coverPathTogether(paths, variant, kind));
        if (!isTaken) return undefined;
        winners.push(...(winner ? [winner] : rivals));
      }
    }
  }
  return winners;
}

function servesVersion({ record }: CompiledRoute, version: string): boolean {
  return record.version?.includes(version) ?? true;
}

function beats(rival: Candidate, candidate: Candidate, method: string): boolean {
  if (rival.route === candidate.route || !takesMethod(rival.route, method)) return false;
  return findDecidingStep(rival, candidate, method)!.compare(rival, candidate, method) < 0;
}

/** Puts a candidate before the first that ties with it and takes its requests and more. */
function moveBeforeWider(order: Candidate[], candidate: Candidate, kind: TextKind): void {
  const from = order.indexOf(candidate);
  let start = from;
  while (start > 0 && ties(order[start - 1]!, candidate)) start--;
  const ahead = order.slice(start, from + 1);
  const wider = ahead.findIndex((other) => other.route !== candidate.route && isWider(other, candidate, kind));
  if (wider < 0) return;
  // The route's own variants keep their order.
  const passed = ahead.slice(wider);
  const own = passed.filter(({ route }) => route === candidate.route);
  order.splice(start + wider, passed.length, ...own, ...passed.filter(({ route }) => route !== candidate.route));
}

function ties(a: Candidate, b: Candidate): boolean {
  return (findDecidingStep(a, b)?.name ?? 'registration') === 'registration';
}

function isWider(wide: Candidate, narrow: Candidate, kind: TextKind): boolean {
  const sharesMethod = (narrow.route.record.method ?? OTHER_METHODS).some((method) => takesMethod(wide.route, method));
  if (!sharesMethod || !coversPath(wide.variant, narrow.variant, kind)) return false;
  if (narrow.route.record.version?.every((version) => !servesVersion(wide.route, version))) return false;
  if (isOrderedByHand(wide.route, narrow.route)) return false;
  if (!listHostSpellings(narrow.route).some((host) => coversHost(wide.route, host))) return false;
  return (
    !coversPath(narrow.variant, wide.variant, kind) ||
    !listHostSpellings(wide.route).every((host) => coversHost(narrow.route, host))
  );
}

/** A route with the user's own regex is never moved before one with another requirement: programs rely on their order. */
function isOrderedByHand(wide: CompiledRoute, narrow: CompiledRoute): boolean {
  return narrow.params.some(({ requirement, type }) => requirement && !type) && hasOtherRegex(wide, narrow);
}
