/** A sentence that offers the known names nearest to a wrong one, or '' when none is near. */
export function didYouMean(wrong: string, known: Iterable<string>): string {
  const { distance } = require('fastest-levenshtein') as typeof import('fastest-levenshtein');
  const lower = wrong.toLowerCase();
  const scored = [...new Set(known)]
    .map((name) => ({ name, cost: distance(lower, name.toLowerCase()) }))
    .filter(({ name, cost }) => cost <= Math.max(2, wrong.length / 2) || lower.startsWith(name.toLowerCase()))
    .sort((a, b) => a.cost - b.cost);
  const nearest = scored.filter(({ cost }) => cost <= scored[0]!.cost + 1).slice(0, 3);
  return nearest.length > 0 ? ` Did you mean ${nearest.map(({ name }) => `"${name}"`).join(' or ')}?` : '';
}

/** Like `didYouMean`, but lists the choices when none is near. */
export function suggest(wrong: string, known: Iterable<string>): string {
  const names = [...new Set(known)];
  return didYouMean(wrong, names).trim() || `Known: ${names.slice(0, 30).join(', ') || 'none'}.`;
}
