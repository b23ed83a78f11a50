import type { DecoratorUse } from '../../core/diagnostics';
import { tokenize } from '../../engine/support/code-tokens';
import { TYPESCRIPT_FILE } from '../../engine/support/paths';
import { readSourceFile, type Source } from '../../engine/support/source';

/** A decorator in a file. Its class and member are filled in when the scan reaches them. */
interface ScannedDecorator {
  decorator: string;
  readonly line: number;
  className: string | undefined;
  member: string;
}

interface OpenBracket {
  readonly bracket: string;
  /** For a parameter list, the name of the method. */
  readonly tokenBefore: string;
}

const MODIFIER = /^(?:export|default|abstract|public|private|protected|readonly|override|declare|accessor|async|\*)$/;
const OPENING_BRACKETS = new Set(['(', '[', '{']);
const CLOSING_BRACKETS = new Set([')', ']', '}']);

/** Callers ask for the decorators of one file in a row, so keeping one scan is enough. */
let lastScan: { file: string; decorators: ScannedDecorator[] } | undefined;

/** Finds the decorator in its file's text. */
export function correctDecoratorLine(source: Source | undefined, use: DecoratorUse): Source | undefined {
  if (!source?.line || !TYPESCRIPT_FILE.test(source.file)) return source;
  const { file, line } = source;
  const [nearest] = readDecorators(file)
    .filter((scanned) => isSameUse(scanned, use))
    .sort((a, b) => Math.abs(a.line - line) - Math.abs(b.line - line));
  return nearest ? { file, line: nearest.line } : source;
}

function isSameUse(scanned: ScannedDecorator, { decorator, className, member }: DecoratorUse): boolean {
  if (scanned.decorator !== decorator || scanned.member !== member) return false;
  return className === undefined || scanned.className === className;
}

function readDecorators(file: string): ScannedDecorator[] {
  if (lastScan?.file !== file) lastScan = { file, decorators: scanDecorators(readSourceFile(file) ?? '') };
  return lastScan.decorators;
}

/**
 * A parameter's decorator belongs to the method whose parenthesis is open.
 * Any other is pending until the next name at its own depth of brackets, which is the class or member it stands on.
 */
function scanDecorators(code: string): ScannedDecorator[] {
  const decorators: ScannedDecorator[] = [];
  const openBrackets: OpenBracket[] = [];
  let line = 1;
  let lineCountedTo = 0;
  let pending: ScannedDecorator[] = [];
  let pendingDepth = 0;
  let className: string | undefined;
  let previous = '';
  /** The decorator whose name is being read. */
  let naming: ScannedDecorator | undefined;

  for (const [token, offset] of tokenize(code)) {
    // Of `@routemark.Get`, the last name counts.
    if (naming && (token === '.' || previous === '.')) {
      naming.decorator = token;
      previous = token;
      continue;
    }
    naming = undefined;
    if (previous === 'class') className = token;

    if (previous === '@') {
      const enclosing = openBrackets.at(-1);
      const method = enclosing?.tokenBefore ?? '';
      const member = method === 'constructor' ? '' : method;
      line += code.slice(lineCountedTo, offset).split('\n').length - 1;
      lineCountedTo = offset;
      const scanned = { decorator: token, line, className, member };
      decorators.push(scanned);
      naming = scanned;
      const isOnParameter = enclosing?.bracket === '(';
      if (!isOnParameter) {
        pending.push(scanned);
        pendingDepth = openBrackets.length;
      }
    } else if (OPENING_BRACKETS.has(token)) {
      openBrackets.push({ bracket: token, tokenBefore: previous });
    } else if (CLOSING_BRACKETS.has(token)) {
      openBrackets.pop();
    } else if (openBrackets.length === pendingDepth && canBeName(token)) {
      for (const scanned of pending) {
        scanned.className = className;
        scanned.member = previous === 'class' ? '' : token;
      }
      pending = [];
    }
    previous = token;
  }
  return decorators;
}

function canBeName(token: string): boolean {
  return token !== '@' && token !== 'class' && !MODIFIER.test(token);
}
