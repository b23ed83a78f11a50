import type { Param } from './pattern';
import { noRequirement, type PositionFlags, type Requirement } from './requirement';
import type { Part } from './variants';

/**
 * Shares a text among literals and parameters, earlier parameters taking as much as they can.
 * Gives each parameter's start and end, or nothing when the text does not fit.
 *
 * Trying splits one by one is polynomial. Here one pass from the right marks where the rest can still match,
 * and one from the left takes the longest value that ends on a mark, so each part reads the text twice at most.
 *
 * @param folded what literals are compared with: the text, in lower case if case is ignored
 */
export function capture(parts: readonly Part[], text: string, folded: string): number[] | undefined {
  const [first] = parts;
  const last = parts.at(-1);
  if (typeof first === 'string' && !folded.startsWith(first)) return undefined;
  if (typeof last === 'string' && !folded.endsWith(last)) return undefined;

  const firstParamIndex = typeof first === 'string' ? 1 : 0;
  const firstParam = parts[firstParamIndex];
  let at = typeof first === 'string' ? first.length : 0;
  if (typeof firstParam !== 'object') return at === text.length ? [] : undefined;

  // A single parameter takes all that the literals around it leave.
  if (firstParam === last || (typeof last === 'string' && parts.length === firstParamIndex + 2)) {
    const end = text.length - (typeof last === 'string' ? last.length : 0);
    return at <= end && getRequirement(firstParam).test(text, at, end) ? [at, end] : undefined;
  }

  // For each part, the positions at which it may end so that the parts after it still match.
  const ends = new Array<PositionFlags>(parts.length);
  ends[parts.length - 1] = new Uint8Array(text.length + 1).fill(1, text.length);
  for (let index = parts.length - 1; index > firstParamIndex; index--) {
    const part = parts[index]!;
    ends[index - 1] =
      typeof part === 'string'
        ? findLiteralStarts(part, folded, ends[index]!)
        : getRequirement(part).findStarts(text, ends[index]!);
  }

  const offsets: number[] = [];
  for (let index = firstParamIndex; index < parts.length; index++) {
    const part = parts[index]!;
    if (typeof part === 'string') {
      at += part.length;
      continue;
    }
    const end = getRequirement(part).findLongestEnd(text, at, ends[index]!);
    if (end < 0) return undefined;
    offsets.push(at, end);
    at = end;
  }
  return offsets;
}

function getRequirement(param: Param): Requirement {
  return param.requirement ?? noRequirement();
}

function findLiteralStarts(literal: string, text: string, ends: PositionFlags): PositionFlags {
  const starts = new Uint8Array(ends.length);
  for (let end = ends.indexOf(1, literal.length); end >= 0 && end < ends.length; end++) {
    if (ends[end] && text.startsWith(literal, end - literal.length)) starts[end - literal.length] = 1;
  }
  return starts;
}

/** Does at start what the first `capture` of these parts would otherwise have to. */
export function prepareCapture(parts: readonly Part[]): void {
  const requirements = parts.filter((part) => typeof part !== 'string').map(getRequirement);
  // The pass from the right stops before the first parameter.
  for (const requirement of requirements.slice(1)) requirement.prepare();
}

/** The values that `capture` finds, by name. */
export function captureValues(parts: readonly Part[], text: string, folded: string): [string, string][] | undefined {
  const offsets = capture(parts, text, folded);
  if (!offsets) return undefined;
  return parts
    .filter((part) => typeof part !== 'string')
    .map(({ name }, index) => [name, text.slice(offsets[2 * index], offsets[2 * index + 1])]);
}
