/**
 * In a decoded path, a slash that was sent as %2F stands as NUL, so that `/` is always a separator.
 * A real NUL never gets this far.
 */
export const DATA_SLASH = '\0';
export const SLASH = 47;

export function hideSlashes(text: string): string {
  return text.replaceAll('/', DATA_SLASH);
}

export function showSlashes(text: string): string {
  return text.replaceAll(DATA_SLASH, '/');
}

/** One spelling for all cases of a text. It keeps every index, so that values can be cut from the original. */
export function foldCase(text: string): string {
  return text.replace(/[A-Z]+|\P{ASCII}/gu, foldLetters);
}

/** By way of the capital, which some letters share: σ and ς are both Σ. Unicode keeps the dotless ı apart from i. */
function foldLetters(letters: string): string {
  const upper = letters.toUpperCase();
  const lower = (upper.length === letters.length && letters !== 'ı' ? upper : letters).toLowerCase();
  return lower.length === letters.length ? lower : letters;
}

/** Drops one trailing slash. `/` and `//` stay: each is a path of its own. */
export function dropTrailingSlash(path: string): string {
  return path.length > 1 && path.charCodeAt(path.length - 1) === SLASH && path !== '//' ? path.slice(0, -1) : path;
}

/** Percent-encodes literal text, leaving what RFC 3986 allows in a path. */
export function encodeLiteral(text: string): string {
  return text.replace(/[^\w\-.~!$&'()*+,;=:@/]+/g, (run) => encodeURIComponent(showSlashes(run)));
}

// `[/x]`, `[[/x]/y]` and `[.json]` bring their own separator; `[[...rest]]` is a parameter.
const OWN_SEPARATOR = /^(?!\[\[\.\.\.)\[+[/.]/;

/** Adds a child's pieces to its group's path so that exactly one slash stands between them. */
export function joinPaths(parent: string, child: readonly string[]): string[] {
  const [first = '', ...rest] = child;
  if (rest.length === 0 && (first === '' || first === '/')) return [rooted(parent)];
  const head = parent.replace(/\/+$/, '');
  const joined = [rooted(first.replace(/^\/+/, '')), ...rest];
  return head === '' ? joined : [rooted(head), ...joined];
}

export function rooted(path: string): string {
  return path.startsWith('/') || OWN_SEPARATOR.test(path) ? path : `/${path}`;
}
