import { showSlashes, SLASH } from '../text';
import { Automaton } from './automaton';
import { buildNfa, sourceOfAtom } from './nfa';

/** One flag for each position in a text, its end included. */
export type Positions = Uint8Array;

const MAX_REMEMBERED = 2000;
const remembered = new Map<string, Requirement>();

/** Throws a SyntaxError for a regex that does not compile. */
export function compileRequirement(pattern: string | RegExp): Requirement {
  const key = typeof pattern === 'string' ? `/${pattern}` : `${pattern.flags}/${pattern.source}`;
  let requirement = remembered.get(key);
  if (!requirement) {
    if (remembered.size === MAX_REMEMBERED) remembered.clear();
    remembered.set(key, (requirement = new Requirement(toRegExp(pattern))));
  }
  return requirement;
}

let anything: Requirement | undefined;

/** What a parameter without a requirement takes: one or more characters of one segment. */
export function noRequirement(): Requirement {
  return (anything ??= new Requirement(/.+/su, false));
}

// What PHP writes differently, and the escaped punctuation that JavaScript's Unicode mode refuses.
const FOREIGN = /\\[^]|\(\?P</gu;
const TRANSLATED: Readonly<Record<string, string>> = { '\\A': '^', '\\z': '$', '\\Z': '$', '(?P<': '(?<' };

function toRegExp(pattern: string | RegExp): RegExp {
  const [written, flags] = typeof pattern === 'string' ? [pattern, ''] : [pattern.source, pattern.flags];
  const source = written.replace(FOREIGN, (text) =>
    /^\\[ !"#%&',\-:;<=>@_`~]/.test(text) ? `\\x${text.charCodeAt(1).toString(16)}` : (TRANSLATED[text] ?? text),
  );
  const common = flags.includes('i') ? 'is' : 's';
  try {
    return new RegExp(source, common + (flags.includes('v') ? 'v' : 'u'));
  } catch (error) {
    // The older mode takes `[\w-.]`, but would read \p, \h or [:alpha:] as plain letters.
    if (/\\[^\WdDwWsSbBfnrtv\d]|\[:\w+:\]/.test(source.replaceAll('\\\\', ''))) throw error;
    return new RegExp(source, common);
  }
}

/** A regex that a whole value must match, run in time linear in the text. */
export class Requirement {
  /** The same for requirements that are written the same. */
  readonly key: string;
  /** It can match `/`, so its parameter may cover several segments. */
  readonly spanning: boolean;
  /** False with lookaround or backreferences, which only the native engine can run. */
  readonly linear: boolean;
  readonly #whole: RegExp;
  readonly #unicode: boolean;
  readonly #forward: Automaton | undefined;
  readonly #buildBackward: () => Automaton;
  #backward: Automaton | undefined;

  constructor(
    readonly regex: RegExp,
    maySpan = true,
  ) {
    const { RegExpParser, visitRegExpAST } =
      require('@eslint-community/regexpp') as typeof import('@eslint-community/regexpp');
    const { source, flags } = regex;
    const tree = new RegExpParser().parsePattern(source, 0, source.length, {
      unicode: flags.includes('u'),
      unicodeSets: flags.includes('v'),
    });
    let spanning = false;
    let linear = true;
    let lookarounds = 0;
    const onAtom = (atom: Parameters<typeof sourceOfAtom>[0]): void => {
      if (lookarounds > 0 || !['Alternative', 'Quantifier'].includes(atom.parent?.type ?? '')) return;
      spanning ||= new RegExp(sourceOfAtom(atom), flags).test('/');
    };
    visitRegExpAST(tree, {
      onCharacterEnter: onAtom,
      onCharacterSetEnter: onAtom,
      onCharacterClassEnter: onAtom,
      onExpressionCharacterClassEnter: onAtom,
      onBackreferenceEnter: () => (linear = false),
      onClassStringDisjunctionEnter: () => (linear = false),
      onModifiersEnter: () => (linear = false),
      onAssertionEnter: ({ kind }) => kind.startsWith('look') && (lookarounds++, (linear = false)),
      onAssertionLeave: ({ kind }) => kind.startsWith('look') && lookarounds--,
    });

    this.key = String(regex);
    this.spanning = spanning && maySpan;
    this.linear = linear;
    this.#whole = new RegExp(`^(?:${source})$`, flags);
    this.#unicode = /[uv]/.test(flags);
    this.#forward = linear ? new Automaton(buildNfa(tree, flags, false)) : undefined;
    this.#buildBackward = () => new Automaton(buildNfa(tree, flags, true));
  }

  /** Builds what sharing a segment with other parameters takes, so that no request has to. */
  prepare(): void {
    if (this.linear) this.#backward ??= this.#buildBackward();
  }

  /** Whether the text from `start` to `end` is a value. */
  test(text: string, start: number, end: number): boolean {
    const automaton = this.#forward;
    if (!automaton) {
      const value = text.slice(start, end);
      return (this.spanning || !value.includes('/')) && this.#whole.test(showSlashes(value));
    }
    if (start === end) return automaton.acceptsEmpty;
    let state = automaton.idle;
    for (let at = start; at < end;) {
      const code = this.#codeAt(text, at);
      if (code === SLASH && !this.spanning) return false;
      state = automaton.step(state, code, at === start);
      if (state.isIdle) return false;
      at += code > 0xffff ? 2 : 1;
    }
    return state.accepts;
  }

  /** The last of `ends` at which a value that begins at `start` can end, or -1. */
  longest(text: string, start: number, ends: Positions): number {
    const automaton = this.#forward;
    if (!automaton) return ends.findLastIndex((open, end) => open && end >= start && this.test(text, start, end));
    let best = automaton.acceptsEmpty && ends[start] ? start : -1;
    let state = automaton.idle;
    const barrier = this.spanning ? -1 : SLASH;
    for (let at = start, { length } = text; at < length;) {
      let code = text.charCodeAt(at);
      if (code === barrier) break;
      // The common step is written out here and below: before V8 compiles a loop, calls take most of its time.
      state =
        (code < 128 && at > start && state.ascii[2 * code]) ||
        automaton.step(state, (code = this.#codeAt(text, at)), at === start);
      if (state.isIdle) break;
      at += code > 0xffff ? 2 : 1;
      if (state.accepts && ends[at]) best = at;
    }
    return best;
  }

  /** Every position at which a value that ends at one of `ends` can begin. One pass, right to left. */
  starts(text: string, ends: Positions): Positions {
    if (!this.linear) return ends.map((_, start) => (this.longest(text, start, ends) >= 0 ? 1 : 0));
    this.prepare();
    const automaton = this.#backward!;
    const starts = automaton.acceptsEmpty ? ends.slice() : new Uint8Array(ends.length);
    let state = automaton.idle;
    const barrier = this.spanning ? -1 : SLASH;
    for (let at = text.length; at > 0;) {
      let code = text.charCodeAt(at - 1);
      if (code >= 0xdc00 && at > 1 && this.#codeAt(text, at - 2) > 0xffff) code = this.#codeAt(text, at - 2);
      if (code === barrier) state = automaton.idle;
      else state = (code < 128 && state.ascii[2 * code + ends[at]!]) || automaton.step(state, code, ends[at] === 1);
      at -= code > 0xffff ? 2 : 1;
      if (state.accepts) starts[at] = 1;
    }
    return starts;
  }

  #codeAt(text: string, at: number): number {
    return this.#unicode ? text.codePointAt(at)! : text.charCodeAt(at);
  }
}
