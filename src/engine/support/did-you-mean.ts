/** A name this few edits away is near, however short it is. */
const ALWAYS_NEAR = 2;
const MAX_SUGGESTED = 3;
const MAX_LISTED = 30;

/** A sentence that offers the known names nearest to a wrong one, or '' when none is near. */
export function didYouMean(wrong: string, known: Iterable<string>): string {
  return offerNames(findNearest(wrong, known));
}

/** The known names that are near a wrong one, nearest first. */
export function findNearest(wrong: string, known: Iterable<string>): string[] {
  const { distance } = require('fastest-levenshtein') as typeof import('fastest-levenshtein');
  const lower = wrong.toLowerCase();
  const maxEdits = Math.max(ALWAYS_NEAR, wrong.length / 2);
  const scored = [...new Set(known)]
    .map((name) => ({ name, edits: distance(lower, name.toLowerCase()) }))
    .filter(({ name, edits }) => edits <= maxEdits || lower.startsWith(name.toLowerCase()))
    .sort((a, b) => a.edits - b.edits);
  const [best] = scored;
  return best ? scored.filter(({ edits }) => edits <= best.edits + 1).map(({ name }) => name) : [];
}

/** A sentence that offers the first few names, or '' for none. */
export function offerNames(names: readonly string[]): string {
  const quoted = names.slice(0, MAX_SUGGESTED).map((name) => `"${name}"`);
  return quoted.length > 0 ? ` Did you mean ${quoted.join(' or ')}?` : '';
}

/** Like `didYouMean`, but lists the choices when none is near. */
export function suggest(wrong: string, known: Iterable<string>): string {
  const names = [...new Set(known)];
  return didYouMean(wrong, names).trim() || `Known: ${names.slice(0, MAX_LISTED).join(', ') || 'none'}.`;
}
