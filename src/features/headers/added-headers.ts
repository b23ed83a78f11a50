import { validateHeaderName, validateHeaderValue } from 'node:http';
import { warnOfCall } from '../../engine/errors/call-warning';
import type { Warn } from '../../engine/errors/warnings';
import type { Exchange } from '../../engine/http/exchange';
import { applyAddedHeader, joinHeader, type AddedHeader, type AddedHeaders } from '../../engine/http/response/headers';
import { toList } from '../../engine/support/lists';
import { isPlainObject } from '../../engine/support/type-guards';

type Value = string | number | readonly string[];

// An error has a body of its own, which what was meant for the failed reply does not describe.
const BODY_HEADER = /^content-(?:type|length|encoding|disposition|range)$/;
const RESOURCE_HEADER = /^(?:etag|last-modified|expires|location|content-disposition)$/;
const CACHE_HEADER = /(?:cache|surrogate)-control$/;

/** Notes a header for whichever reply goes out. */
export function addHeader(exchange: Exchange, name: string, value: Value, how: 'set' | 'append', warn?: Warn): void {
  validateHeaderName(name);
  for (const each of [value].flat()) validateHeaderValue(name, each as string);
  if (isPlainObject(value)) {
    const problem = 'The value of a header is a string, a number or an array of strings';
    warnOfCall(problem, 'Convert the object to one.', warn);
  }
  const key = name.toLowerCase();
  const added = { values: toList(value).map(String), replaces: how === 'set' };
  exchange.addedHeaders ??= new Map();
  const earlier = exchange.addedHeaders.get(key);
  const all = earlier && !added.replaces ? { ...earlier, values: [...earlier.values, ...added.values] } : added;
  exchange.addedHeaders.set(key, all);

  const { reply } = exchange;
  if (reply) reply.addedHeaders = exchange.addedHeaders;
  if (reply?.madeHeaders) showAddedHeader(reply.madeHeaders, key, added, earlier?.values);
}

/** Puts the Context's headers among a reply's own. What was copied from `former`, the reply that it replaces, has them. */
export function showAddedHeaders(headers: Headers, addedHeaders: AddedHeaders, former?: Headers): void {
  for (const [name, added] of addedHeaders) {
    const own = headers.get(name);
    const isAppended = !added.replaces && own !== null && `, ${own},`.includes(`, ${added.values.join(', ')},`);
    if (!isAppended && former?.get(name) !== own) showAddedHeader(headers, name, added);
  }
}

/** @param earlier what the Context has put there before. Those cookies are not the reply's own. */
function showAddedHeader(headers: Headers, name: string, added: AddedHeader, earlier: string[] = []): void {
  if (name !== 'set-cookie') return headers.set(name, String(applyAddedHeader(name, headers.get(name) ?? [], added)));
  const cookies = headers.getSetCookie();
  const kept = added.replaces ? [] : cookies.filter((line) => earlier.includes(line));
  const own = cookies.filter((line) => !earlier.includes(line));
  headers.delete(name);
  for (const line of joinHeader(name, [...kept, ...added.values], own)) headers.append(name, line);
}

/** Takes them out again. A reply that a cache has kept must not hand one client's cookie to the next. */
export function hideAddedHeaders(headers: Headers, addedHeaders: AddedHeaders): Headers {
  const isAdded = (name: string, value: string): boolean => {
    const values = addedHeaders.get(name)?.values;
    return name === 'set-cookie' ? values?.includes(value) === true : values?.join(', ') === value;
  };
  return new Headers([...headers].filter(([name, value]) => !isAdded(name, value)));
}

export function dropBodyHeaders({ addedHeaders }: Exchange): void {
  for (const name of addedHeaders?.keys() ?? []) if (BODY_HEADER.test(name)) addedHeaders!.delete(name);
}

/** Gives what a 5xx calls to drop the description of the failed reply. What `onError` sets meanwhile stays. */
export function watchFailedHeaders(exchange: Exchange): () => void {
  dropBodyHeaders(exchange);
  const noted = [...(exchange.addedHeaders ?? [])].filter(([name, { values }]) => describesResource(name, values));
  // A framework around the app may have set headers too.
  const res = (exchange.passesOn ? exchange.connect() : exchange.bridge)?.res;
  const onRes = Object.entries(res?.getHeaders() ?? {}).filter(([name, value]) => describesResource(name, value));
  return () => {
    for (const [name, added] of noted) {
      if (exchange.addedHeaders!.get(name) === added) exchange.addedHeaders!.delete(name);
    }
    for (const [name, value] of onRes) if (!res!.headersSent && res!.getHeader(name) === value) res!.removeHeader(name);
  };
}

function describesResource(name: string, value: unknown): boolean {
  if (!CACHE_HEADER.test(name)) return RESOURCE_HEADER.test(name);
  // A cache stores a 500 only by such a directive (RFC 9111, 3).
  return /public|private|max-?age/i.test(String(value)) && !/no-store/i.test(String(value));
}
