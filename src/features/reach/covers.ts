import { isDotSegment } from '../../core/table/conflicts';
import { capture } from '../../engine/pattern/capture';
import type { Param } from '../../engine/pattern/pattern';
import {
  fingerprint,
  joinSegments,
  SegmentKind,
  type Part,
  type Segment,
  type Variant,
} from '../../engine/pattern/variants';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { isIncluded, type TextKind } from './inclusion';
import { writeSample } from './samples';

/** One spelling of one of a route's hosts. `undefined` stands for every host. */
export type HostSpelling = { readonly parts: readonly Part[]; readonly port: string | undefined } | undefined;

// Stands for a value. It is half a character, which no literal holds.
const STAND_IN = '\ud800';
const EVERY_HOST: readonly HostSpelling[] = [undefined];

export function listHostSpellings({ hosts }: CompiledRoute): readonly HostSpelling[] {
  return hosts?.flatMap(({ spellings, port }) => spellings.map((parts) => ({ parts, port }))) ?? EVERY_HOST;
}

export function coversHost({ hosts }: CompiledRoute, host: HostSpelling): boolean {
  if (!hosts) return true;
  if (!host) return false;
  const wide = hosts.flatMap(({ port, spellings }) => (port === undefined || port === host.port ? spellings : []));
  const [name] = host.parts;
  if (host.parts.length === 1 && typeof name === 'string') return wide.some((parts) => capture(parts, name, name));
  return isIncluded(host.parts, wide, 'host');
}

/** Whether `wide` takes every path that `narrow` does. */
export function coversPath({ segments: wide }: Variant, { segments: narrow }: Variant, kind: TextKind): boolean {
  for (const [index, segment] of wide.entries()) {
    const other = narrow[index];
    if (!other) return false;
    if (isSame(segment, other)) continue;
    if (segment.kind === SegmentKind.spanning || other.kind === SegmentKind.spanning) {
      return isIncluded(joinSegments(narrow.slice(index)), [joinSegments(wide.slice(index))], kind);
    }
    if (!coversSegment(segment, other, kind)) return false;
  }
  return wide.length === narrow.length;
}

/** Whether they take every path of `narrow` between them, as `/a` and `/b` do for `/{x:a|b}`. */
export function coverPathTogether(wide: readonly Variant[], { segments }: Variant, kind: TextKind): boolean {
  const isShared = (index: number): boolean =>
    wide.every((other) => index < other.segments.length - 1 && isSame(other.segments[index]!, segments[index]!));
  let start = 0;
  while (start < segments.length - 1 && isShared(start)) start++;
  const rests = wide.map((other) => joinSegments(other.segments.slice(start)));
  return isIncluded(joinSegments(segments.slice(start)), rests, kind);
}

function isSame(a: Segment, b: Segment): boolean {
  return a.kind === b.kind && fingerprint(a.parts) === fingerprint(b.parts);
}

function coversSegment(wide: Segment, narrow: Segment, kind: TextKind): boolean {
  if (wide.kind === SegmentKind.plain) return !narrow.parts.every(mayBeEmpty);
  if (narrow.kind === SegmentKind.literal) {
    const text = narrow.parts.join('');
    if (!capture(wide.parts, text, text)) return false;
    // Where case is ignored, a literal with letters has spellings that a requirement may refuse.
    if (kind === 'path' || !/\p{L}/u.test(text)) return true;
  }
  return takesEachValueWhole(wide.parts, narrow.parts) || isIncluded(narrow.parts, [wide.parts], kind);
}

/** A quick proof, as that `{a}.{b}` covers `report.{format}`. */
function takesEachValueWhole(wide: readonly Part[], narrow: readonly Part[]): boolean {
  if (wide.some((part) => typeof part !== 'string' && part.requirement) || narrow.some(mayBeEmpty)) return false;
  const text = narrow.map((part) => (typeof part === 'string' ? part : STAND_IN)).join('');
  return capture(wide, text, text) !== undefined;
}

function mayBeEmpty(part: Part): boolean {
  return typeof part !== 'string' && part.requirement?.test('', 0, 0) === true;
}

/** No path fits: the router refuses one of its segments, or a requirement matches nothing. */
export function isImpossiblePath({ segments, params }: Variant): boolean {
  return segments.some(isDotSegment) || params.some(matchesNothing);
}

export function isImpossibleHost(host: HostSpelling): boolean {
  return host?.parts.some((part) => typeof part !== 'string' && isIncluded([part], [], 'host')) === true;
}

function matchesNothing(param: Param): boolean {
  if (!param.requirement) return false;
  const sample = writeSample([param], 0);
  return !param.requirement.test(sample, 0, sample.length) && isIncluded([param], [], 'path');
}

/** Whether both have requirements, and `winner` has one that is neither the route's nor takes everything. */
export function hasOtherRegex(winner: CompiledRoute, route: CompiledRoute): boolean {
  const own = listRegexes(route);
  return own.length > 0 && listRegexes(winner).some((source) => !['.+', '.*', ...own].includes(source));
}

function listRegexes({ params }: CompiledRoute): string[] {
  return params.flatMap(({ requirement }) => requirement?.regex.source ?? []);
}
