import { showSlashes } from '../../engine/pattern/text';
import type { NfaNode, Side } from './nfa';

/** Every way in which a match may be under way at one position. */
export interface DfaState {
  readonly nodes: readonly NfaNode[];
  readonly behind: Side;
  /** True when a non-empty match ends here. */
  readonly accepts: boolean;
  readonly isIdle: boolean;
  /** Where each character leads: at twice its code, or one further when a match begins at it. */
  readonly ascii: (DfaState | undefined)[];
  readonly others: Map<number, DfaState>;
}

// Bounds the memory that requests can make one requirement hold.
const MAX_TRANSITIONS = 10_000;
export const ASCII_SIZE = 128;
const LINE_BREAK = /[\n\r\u2028\u2029]/;

/** Runs an NFA without backtracking, remembering each step it has worked out: a lazily built DFA. */
export class Automaton {
  readonly acceptsEmpty: boolean;
  /** No match is under way. */
  idle: DfaState;
  readonly #first: NfaNode;
  /** Under the flags i and u together, U+017F and U+212A are word characters too. */
  readonly #wordCharacter: RegExp;
  #states = new Map<string, DfaState>();
  #transitions = 0;

  constructor(first: NfaNode, flags: string) {
    this.#wordCharacter = new RegExp('\\w', flags);
    this.#first = first;
    this.acceptsEmpty = followEmptySteps([first], 'edge', 'edge').some(isEnd);
    this.idle = this.#getState([], 'edge');
  }

  /** Reads one character. With `begin`, a new match starts at it, beside those under way. */
  step(state: DfaState, code: number, begin: boolean): DfaState {
    const key = code * 2 + (begin ? 1 : 0);
    return (code < ASCII_SIZE ? state.ascii[key] : state.others.get(key)) ?? this.#learn(state, code, begin, key);
  }

  #learn(state: DfaState, code: number, begin: boolean, key: number): DfaState {
    this.#transitions++;
    if (this.#transitions > MAX_TRANSITIONS) {
      this.#transitions = 0;
      this.#states = new Map();
      this.idle = this.#getState([], 'edge');
    }
    const char = showSlashes(String.fromCodePoint(code));
    const side = this.#classify(char);
    const waiting = followEmptySteps(state.nodes, state.behind, side).concat(
      begin ? followEmptySteps([this.#first], 'edge', side) : [],
    );
    const moved = new Set(waiting.filter(({ reads }) => reads?.test(char)).map(({ next }) => next[0]!));
    const next = this.#getState([...moved], side);
    if (code < ASCII_SIZE) state.ascii[key] = next;
    else state.others.set(key, next);
    return next;
  }

  #classify(char: string): Side {
    if (this.#wordCharacter.test(char)) return 'word';
    return LINE_BREAK.test(char) ? 'line' : 'other';
  }

  #getState(nodes: NfaNode[], behind: Side): DfaState {
    const ids = Uint16Array.from(nodes, ({ id }) => id).sort();
    const key = nodes.length === 0 ? '' : behind + ids.join();
    let state = this.#states.get(key);
    if (!state) {
      const accepts = followEmptySteps(nodes, behind, 'edge').some(isEnd);
      const ascii = new Array<DfaState | undefined>(2 * ASCII_SIZE);
      state = { nodes, behind, accepts, isIdle: nodes.length === 0, ascii, others: new Map() };
      this.#states.set(key, state);
    }
    return state;
  }
}

function isEnd(node: NfaNode): boolean {
  return node.next.length === 0;
}

/** The nodes that can be reached without reading a character. */
function followEmptySteps(from: readonly NfaNode[], behind: Side, ahead: Side): NfaNode[] {
  const seen = new Set(from);
  for (const node of seen) {
    if (node.reads) continue;
    if (node.checks && !node.checks(behind, ahead)) continue;
    for (const next of node.next) seen.add(next);
  }
  return [...seen];
}
