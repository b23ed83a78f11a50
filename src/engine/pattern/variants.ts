import { PatternError } from '../errors/route-errors';
import { isOptional, type PathNode } from './parse';
import type { Param, Pattern } from './pattern';
import { encodeLiteral, foldCase } from './text';

/** Literal text or a parameter. */
export type Part = string | Param;

/** The kinds of segment, most specific first. */
export const SegmentKind = { literal: 0, mixed: 1, required: 2, plain: 3, spanning: 4 } as const;

export interface Segment {
  readonly kind: number;
  readonly parts: readonly Part[];
}

/** One spelling of a path, with each optional part present or absent. */
export interface Variant {
  /** As written, for showing to people. */
  readonly parts: readonly Part[];
  /** As matched: case folded and the trailing slash dropped, where the router does so. */
  readonly segments: readonly Segment[];
  readonly params: readonly Param[];
  readonly trailingSlash: boolean;
  /** Set on the extra variant that lets `/api/{rest:.*}` take `/api`: the parameter that is then empty. */
  readonly emptyParam: string | undefined;
}

export interface VariantOptions {
  readonly strict: boolean;
  readonly caseSensitive: boolean;
}

const MAX_VARIANTS = 64;

/** Earlier optional parts present first, which is how a route ranks its own variants. */
export function expand(pattern: Pattern, nodes: readonly PathNode<Param>[] = pattern.nodes): Part[][] {
  let spellings: Part[][] = [[]];
  for (const node of nodes) {
    if (isOptional(node)) {
      const choices = [...expand(pattern, node.nodes), []];
      spellings = spellings.flatMap((before) => choices.map((choice) => choice.reduce(append, [...before])));
      if (spellings.length > MAX_VARIANTS) {
        const problem = `The optional parts make more than ${MAX_VARIANTS} variants`;
        throw new PatternError(problem, pattern.text, 1, 'Nest them, or split the route into several.');
      }
    } else {
      for (const parts of spellings) append(parts, node);
    }
  }
  return spellings;
}

/** Adds a part in place, joining literal text to the text before it. */
export function append(parts: Part[], part: Part): Part[] {
  const last = parts.at(-1);
  if (typeof part === 'string' && typeof last === 'string') parts[parts.length - 1] = last + part;
  else if (part !== '') parts.push(part);
  return parts;
}

export function buildVariants(pattern: Pattern, { strict, caseSensitive }: VariantOptions): Variant[] {
  const variants: Variant[] = [];
  for (const spelling of expand(pattern)) {
    const [first] = spelling;
    const parts = typeof first === 'string' && first.startsWith('/') ? spelling : spelling.reduce(append, ['/']);
    const params = parts.filter((part) => typeof part !== 'string');
    const segments = splitParts(parts, '/', caseSensitive).slice(1);
    const trailingSlash = segments.length > 1 && segments.at(-1)!.parts.length === 0;
    // `//` is a path of its own, not `/` with a trailing slash.
    const isDoubleSlash = segments.length === 2 && segments.every((segment) => segment.parts.length === 0);
    if (trailingSlash && !strict && !isDoubleSlash) segments.pop();
    variants.push({ parts, segments, params, trailingSlash, emptyParam: undefined });

    if (strict || segments.length === 1) continue;
    const lastParam = findLoneParam(segments.at(-1)!.parts);
    if (lastParam?.requirement?.test('', 0, 0)) {
      const shorter = { segments: segments.slice(0, -1), params: params.slice(0, -1) };
      variants.push({ parts, ...shorter, trailingSlash, emptyParam: lastParam.name });
    }
  }
  return variants;
}

/** The parameter, if the parts are one parameter and nothing else. */
export function findLoneParam(parts: readonly Part[]): Param | undefined {
  const [first] = parts;
  return parts.length === 1 && typeof first === 'object' ? first : undefined;
}

/** Cuts a path into segments, or a host into labels. */
export function splitParts(parts: readonly Part[], separator: string, caseSensitive: boolean): Segment[] {
  const groups: Part[][] = [[]];
  for (const part of parts) {
    if (typeof part !== 'string') {
      groups.at(-1)!.push(part);
      continue;
    }
    const texts = (caseSensitive ? part : foldCase(part)).split(separator);
    append(groups.at(-1)!, texts[0]!);
    for (let index = 1; index < texts.length; index++) {
      const text = texts[index];
      groups.push(text ? [text] : []);
    }
  }
  return groups.map((group) => ({ kind: classifySegment(group), parts: group }));
}

function classifySegment(parts: readonly Part[]): number {
  if (parts.some(isSpanning)) return SegmentKind.spanning;
  if (parts.length > 1) return SegmentKind.mixed;
  const param = findLoneParam(parts);
  if (!param) return SegmentKind.literal;
  return param.requirement ? SegmentKind.required : SegmentKind.plain;
}

function isSpanning(part: Part): boolean {
  return typeof part !== 'string' && part.requirement?.spanning === true;
}

/** Segments as one run of parts, with a slash between each two. */
export function joinSegments(segments: readonly Segment[]): Part[] {
  return segments.flatMap(({ parts }, index) => (index === 0 ? parts : ['/', ...parts])).reduce(append, []);
}

/** The same for runs that match the same texts and differ in names alone. */
export function fingerprint(parts: readonly Part[]): string {
  // Each text follows its length, so that none can pass for the braces and quotes around it.
  let result = '';
  for (const part of parts) {
    if (typeof part === 'string') {
      result += `${part.length}'${part}`;
    } else {
      const key = part.requirement?.key ?? '';
      result += `{${key.length}${key}}`;
    }
  }
  return result;
}

/** A path without its requirements, as in `/users/{id}`. */
export function formatTemplate(parts: readonly Part[], getName = (param: Param): string => param.name): string {
  return parts.map((part) => (typeof part === 'string' ? encodeLiteral(part) : `{${getName(part)}}`)).join('');
}
