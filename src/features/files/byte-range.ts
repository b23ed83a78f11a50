import { HttpError } from '../../engine/errors/http-errors';

/** Both ends are included. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

const BYTES_UNIT = 'bytes=';

class UnsatisfiableRangeError extends HttpError {
  readonly #size: number;

  constructor(size: number) {
    super(416);
    this.#size = size;
  }

  override get requiredHeaders(): [string, string][] {
    return [['content-range', `bytes */${this.#size}`]];
  }
}

/**
 * The part that a Range header asks for (RFC 9110, 14.1 and 14.2), or nothing where the whole is to be sent.
 * range-parser refuses a suffix that is longer than the file, which the RFC has select all of it.
 */
export function selectRange(header: string, size: number): ByteRange | undefined {
  if (size === 0 || !header.toLowerCase().startsWith(BYTES_UNIT)) return undefined;
  const specs = header
    .slice(BYTES_UNIT.length)
    .split(',')
    .map((spec) => spec.trim())
    .filter(Boolean);
  const ranges = specs.flatMap((spec) => parseRange(spec, size) ?? []);
  if (ranges.length === 0 || ranges.length < specs.length) return undefined;

  const [first, ...others] = ranges.filter(({ start }) => start < size).sort((a, b) => a.start - b.start);
  if (!first) throw new UnsatisfiableRangeError(size);
  let { end } = first;
  for (const other of others) {
    const leavesGap = other.start > end + 1;
    if (leavesGap) return undefined;
    end = Math.max(end, other.end);
  }
  return { start: first.start, end: Math.min(end, size - 1) };
}

function parseRange(spec: string, size: number): ByteRange | undefined {
  const [, first, last] = /^(\d*)-(\d*)$/.exec(spec) ?? [];
  if (!first) return last ? { start: Math.max(0, size - Number(last)), end: size - 1 } : undefined;
  const range = { start: Number(first), end: last ? Number(last) : Infinity };
  return range.start <= range.end ? range : undefined;
}
