import type { ServerResponse } from 'node:http';
import type { Exchange } from '../../engine/http/exchange';
import { joinHeader, type HeaderFields } from '../../engine/http/response/headers';

export function mergeCookies(res: ServerResponse, setHeader: ServerResponse['setHeader']): void {
  const cookies = res.getHeader('set-cookie');
  if (!Array.isArray(cookies) || cookies.length < 2) return;
  setHeader.call(res, 'set-cookie', joinHeader('set-cookie', undefined, cookies));
}

/**
 * Middleware such as express-session and compression sets headers from inside `writeHead`. No hook of ours can be sure
 * to run after theirs, which may be those of an Express app around us. So the head is put right as they change it.
 */
export function followHeadHooks(headers: HeaderFields, res: ServerResponse): void {
  const { setHeader, appendHeader } = res;
  const isPlainFile = headers['accept-ranges'] !== undefined && headers['content-encoding'] === undefined;

  const follow = (name: string): void => {
    const key = name.toLowerCase();
    if (key === 'set-cookie') mergeCookies(res, setHeader);
    else if (key === 'content-encoding' && isPlainFile) describeAsEncoded(res);
  };
  const setAndFollow: ServerResponse['setHeader'] = (name, value) => {
    setHeader.call(res, name, value);
    follow(name);
    return res;
  };
  const appendAndFollow: ServerResponse['appendHeader'] = (name, value) => {
    appendHeader.call(res, name, value);
    follow(name);
    return res;
  };

  mergeCookies(res, setHeader);
  res.setHeader = setAndFollow;
  if (typeof appendHeader === 'function') res.appendHeader = appendAndFollow;
}

/** A strong tag names one sequence of bytes (RFC 9110, 8.8.1). A client must not resume these with plain ones. */
function describeAsEncoded(res: ServerResponse): void {
  const etag = res.getHeader('etag');
  if (typeof etag === 'string' && etag.startsWith('"')) res.setHeader('etag', `W/${etag}`);
  res.removeHeader('accept-ranges');
}

/** For a `res` whose body passes through middleware. */
export function prepareForCompression(
  status: number,
  headers: HeaderFields,
  res: ServerResponse,
  exchange: Exchange,
): void {
  if (status === 206) {
    // Content-Range counts the bytes as they are sent (RFC 9110, 14.1.2).
    const directives = headers['cache-control'] ?? res.getHeader('cache-control');
    if (String(directives).includes('no-transform')) return;
    headers['cache-control'] = joinHeader('cache-control', directives, 'no-transform');
  } else if (status === 304 && headers.etag !== undefined) {
    // A cache finds the copy to renew by this tag, and its copy may be the compressed one.
    const weakTag = `W/${String(headers.etag)}`;
    if (exchange.header('if-none-match')?.includes(weakTag)) headers.etag = weakTag;
  }
}
