import { capture } from '../pattern/capture';
import { fingerprint, joinSegments, SegmentKind, type Part, type Segment } from '../pattern/variants';
import type { Candidate, CompiledRoute } from '../routing/compiled-route';
import { rank } from '../routing/matcher/rank';
import type { Table } from '../routing/table';

// Stands for the methods that no route names. No request can have it.
const OTHER_METHOD = ' ';

/**
 * Each route that can never win, with the routes that take its requests. Only what is proven counts:
 * two different regexes are never compared.
 */
export function findShadowed(table: Table): Map<CompiledRoute, Set<CompiledRoute>> {
  const shadowed = new Map([...table.routes.values()].map((route) => [route, new Set<CompiledRoute>()]));
  for (const method of new Set([...table.records.flatMap((record) => record.method ?? []), 'HEAD', OTHER_METHOD])) {
    const ranked = rank(table.candidates, method);
    for (const [index, candidate] of ranked.entries()) {
      const { route } = candidate;
      if (!shadowed.has(route)) continue;
      const cover = ranked.find((other, at) => at >= index || covers(other, candidate, table))!;
      if (cover === candidate) shadowed.delete(route);
      else if (cover.route !== route) shadowed.get(route)!.add(cover.route);
    }
  }
  return shadowed;
}

/** Whether `a` takes every request that `b` does. */
function covers(a: Candidate, b: Candidate, { options }: Table): boolean {
  const hosts = a.route.hosts?.map(({ fingerprint: shape }) => shape);
  if (hosts && !b.route.hosts?.every(({ fingerprint: shape }) => hosts.includes(shape))) return false;
  const [wide, narrow] = [a.variant.segments, b.variant.segments];
  for (const [index, segment] of wide.entries()) {
    const other = narrow[index];
    if (!other) return false;
    if (segment.kind === SegmentKind.spanning) {
      return coversRun(joinSegments(wide.slice(index)), joinSegments(narrow.slice(index)), options.caseSensitive);
    }
    if (!coversSegment(segment, other, options.caseSensitive)) return false;
  }
  return wide.length === narrow.length;
}

function coversSegment(wide: Segment, narrow: Segment, caseSensitive: boolean): boolean {
  if (wide.kind === SegmentKind.literal)
    return narrow.kind === SegmentKind.literal && wide.parts[0] === narrow.parts[0];
  if (narrow.kind === SegmentKind.spanning) return false;
  return wide.kind === SegmentKind.plain
    ? !mayBeEmpty(narrow.parts)
    : coversRun(wide.parts, narrow.parts, caseSensitive);
}

function coversRun(wide: readonly Part[], narrow: readonly Part[], caseSensitive: boolean): boolean {
  if (fingerprint(wide) === fingerprint(narrow)) return true;
  const [only, second] = wide;
  const source = !second && typeof only === 'object' ? only.requirement?.regex.source : undefined;
  if (source === '.*' || (source === '.+' && !mayBeEmpty(narrow))) return true;
  if (!narrow.every((part) => typeof part === 'string')) return false;
  const text = narrow.join('');
  // Where case is ignored, a literal with letters has spellings that a requirement may refuse.
  return (caseSensitive || !/\p{L}/u.test(text)) && capture(wide, text, text) !== undefined;
}

function mayBeEmpty(parts: readonly Part[]): boolean {
  return parts.every((part) => typeof part !== 'string' && part.requirement?.test('', 0, 0));
}
