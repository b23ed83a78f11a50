import { Slot } from '../support/slot';

/** One flag for each position in a text, its end included. */
export type PositionFlags = Uint8Array;

/** A regex that a whole value must match, run in time linear in the text. */
export interface Requirement {
  readonly regex: RegExp;
  /** Set when it compiles, but is probably not what its author meant. */
  readonly misreading: string | undefined;
  /** The same for requirements that are written the same. */
  readonly key: string;
  /** It can match `/`, so its parameter may cover several segments. */
  readonly spanning: boolean;
  /** False with lookaround, backreferences or classes of strings, which only the native engine can run. */
  readonly linear: boolean;
  /** Builds what sharing a segment with other parameters takes, so that no request has to. */
  prepare(): void;
  /** Whether the text from `start` to `end` is a value. */
  test(text: string, start: number, end: number): boolean;
  /** The last of `ends` at which a value that begins at `start` can end, or -1. */
  findLongestEnd(text: string, start: number, ends: PositionFlags): number;
  /** Every position at which a value that ends at one of `ends` can begin. One pass, right to left. */
  findStarts(text: string, ends: PositionFlags): PositionFlags;
}

interface RegexEngine {
  readonly RegexRequirement: new (pattern: string | RegExp, maySpan?: boolean) => Requirement;
  /** What to write instead, if a regex that does not compile is written for PHP. */
  explainPhpSyntax(source: string): string | undefined;
}

export const regexEngine = new Slot<RegexEngine>();

const MAX_REMEMBERED = 2000;
const remembered = new Map<string, Requirement>();
let anything: Requirement | undefined;

/** Throws a SyntaxError for a regex that does not compile. */
export function compileRequirement(pattern: string | RegExp): Requirement {
  const key = typeof pattern === 'string' ? `text:${pattern}` : `${pattern.flags}/${pattern.source}`;
  let requirement = remembered.get(key);
  if (!requirement) {
    if (remembered.size === MAX_REMEMBERED) remembered.clear();
    requirement = new (regexEngine.get().RegexRequirement)(pattern);
    remembered.set(key, requirement);
  }
  return requirement;
}

/** What a parameter without a requirement takes: one or more characters of one segment. */
export function noRequirement(): Requirement {
  anything ??= new (regexEngine.get().RegexRequirement)(/.+/su, false);
  return anything;
}
