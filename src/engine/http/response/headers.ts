import { cookieLibrary } from '../cookies';

export type HeaderFields = Record<string, string | string[]>;

/** What `ctx.setHeader` or `ctx.appendHeader` has noted for one name. */
export interface AddedHeader {
  readonly values: string[];
  readonly replaces: boolean;
}

export type AddedHeaders = Map<string, AddedHeader>;

/** A reply, as far as the Context's headers concern it. */
export interface HeaderHolder {
  readonly madeHeaders: Headers | undefined;
  addedHeaders: AddedHeaders | undefined;
}

type HeaderValue = string | number | readonly string[] | undefined;

/** One header from two sources. Cookies stay apart, as a comma may stand inside one. */
export function joinHeader(name: string, earlier: HeaderValue, later: HeaderValue): string | string[] {
  const values = [earlier ?? [], later ?? []].flat().map(String);
  if (name === 'set-cookie') return keepLastCookies(values);
  return (name === 'vary' ? keepFirstNames(values) : values).join(', ');
}

function keepFirstNames(lists: string[]): string[] {
  const names = lists.flatMap((list) => list.split(/\s*,\s*/));
  return names.filter((name, index) => names.findIndex((each) => each.toLowerCase() === name.toLowerCase()) === index);
}

/** A cookie goes out once (RFC 6265, 4.1.1), as the line that a browser would have ended up with. */
function keepLastCookies(lines: string[]): string[] {
  if (lines.length < 2) return lines;
  const identities = lines.map(identifyCookie);
  return lines.filter((_, index) => !identities.includes(identities[index]!, index + 1));
}

/** Cookies of one name are different ones under another domain, path or partition (RFC 6265, 5.3). */
function identifyCookie(line: string): string {
  const { name, domain = '', path = '', partitioned = false } = cookieLibrary.get().parseSetCookie(line);
  return [name, domain.replace(/^\./, '').toLowerCase(), path.startsWith('/') ? path : '', partitioned].join(';');
}

/** A reply's own header, with what the Context has noted. The reply's cookies come last, and so have the last word. */
export function applyAddedHeader(name: string, own: HeaderValue, { values, replaces }: AddedHeader): string | string[] {
  if (name === 'set-cookie') return joinHeader(name, values, own);
  return joinHeader(name, replaces ? undefined : own, values);
}
