import { HttpError } from '../../errors/http-errors';
import { spellOut } from '../../support/text';
import { getMessage } from '../../support/thrown';
import { LIMITS } from '../limits';

export function parseJson(text: string): unknown {
  // Parsing a megabyte of "[" takes long and much memory, so the depth is checked first.
  if (count(text, '{') + count(text, '[') > LIMITS.jsonDepth) checkBrackets(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new HttpError(400, `The body is not valid JSON: ${describeFault(text) ?? getMessage(error)}.`);
  }
}

/** Stops once past the limit on depth. Most bodies have too few brackets to reach it. */
function count(text: string, bracket: string): number {
  let found = 0;
  for (let at = text.indexOf(bracket); at >= 0 && found <= LIMITS.jsonDepth; at = text.indexOf(bracket, at + 1)) {
    found++;
  }
  return found;
}

/** For a body that another framework has parsed. */
export function checkDepth(value: unknown, depth = 1): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (depth > LIMITS.jsonDepth) throw tooDeep();
  for (const inner of Array.isArray(value) ? (value as unknown[]) : Object.values(value)) checkDepth(inner, depth + 1);
  return value;
}

function checkBrackets(text: string): void {
  let depth = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '"') inString = !inString;
    else if (inString && char === '\\') at++;
    else if (!inString && (char === ']' || char === '}')) depth = Math.max(0, depth - 1);
    else if (!inString && (char === '[' || char === '{')) depth++;
    if (depth > LIMITS.jsonDepth) throw tooDeep();
  }
}

function tooDeep(): HttpError {
  return new HttpError(400, `The body is nested deeper than ${LIMITS.jsonDepth} levels.`);
}

/** The engine's own message often has no position. */
function describeFault(text: string): string | undefined {
  let found: string | undefined;
  try {
    const { visit, printParseErrorCode } = require('jsonc-parser') as typeof import('jsonc-parser');
    const onError = (code: number, offset: number, _length: number, line: number, column: number): never => {
      found = `${spellOut(printParseErrorCode(code))} at line ${line + 1}, column ${column + 1} (position ${offset})`;
      throw new SyntaxError(found);
    };
    visit(text, { onError }, { disallowComments: true });
  } catch {
    // The first fault ends the visit. Some bundlers cannot load the parser, and then the engine's message has to do.
  }
  return found;
}
