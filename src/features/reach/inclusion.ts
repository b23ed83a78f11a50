import { compileRequirement, noRequirement, type Requirement } from '../../engine/pattern/requirement';
import { foldCase } from '../../engine/pattern/text';
import { fingerprint, type Part } from '../../engine/pattern/variants';
import type { DfaState } from '../regex/automaton';
import type { RegexRequirement } from '../regex/requirement';

/** What is matched: a path with or without regard to case, or a host. */
export type TextKind = 'path' | 'caselessPath' | 'host';

/** One character of literal text, or one value. */
type Piece = string | Requirement;

/** One way to have read a text so far. `state` is set inside a value. */
interface Cursor {
  readonly pieces: readonly Piece[];
  readonly index: number;
  readonly state?: DfaState;
}

const ASCII = Array.from({ length: 128 }, (_, code) => String.fromCharCode(code));
// The likeliest come first, which ends most searches early.
const LIKELY = '0a-./';
// A regex that names no character beyond ASCII treats each of them as it does one of these.
const BEYOND_ASCII = 'é\u00a0\u2028\u017f\u212a';
const NAMES_MORE_THAN_ASCII = /\P{ASCII}|\\(?:[pPu]|x[89a-fA-F]|[23]\d\d)/u;
const PATH_CHARACTERS = [...LIKELY, ...ASCII, ...BEYOND_ASCII];
const HOST_CHARACTERS = [...new Set([...LIKELY, ...ASCII])].filter((char) => /[a-z\d\-._~:[\]]/.test(char));

const MAX_STEPS = 1000;
const MAX_REMEMBERED = 2000;
const remembered = new Map<string, boolean>();

/** Whether each text that `narrow` matches is matched by one of `wide`. False where that cannot be proven. */
export function isIncluded(narrow: readonly Part[], wide: readonly (readonly Part[])[], kind: TextKind): boolean {
  const own = fingerprint(narrow);
  const others = wide.map(fingerprint);
  if (others.includes(own)) return true;
  const key = `${kind} ${own} ${others.join(' ')}`;
  let answer = remembered.get(key);
  if (answer === undefined) {
    if (remembered.size === MAX_REMEMBERED) remembered.clear();
    // What we cannot read counts against the proof: it takes anything in `narrow`, and nothing in `wide`.
    const readable = wide.map(toPieces).filter((pieces) => pieces.every(isReadable));
    answer = !hasCounterexample(toPieces(narrow).map(widenUnreadable), readable, kind);
    remembered.set(key, answer);
  }
  return answer;
}

function toPieces(parts: readonly Part[]): Piece[] {
  return parts.flatMap((part): Piece[] =>
    typeof part === 'string' ? part.split('') : [part.requirement ?? noRequirement()],
  );
}

function isReadable(piece: Piece): boolean {
  return typeof piece === 'string' || (piece.linear && !NAMES_MORE_THAN_ASCII.test(piece.regex.source));
}

function widenUnreadable(piece: Piece): Piece {
  if (typeof piece === 'string' || isReadable(piece)) return piece;
  return compileRequirement(`${piece.spanning ? '.' : '[^/]'}${piece.test('', 0, 0) ? '*' : '+'}`);
}

/** Reads all texts at once, depth first, in search of one that only `narrow` matches. True too when it gives up. */
function hasCounterexample(narrow: readonly Piece[], wide: readonly (readonly Piece[])[], kind: TextKind): boolean {
  const characters = listCharacters([narrow, ...wide], kind);
  const seen = new Set<string>();
  const ids = new Map<unknown, number>();

  function identify(thing: unknown): number {
    if (!ids.has(thing)) ids.set(thing, ids.size);
    return ids.get(thing)!;
  }

  function dropRepeats(cursors: Cursor[]): Map<string, Cursor> {
    return new Map(cursors.map((each) => [`${identify(each.pieces)}.${each.index}.${identify(each.state)}`, each]));
  }

  function search(ownCursors: Cursor[], otherCursors: Cursor[]): boolean {
    if (ownCursors.some(isComplete) && !otherCursors.some(isComplete)) return true;
    const own = dropRepeats(ownCursors);
    const others = dropRepeats(otherCursors);
    const key = [...own.keys(), ...others.keys()].sort().join();
    if (seen.has(key)) return false;
    if (seen.add(key).size > MAX_STEPS) return true;
    return characters.some((char) => {
      const folded = kind === 'caselessPath' ? foldCase(char) : char;
      const next = advance(own.values(), char, folded);
      return next.length > 0 && search(next, advance(others.values(), char, folded));
    });
  }

  return search(
    enter(narrow, 0),
    wide.flatMap((pieces) => enter(pieces, 0)),
  );
}

/** One character for each way in which these patterns can treat one. */
function listCharacters(patterns: readonly (readonly Piece[])[], kind: TextKind): string[] {
  const literals = patterns.flat().filter((piece) => typeof piece === 'string');
  return [...new Set([...(kind === 'host' ? HOST_CHARACTERS : PATH_CHARACTERS), ...literals])];
}

function isComplete({ pieces, index }: Cursor): boolean {
  return index === pieces.length;
}

/** The cursors at the start of a piece, and after it if it may be empty. */
function enter(pieces: readonly Piece[], index: number): Cursor[] {
  const piece = pieces[index];
  const mayBeEmpty = typeof piece === 'object' && (piece as RegexRequirement).automaton!.acceptsEmpty;
  return mayBeEmpty ? [{ pieces, index }, ...enter(pieces, index + 1)] : [{ pieces, index }];
}

function advance(cursors: Iterable<Cursor>, char: string, folded: string): Cursor[] {
  const next: Cursor[] = [];
  for (const { pieces, index, state } of cursors) {
    const piece = pieces[index];
    if (piece === folded) next.push(...enter(pieces, index + 1));
    if (typeof piece !== 'object' || (char === '/' && !piece.spanning)) continue;
    const automaton = (piece as RegexRequirement).automaton!;
    const after = automaton.step(state ?? automaton.idle, char.charCodeAt(0), !state);
    if (!after.isIdle) next.push({ pieces, index, state: after });
    if (after.accepts) next.push(...enter(pieces, index + 1));
  }
  return next;
}
