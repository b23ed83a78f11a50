import { HttpError } from '../errors/http-errors';
import { BRACKET_DEPTH, BRACKET_INDEX } from '../support/bracket-names';

/** What one request may make the process do. docs/http.md has the same table. */
export const LIMITS = {
  targetLength: 8192,
  fields: 1000,
  bodyBytes: 1024 * 1024,
  fieldBytes: 1024 * 1024,
  jsonDepth: 128,
  bracketDepth: BRACKET_DEPTH,
  bracketIndex: BRACKET_INDEX,
  partHeadBytes: 16 * 1024,
} as const;

/** The `name=value` pieces of a query or form. Refuses too many before it has cut them all out. */
export function splitFields(text: string, what: string): string[] {
  const fields: string[] = [];
  for (const [field] of text.matchAll(/[^&]+/g)) {
    if (fields.length === LIMITS.fields) throw tooManyFields(what);
    fields.push(field);
  }
  return fields;
}

export function tooManyFields(what: string): HttpError {
  return new HttpError(400, `The ${what} has more than ${LIMITS.fields} fields.`);
}
