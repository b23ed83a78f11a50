import { MatchError } from '../errors/http-errors';
import { hideSlashes } from '../pattern/text';

export interface RequestTarget {
  /** Still percent-encoded. */
  readonly path: string;
  /** Without the `?`. */
  readonly query: string;
  /** Set for an absolute URL. */
  readonly host: string | undefined;
}

const ABSOLUTE = /^[a-z][a-z\d+.-]*:\/\/([^/?#]*)/i;
const DOT_SEGMENT = /(?:^|[/\\\0])\.\.?(?:$|[/\\\0])/;

/** A path without these needs neither cutting, decoding nor refusing. */
export const SPECIAL = /[%?#\\\0.]/;
const NOT_PLAIN = /[%?#\\\0]|\/\./;

/** Whether a target is a path alone, with nothing to decode or refuse. Most are. */
export function isPlainPath(target: string): boolean {
  return target.startsWith('/') && !(SPECIAL.test(target) && NOT_PLAIN.test(target));
}

/** Cuts a request target apart and normalises nothing: `new URL` would resolve the dot segments that we refuse. */
export function splitTarget(target: string): RequestTarget {
  const absolute = target.startsWith('/') ? null : ABSOLUTE.exec(target);
  const fragmentStart = target.indexOf('#');
  const rest = target.slice(absolute?.[0].length ?? 0, fragmentStart < 0 ? undefined : fragmentStart);
  const queryStart = rest.indexOf('?');
  const path = queryStart < 0 ? rest : rest.slice(0, queryStart);
  return {
    path: absolute && path === '' ? '/' : path,
    query: queryStart < 0 ? '' : rest.slice(queryStart + 1),
    host: absolute?.[1],
  };
}

/** Decodes each segment once. See `DATA_SLASH` for what becomes of %2F. */
export function decodePath(path: string): string {
  if (path.includes('\0') || path.includes('%00')) throw new MatchError(path, 'holds a NUL character');
  let decoded = path;
  try {
    if (path.includes('%')) {
      decoded = path.replace(/[^/]+/g, (segment) => hideSlashes(decodeURIComponent(segment)));
    }
  } catch {
    throw new MatchError(path, 'holds a malformed percent-escape');
  }
  refuseDots(decoded, path);
  return decoded;
}

export function refuseDots(text: string, path: string): void {
  if (DOT_SEGMENT.test(text)) throw new MatchError(path, 'holds a "." or ".." segment');
}

/** Whether a browser would stay on this host, and under this path, when sent there. */
export function isLocalPath(path: string): boolean {
  return /^\/(?!\/)[\w\-.~!$&'()*+,;=:@/%]*$/.test(path) && !DOT_SEGMENT.test(path.replace(/%2e/gi, '.'));
}
