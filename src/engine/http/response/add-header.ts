import { validateHeaderName, validateHeaderValue } from 'node:http';
import { warnOfCall } from '../../errors/call-warning';
import { toList } from '../../support/lists';
import { isPlainObject } from '../../support/type-guards';
import type { Context } from '../context';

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
  if (earlier && !added.replaces) earlier.values.push(...added.values);
  else exchange.addedHeaders.set(key, added);
}
