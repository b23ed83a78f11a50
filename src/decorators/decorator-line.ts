import { readFileSync } from 'node:fs';
import { tokenize } from '../support/code-tokens';
import type { Source } from '../support/source';

/** A decorator as it stands in a file. */
export interface Written {
  readonly decorator: string;
  /** Standard decorators are not told their class. */
  readonly className: string | undefined;
  /** Empty for a class and its constructor. */
  readonly member: string;
}

type Found = { -readonly [Key in keyof Written]: Written[Key] } & { line: number };

const MODIFIER = /^(?:export|default|abstract|public|private|protected|readonly|override|declare|accessor|async|\*)$/;
let last: { file: string; found: Found[] } | undefined;

/** swc's source maps leave decorators out, so a stack trace names the line of whatever came before. The file knows better. */
export function withTrueLine(
  source: Source | undefined,
  { decorator, className, member }: Written,
): Source | undefined {
  if (!source?.line || !/\.[cm]?tsx?$/.test(source.file)) return source;
  const { file, line } = source;
  try {
    if (last?.file !== file) last = { file, found: decoratorsIn(readFileSync(file, 'utf8')) };
  } catch {
    // A source map may name a file that was not shipped.
    return source;
  }
  const [nearest] = last.found
    .filter(
      (each) =>
        each.decorator === decorator && each.member === member && each.className === (className ?? each.className),
    )
    .sort((a, b) => Math.abs(a.line - line) - Math.abs(b.line - line));
  return nearest ? { file, line: nearest.line } : source;
}

function decoratorsIn(code: string): Found[] {
  const found: Found[] = [];
  /** Each open bracket, with the word before it. */
  const open: [bracket: string, word: string][] = [];
  let waiting: Found[] = [];
  let waitingDepth = 0;
  let className: string | undefined;
  let [previous, line, counted] = ['', 1, 0];

  for (const { 0: token, index } of tokenize(code)) {
    if (previous === 'class') className = token;
    if (previous === '@') {
      for (; counted < index; counted++) if (code[counted] === '\n') line++;
      const [bracket, word] = open.at(-1) ?? [];
      found.push({ decorator: token, className, member: word === 'constructor' ? '' : (word ?? ''), line });
      if (bracket !== '(') [waiting, waitingDepth] = [[...waiting, found.at(-1)!], open.length];
    } else if ('([{'.includes(token)) open.push([token, previous]);
    else if (')]}'.includes(token)) open.pop();
    else if (open.length === waitingDepth && token !== '@' && token !== 'class' && !MODIFIER.test(token)) {
      for (const each of waiting) Object.assign(each, { className, member: previous === 'class' ? '' : token });
      waiting = [];
    }
    previous = token;
  }
  return found;
}
