import { RegExpParser, visitRegExpAST, type AST } from '@eslint-community/regexpp';
import type { PositionFlags, Requirement } from '../../engine/pattern/requirement';
import { showSlashes, SLASH } from '../../engine/pattern/text';
import { ASCII_SIZE, Automaton } from './automaton';
import { explainMisreading, toRegExp } from './dialect';
import { buildNfa, MAX_CODE_UNIT } from './nfa';

const FIRST_LOW_SURROGATE = 0xdc00;
const LAST_LOW_SURROGATE = 0xdfff;
const NO_CHARACTER = -1;

/** Parses a regex, and finds whether it can match `/` and whether an automaton can run it. */
function analyze({ source, flags }: RegExp): { tree: AST.Pattern; matchesSlash: boolean; linear: boolean } {
  const tree = new RegExpParser().parsePattern(source, 0, source.length, {
    unicode: flags.includes('u'),
    unicodeSets: flags.includes('v'),
  });
  let matchesSlash = false;
  let linear = true;
  let lookaroundDepth = 0;

  function checkAtom(atom: AST.Node): void {
    // A lookaround takes no text, and a member of a class is judged with its class.
    const standsAlone = atom.parent?.type === 'Alternative' || atom.parent?.type === 'Quantifier';
    if (lookaroundDepth > 0 || !standsAlone) return;
    matchesSlash ||= atom.type === 'Character' ? atom.value === SLASH : new RegExp(atom.raw, flags).test('/');
  }

  function markNonLinear(): void {
    linear = false;
  }

  visitRegExpAST(tree, {
    onCharacterEnter: checkAtom,
    onCharacterSetEnter(set) {
      checkAtom(set);
      // A property of strings, such as \p{RGI_Emoji}, takes several characters at once.
      if (set.kind === 'property' && set.strings) markNonLinear();
    },
    onStringAlternativeEnter({ elements }) {
      matchesSlash ||= lookaroundDepth === 0 && elements.length > 1 && elements.some(({ value }) => value === SLASH);
    },
    onCharacterClassEnter: checkAtom,
    onExpressionCharacterClassEnter: checkAtom,
    onBackreferenceEnter: markNonLinear,
    onClassStringDisjunctionEnter: markNonLinear,
    onModifiersEnter: markNonLinear,
    onAssertionEnter(assertion) {
      if (!isLookaround(assertion)) return;
      lookaroundDepth++;
      markNonLinear();
    },
    onAssertionLeave(assertion) {
      if (isLookaround(assertion)) lookaroundDepth--;
    },
  });
  return { tree, matchesSlash, linear };
}

function isLookaround({ kind }: AST.Assertion): boolean {
  return kind === 'lookahead' || kind === 'lookbehind';
}

/** Two parameters never share the halves of one character, though a RegExp without the u flag could. */
function splitsPair(text: string, at: number): boolean {
  const code = text.charCodeAt(at);
  return code >= FIRST_LOW_SURROGATE && code <= LAST_LOW_SURROGATE;
}

export { explainPhpSyntax } from './php';

export class RegexRequirement implements Requirement {
  readonly regex: RegExp;
  readonly misreading: string | undefined;
  readonly key: string;
  readonly spanning: boolean;
  readonly linear: boolean;
  /** Reads a value from left to right. A requirement that is not linear has none. */
  readonly automaton: Automaton | undefined;
  readonly tree: AST.Pattern;
  readonly #whole: RegExp;
  readonly #unicode: boolean;

  readonly #buildBackward: () => Automaton;
  #backward: Automaton | undefined;

  constructor(pattern: string | RegExp, maySpan = true) {
    const regex = toRegExp(pattern);
    const { source, flags } = regex;
    const { tree, matchesSlash, linear } = analyze(regex);
    this.regex = regex;
    this.tree = tree;
    this.misreading = explainMisreading(pattern);
    this.key = String(regex);
    this.spanning = matchesSlash && maySpan;
    this.linear = linear;
    // Under the m flag, ^ and $ would settle for one line of the value.
    this.#whole = new RegExp(`(?:${source})(?![\\s\\S])`, `${flags}y`);
    this.#unicode = /[uv]/.test(flags);
    this.automaton = linear ? new Automaton(buildNfa(tree, flags, false), flags) : undefined;
    this.#buildBackward = () => new Automaton(buildNfa(tree, flags, true), flags);
  }

  prepare(): void {
    if (this.linear) this.#backward ??= this.#buildBackward();
  }

  test(text: string, start: number, end: number): boolean {
    const { automaton } = this;
    if (!automaton) {
      const value = text.slice(start, end);
      this.#whole.lastIndex = 0;
      return (this.spanning || !value.includes('/')) && this.#whole.test(showSlashes(value));
    }
    if (start === end) return automaton.acceptsEmpty;
    let state = automaton.idle;
    for (let at = start; at < end;) {
      const code = this.#codeAt(text, at);
      if (code === SLASH && !this.spanning) return false;
      state = automaton.step(state, code, at === start);
      if (state.isIdle) return false;
      at += code > MAX_CODE_UNIT ? 2 : 1;
    }
    return state.accepts;
  }

  findLongestEnd(text: string, start: number, ends: PositionFlags): number {
    const { automaton } = this;
    if (!automaton) return ends.findLastIndex((open, end) => open && end >= start && this.test(text, start, end));
    let best = automaton.acceptsEmpty && ends[start] ? start : -1;
    let state = automaton.idle;
    const barrier = this.spanning ? NO_CHARACTER : SLASH;
    for (let at = start, { length } = text; at < length;) {
      let code = text.charCodeAt(at);
      if (code === barrier) break;
      // The common step is written out here and below: before V8 compiles a loop, calls take most of its time.
      const learned = code < ASCII_SIZE && at > start ? state.ascii[2 * code] : undefined;
      if (learned) {
        state = learned;
      } else {
        code = this.#codeAt(text, at);
        state = automaton.step(state, code, at === start);
      }
      if (state.isIdle) break;
      at += code > MAX_CODE_UNIT ? 2 : 1;
      if (state.accepts && ends[at]) best = at;
    }
    return best;
  }

  findStarts(text: string, ends: PositionFlags): PositionFlags {
    if (!this.linear) {
      return ends.map((_, start) => (!splitsPair(text, start) && this.findLongestEnd(text, start, ends) >= 0 ? 1 : 0));
    }
    this.prepare();
    const automaton = this.#backward!;
    const starts = automaton.acceptsEmpty ? ends.slice() : new Uint8Array(ends.length);
    let state = automaton.idle;
    const barrier = this.spanning ? NO_CHARACTER : SLASH;
    for (let at = text.length; at > 0;) {
      let code = text.charCodeAt(at - 1);
      if (code >= FIRST_LOW_SURROGATE && at > 1) {
        const pair = this.#codeAt(text, at - 2);
        if (pair > MAX_CODE_UNIT) code = pair;
      }
      if (code === barrier) {
        state = automaton.idle;
      } else {
        const learned = code < ASCII_SIZE ? state.ascii[2 * code + ends[at]!] : undefined;
        state = learned ?? automaton.step(state, code, ends[at] === 1);
      }
      at -= code > MAX_CODE_UNIT ? 2 : 1;
      if (state.accepts && (this.#unicode || !splitsPair(text, at))) starts[at] = 1;
    }
    return starts;
  }

  #codeAt(text: string, at: number): number {
    return this.#unicode ? text.codePointAt(at)! : text.charCodeAt(at);
  }
}
