import { PatternError } from '../errors/route-errors';
import { regexEngine } from './requirement';
import { hideSlashes } from './text';
import { PREFIX_PATTERNS } from './types';

/** Literal text (decoded), a parameter, or an optional part. */
export type PathNode<P = ParamSyntax> = string | P | OptionalPart<P>;

export interface OptionalPart<P> {
  readonly nodes: readonly PathNode<P>[];
  /** `[?name]` is generated only for a given value; `[/{name}]` for a default too. */
  readonly needsValue: boolean;
}

export interface ParamSyntax {
  readonly name: string;
  readonly form: 'brace' | 'square' | 'double' | 'colon';
  readonly inline?: string;
  readonly type?: string;
  /** The text it was parsed from and its index there, for errors. */
  readonly pattern: string;
  readonly at: number;
}

/** Whether `[word]` is a parameter or optional text. */
export type SquareBrackets = 'parameter' | 'optional';

export function isOptional<P extends object>(node: PathNode<P>): node is OptionalPart<P> {
  return typeof node !== 'string' && 'nodes' in node;
}

/** The name of a parameter, as the source of a regex with the u flag. */
export const NAME = '[\\p{L}_][\\p{L}\\p{M}\\d_-]*';
const NAME_HERE = new RegExp(NAME, 'uy');
const DOUBLE = new RegExp(`\\[\\[(?:(\\.\\.\\.)|([a-z]):)?(${NAME})\\]\\]`, 'uy');
const SQUARE = new RegExp(`\\[(?:\\?|${NAME}[\\]:])`, 'uy');
// `[?page]` and `[id:\d+]`, which nobody means as optional text.
const SQUARE_PARAM_ONLY = new RegExp(
  `\\[(?:\\?${NAME}[\\]:]|${NAME}:[^\\]{/]*(?:[+*|]|\\\\[dw]|\\[\\^|\\[\\w-\\w))`,
  'uy',
);
const COLON = new RegExp(`:(${NAME})(\\?)?(?=$|[/\\]]|\\[/)`, 'uy');
const STAR = /\*+\w*(?=$|[/\]])/y;
const ORDINARY = /[^\\[\]{}%:*]+/y;
const ESCAPES = /(?:%[0-9a-f]{2})+/iy;
// Each level of nesting adds a variant, so nothing deeper could be within the limit on variants.
const MAX_DEPTH = 64;

export function parsePattern(pattern: string, squareBrackets: SquareBrackets): PathNode[] {
  return new Parser(pattern, squareBrackets).parse();
}

class Parser {
  readonly #text: string;
  readonly #squareBrackets: SquareBrackets;
  #at = 0;
  #hasBrace = false;
  /** The first `[name]`, which could also be optional text. */
  #bareSquare: ParamSyntax | undefined;

  constructor(text: string, squareBrackets: SquareBrackets) {
    this.#text = text;
    this.#squareBrackets = squareBrackets;
  }

  parse(): PathNode[] {
    const unfit = this.#text.search(/\0|%00|\p{Surrogate}/u);
    if (unfit >= 0) this.#fail('No request can hold this character', 'Remove it.', unfit);
    const nodes = this.#readSequence(0);
    if (this.#at < this.#text.length) {
      // A POSIX class ends a square parameter too early.
      const posixFix = regexEngine
        .get()
        .explainPhpSyntax(/\[:\^?[a-z]+:\]/.exec(this.#text)?.[0].replace('[', '[[') ?? '');
      this.#fail('This "]" closes nothing', posixFix ?? 'Remove it, or write \\] for the character.');
    }
    if (this.#hasBrace && this.#bareSquare) {
      const { name, at } = this.#bareSquare;
      const fix = `Write {${name}} for a parameter, or [\\${name}] for optional text.`;
      this.#fail(`[${name}] is ambiguous in a path that has brace parameters`, fix, at);
    }
    return nodes;
  }

  #readSequence(depth: number): PathNode[] {
    const nodes: PathNode[] = [];
    while (this.#at < this.#text.length && this.#text[this.#at] !== ']') {
      const node = this.#readNode(depth);
      const last = nodes.at(-1);
      if (typeof node === 'string' && typeof last === 'string') {
        nodes[nodes.length - 1] = last + node;
      } else if (isOptional(node) && node.needsValue && typeof last === 'string' && last.endsWith('/')) {
        // In `/a/[?b]`, the slash is optional along with the parameter.
        nodes.splice(-1, 1, last.slice(0, -1), { nodes: ['/', ...node.nodes], needsValue: true });
      } else {
        nodes.push(node);
      }
    }
    return nodes;
  }

  #readNode(depth: number): PathNode {
    const ordinary = this.#take(ORDINARY);
    if (ordinary) return ordinary[0];

    const char = this.#text[this.#at]!;
    const startsSegment = this.#text[this.#at - 1] === '/';
    if (char === '{') return this.#readParam('brace');
    if (char === '[') return this.#readSquare(depth);
    if (char === '\\') return this.#readEscaped();
    if (char === '%') return this.#readPercent();
    if (char === '}') this.#fail('This "}" closes nothing', 'Remove it, or write \\} for the character.');
    if (char === ':' && startsSegment) return this.#readColon();
    if (char === '*' && startsSegment && this.#peek(STAR)) {
      this.#fail('A "*" segment is no wildcard here', 'Write [[...rest]] for the rest of the path, or \\* for a star.');
    }
    this.#at++;
    return char;
  }

  #readEscaped(): string {
    const char = this.#text[this.#at + 1];
    if (char === undefined) this.#fail('The path ends in a backslash', 'Remove it, or write \\\\ for the character.');
    this.#at += 2;
    return char;
  }

  // Routers that match undecoded paths make their users write `/caf%C3%A9`; it means `/café`.
  #readPercent(): string {
    const at = this.#at;
    const escapes = this.#take(ESCAPES);
    if (!escapes) {
      this.#at++;
      return '%';
    }
    try {
      return hideSlashes(decodeURIComponent(escapes[0]));
    } catch {
      return this.#fail(
        'These escapes are not UTF-8',
        'Write the characters themselves, or \\% for a percent sign.',
        at,
      );
    }
  }

  #readColon(): PathNode {
    const at = this.#at;
    const found = this.#take(COLON);
    if (!found) {
      const fix = 'Use braces for anything more, as in {name}.json or {id:\\d+}, or write \\: for a colon.';
      this.#fail('A segment that starts with ":" must be a plain :name', fix);
    }
    const [, name, questionMark] = found;
    const param: ParamSyntax = { name: name!, form: 'colon', pattern: this.#text, at };
    return questionMark ? { nodes: [param], needsValue: true } : param;
  }

  #readSquare(depth: number): PathNode {
    const at = this.#at;
    const double = this.#take(DOUBLE);
    if (double) {
      const [, rest, prefix, name] = double;
      const inline = rest ? '.+' : prefix && PREFIX_PATTERNS[prefix];
      if (prefix && !inline) this.#fail(`Unknown prefix "${prefix}:"`, 'The prefixes are d, w, s, a and h.', at + 2);
      return { name: name!, form: 'double', inline, pattern: this.#text, at };
    }
    if (this.#squareBrackets === 'parameter' && this.#peek(SQUARE)) return this.#readParam('square');
    if (this.#peek(SQUARE_PARAM_ONLY)) {
      const fix = 'Write {name:regex} for a parameter, [/{name}] for an optional one, or [\\text] for optional text.';
      this.#fail("Under squareBrackets: 'optional', this bracket starts no parameter", fix);
    }

    if (depth === MAX_DEPTH) this.#fail('Optional parts are nested too deeply', 'Split the route into several.');
    this.#at++;
    const nodes = this.#readSequence(depth + 1);
    if (this.#text[this.#at] !== ']') this.#failUnclosed(at);
    this.#at++;
    return { nodes, needsValue: false };
  }

  #readParam(form: 'brace' | 'square'): PathNode {
    const at = this.#at;
    this.#at++;
    const close = form === 'brace' ? '}' : ']';
    const optional = form === 'square' && this.#take(/\?/y) !== null;
    const name = this.#take(NAME_HERE)?.[0];
    if (!name) {
      const fix = `Start it with a letter or "_". An optional part is written [/part], and the character \\${this.#text[at]}.`;
      this.#fail('A parameter needs a name', fix);
    }
    const marker = this.#take(/::?/y)?.[0];
    const detail = marker && this.#readUntil(close, at);
    if (detail === '') this.#fail(`Nothing follows "${marker}"`, 'Add a pattern or type, or remove the colon.');
    if (this.#at >= this.#text.length) this.#failUnclosed(at);
    if (this.#text[this.#at] !== close) {
      const fix = `A name holds letters, digits, "_" and "-". An optional parameter is written /[?${name}].`;
      this.#fail(`Expected "${close}" or ":" after the name`, fix);
    }
    this.#at++;

    const inline = marker === ':' ? detail : undefined;
    const type = marker === '::' ? detail : undefined;
    const param: ParamSyntax = { name, form, inline, type, pattern: this.#text, at };
    if (form === 'brace') this.#hasBrace = true;
    else if (!marker && !optional) this.#bareSquare ??= param;
    return optional ? { nodes: [param], needsValue: true } : param;
  }

  /** Reads a regex up to its parameter's closing bracket, stepping over escapes, classes and quantifiers. */
  #readUntil(close: string, opened: number): string {
    const start = this.#at;
    let braces = 0;
    let inClass = false;
    for (; this.#at < this.#text.length; this.#at++) {
      const char = this.#text[this.#at];
      if (char === '\\') this.#at++;
      else if (inClass) inClass = char !== ']';
      else if (char === close && braces === 0) return this.#text.slice(start, this.#at);
      else if (char === '[') inClass = true;
      else if (char === '{') braces++;
      else if (char === '}') braces--;
    }
    return this.#failUnclosed(opened);
  }

  #peek(regex: RegExp): RegExpExecArray | null {
    regex.lastIndex = this.#at;
    return regex.exec(this.#text);
  }

  #take(regex: RegExp): RegExpExecArray | null {
    const found = this.#peek(regex);
    if (found) this.#at += found[0].length;
    return found;
  }

  #failUnclosed(at: number): never {
    const open = this.#text[at];
    const fix = `Add "${open === '{' ? '}' : ']'}", or write \\${open} for the character.`;
    return this.#fail(`This "${open}" is never closed`, fix, at);
  }

  #fail(problem: string, fix: string, at = this.#at): never {
    throw new PatternError(problem, this.#text, at + 1, fix);
  }
}
