import { capture } from '../pattern/capture';
import { findLoneParam, fingerprint, joinSegments, SegmentKind, type Part, type Segment } from '../pattern/variants';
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
  const namedMethods = table.records.flatMap((record) => record.method ?? []);
  // Every route starts as shadowed, and is cleared by the first variant that nothing above it covers.
  for (const method of new Set([...namedMethods, 'HEAD', OTHER_METHOD])) {
    const ranked = rank(table.candidates, method);
    for (const [index, candidate] of ranked.entries()) {
      const { route } = candidate;
      const takers = shadowed.get(route);
      if (!takers) continue;
      const cover = ranked.slice(0, index).find((better) => covers(better, candidate, table));
      if (!cover) shadowed.delete(route);
      else if (cover.route !== route) takers.add(cover.route);
    }
  }
  return shadowed;
}

/** Whether `a` takes every request that `b` does. */
function covers(a: Candidate, b: Candidate, { options }: Table): boolean {
  if (!coversHosts(a.route, b.route)) return false;
  const wide = a.variant.segments;
  const narrow = b.variant.segments;
  for (const [index, segment] of wide.entries()) {
    const other = narrow[index];
    if (!other) return false;
    if (segment.kind === SegmentKind.spanning) {
      return coversParts(joinSegments(wide.slice(index)), joinSegments(narrow.slice(index)), options.caseSensitive);
    }
    if (!coversSegment(segment, other, options.caseSensitive)) return false;
  }
  return wide.length === narrow.length;
}

function coversHosts({ hosts: wide }: CompiledRoute, { hosts: narrow }: CompiledRoute): boolean {
  if (!wide) return true;
  if (!narrow) return false;
  return narrow.every((host) => wide.some((other) => other.fingerprint === host.fingerprint));
}

function coversSegment(wide: Segment, narrow: Segment, caseSensitive: boolean): boolean {
  if (wide.kind === SegmentKind.literal) {
    return narrow.kind === SegmentKind.literal && wide.parts[0] === narrow.parts[0];
  }
  if (narrow.kind === SegmentKind.spanning) return false;
  if (wide.kind === SegmentKind.plain) return !mayBeEmpty(narrow.parts);
  return coversParts(wide.parts, narrow.parts, caseSensitive);
}

function coversParts(wide: readonly Part[], narrow: readonly Part[], caseSensitive: boolean): boolean {
  if (fingerprint(wide) === fingerprint(narrow)) return true;
  const source = findLoneParam(wide)?.requirement?.regex.source;
  if (source === '.*' || (source === '.+' && !mayBeEmpty(narrow))) return true;
  if (!narrow.every((part) => typeof part === 'string')) return false;
  const text = narrow.join('');
  // Where case is ignored, a literal with letters has spellings that a requirement may refuse.
  return (caseSensitive || !/\p{L}/u.test(text)) && capture(wide, text, text) !== undefined;
}

function mayBeEmpty(parts: readonly Part[]): boolean {
  return parts.every((part) => typeof part !== 'string' && part.requirement?.test('', 0, 0));
}
