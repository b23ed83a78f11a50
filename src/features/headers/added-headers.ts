import { validateHeaderName, validateHeaderValue } from 'node:http';
import { warnOfCall } from '../../engine/errors/call-warning';
import type { Warn } from '../../engine/errors/warnings';
import type { Exchange } from '../../engine/http/exchange';
import { applyAddedHeader, joinHeader, type AddedHeader, type AddedHeaders } from '../../engine/http/response/headers';
import { toList } from '../../engine/support/lists';
import { isPlainObject } from '../../engine/support/type-guards';

export { dropBodyHeaders, watchFailedHeaders } from './failed-headers';

type Value = string | number | readonly string[];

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
