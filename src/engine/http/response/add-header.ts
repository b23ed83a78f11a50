import { validateHeaderName, validateHeaderValue } from 'node:http';
import { warnOfCall } from '../../errors/call-warning';
import { toList } from '../../support/lists';
import { isPlainObject } from '../../support/type-guards';
import type { Context } from '../context';
import type { Exchange } from '../exchange';
import { showAddedHeader, showAddedHeaders } from './headers';
import type { Reply } from './reply';

type Value = string | number | readonly string[];

/** Notes a header for whichever reply goes out. */
export function addHeader({ exchange, settings }: Context, name: string, value: Value, how: 'set' | 'append'): void {
  validateHeaderName(name);
  for (const each of [value].flat()) validateHeaderValue(name, each as string);
  if (isPlainObject(value)) {
    const problem = 'The value of a header is a string, a number or an array of strings';
    warnOfCall(problem, 'Convert the object to one.', settings.logger?.warnOf);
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

/** Makes this the request's reply so far, which shows the Context's headers from now on. */
export function takeReply(reply: Reply, exchange: Exchange): Reply {
  const { addedHeaders, reply: former } = exchange;
  if (reply === former) return reply;
  exchange.reply = reply;
  reply.addedHeaders = addedHeaders;
  if (reply.madeHeaders) showAddedHeaders(reply.madeHeaders, addedHeaders, former?.madeHeaders);
  return reply;
}
