import { listUnusual } from '../../core/table/conflicts';
import { findDecidingStep, takesMethod } from '../../core/table/matcher/rank';
import type { SettledOrder, Unreachable } from '../../core/table/table';
import { SegmentKind } from '../../engine/pattern/variants';
import type { Candidate, CompiledRoute } from '../../engine/route/compiled-route';
import {
  coverPathTogether,
  coversHost,
  coversPath,
  hasOtherRegex,
  isImpossibleHost,
  isImpossiblePath,
  listHostSpellings,
} from './covers';
import type { TextKind } from './inclusion';
import { Overlaps } from './overlaps';
import { findSample, Siblings } from './siblings';

// Stands for the methods that no route names. No request can have it.
const OTHER_METHODS = [' '];
// Likewise for versions.
const OTHER_VERSIONS = [' '];
const MAX_SAMPLES = 5;
const FEW = 8;

/** Moves each route that only the order of registration keeps from ever winning, and finds those that still never win. */
export function settleOrder(ranked: readonly Candidate[], caseSensitive: boolean): SettledOrder {
  const kind = caseSensitive ? 'path' : 'caselessPath';
  const unreachable = findUnreachable(ranked, kind);
  if (unreachable.size === 0) return { candidates: ranked, unreachable };

  const order = [...ranked];
  let tied = new Siblings();
  for (const [index, candidate] of ranked.entries()) {
    if (index > 0 && !ties(ranked[index - 1]!, candidate)) tied = new Siblings();
    if (unreachable.has(candidate.route)) moveBeforeWider(order, index, tied, kind);
    tied.all.push(candidate);
  }
  const candidates = order.map((candidate, turn) => ({ ...candidate, turn }));
  return { candidates, unreachable: findUnreachable(candidates, kind) };
}

function findUnreachable(ranked: readonly Candidate[], kind: TextKind): Unreachable {
  const unreachable = new Map<CompiledRoute, Set<CompiledRoute>>();
  const winning = new Set<CompiledRoute>();
  const better = new Overlaps();
  for (const candidate of kind === 'path' ? listSuspects(ranked) : ranked) {
    const { route } = candidate;
    const winners = winning.has(route) ? undefined : findWinners(candidate, better.find(candidate), kind);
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

/** Those that may hide another or be hidden: the ones with as many segments as an unusual candidate can take. */
function listSuspects(ranked: readonly Candidate[]): Candidate[] {
  const lengths = new Set<number>();
  let spansFrom = Infinity;
  for (const { variant } of listUnusual(ranked)) {
    lengths.add(variant.segments.length);
    if (variant.segments.some(({ kind }) => kind === SegmentKind.spanning)) {
      spansFrom = Math.min(spansFrom, variant.segments.length);
    }
  }
  return ranked.filter(({ variant: { segments } }) => lengths.has(segments.length) || segments.length >= spansFrom);
}

/** Those of `better` that take the candidate's requests, or nothing if they may leave it one. */
function findWinners(candidate: Candidate, better: readonly Siblings[], kind: TextKind): Candidate[] | undefined {
  const { route, variant } = candidate;
  if (isImpossiblePath(variant)) return [];
  if (better.length === 0 && !route.hosts) return undefined;
  const winners: Candidate[] = [];
  for (const version of route.record.version ?? OTHER_VERSIONS) {
    for (const host of listHostSpellings(route)) {
      if (isImpossibleHost(host)) continue;
      for (const method of route.record.method ?? OTHER_METHODS) {
        // Most routes share their path with a few of other methods, and with no more.
        const mayRival = ({ all }: Siblings): boolean =>
          all.length > FEW || all.some((rival) => takesMethod(rival.route, method));
        if (!better.some(mayRival)) return undefined;
        const isRival = (rival: Candidate): boolean =>
          servesVersion(rival.route, version) && beats(rival, candidate, method) && coversHost(rival.route, host);
        // One request that no rival takes spares the proofs, of which there would be one for each pair of siblings.
        let takers: Candidate[] | undefined;
        for (let attempt = 0; attempt < MAX_SAMPLES; attempt++) {
          const sample = findSample(candidate, host, kind, attempt);
          if (sample) takers = better.flatMap((siblings) => siblings.findTakers(sample)).filter(isRival);
          if (takers?.length === 0) return undefined;
        }
        const listRivals = (): Candidate[] => better.flatMap(({ all }) => all).filter(isRival);
        const winner = (takers ?? listRivals()).find((rival) => coversPath(rival.variant, variant, kind));
        const rivals = winner ? [winner] : listRivals();
        const paths = rivals.map((rival) => rival.variant);
        const isTaken = winner !== undefined || (paths.length > 1 && coverPathTogether(paths, variant, kind));
        if (!isTaken) return undefined;
        winners.push(...rivals);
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
function moveBeforeWider(order: Candidate[], from: number, tied: Siblings, kind: TextKind): void {
  const candidate = order[from]!;
  const takers = listHostSpellings(candidate.route).flatMap((host) => {
    const sample = findSample(candidate, host, kind, 0);
    return sample ? tied.findTakers(sample) : tied.all;
  });
  const wider = takers.filter((other) => other.route !== candidate.route && isWider(other, candidate, kind));
  const to = wider.reduce((first, other) => Math.min(first, order.lastIndexOf(other, from)), from);
  // The route's own variants keep their order.
  const passed = order.slice(to, from + 1);
  const own = passed.filter(({ route }) => route === candidate.route);
  order.splice(to, passed.length, ...own, ...passed.filter(({ route }) => route !== candidate.route));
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
