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
