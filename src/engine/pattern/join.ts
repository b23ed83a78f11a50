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
