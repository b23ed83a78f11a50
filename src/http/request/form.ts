import { HttpError } from '../../errors/http-errors';
import { decodeText } from '../../support/charset';
import { LIMITS } from '../limits';
import { checkCharset } from './media-type';
import { decodePercent } from './part-head';

export type FormField = readonly [name: string, value: unknown];

/** The `name=value` pieces of a query or form. Refuses too many before it has cut them all out. */
export function splitFields(text: string, what: string): string[] {
  const fields: string[] = [];
  for (const [field] of text.matchAll(/[^&]+/g)) {
    if (fields.length === LIMITS.fields) throw tooManyFields(what);
    fields.push(field);
  }
  return fields;
}

/** URLSearchParams reads UTF-8 alone and replaces what it cannot read, so the escapes are turned into bytes here. */
export function parseForm(bytes: Buffer, charset = 'utf-8'): Record<string, unknown> {
  checkCharset(charset);
  const decode = (text: string): string => {
    const decoded = decodeText(decodePercent(text.replaceAll('+', ' ')), charset);
    if (decoded === undefined) {
      throw new HttpError(400, `The form is not valid ${charset}. Name its charset in Content-Type.`);
    }
    return decoded;
  };
  return collectFields(
    splitFields(bytes.toString('latin1'), 'form').map((field) => {
      const equals = field.indexOf('=');
      return equals < 0 ? [decode(field), ''] : [decode(field.slice(0, equals)), decode(field.slice(equals + 1))];
    }),
  );
}

/** A name that is sent more than once has an array. `fromEntries` keeps `__proto__` a plain key. */
export function collectFields(fields: Iterable<FormField>): Record<string, unknown> {
  const byName = new Map<string, unknown[]>();
  for (const [name, value] of fields) {
    const values = byName.get(name);
    if (values) values.push(value);
    else byName.set(name, [value]);
  }
  return Object.fromEntries([...byName].map(([name, values]) => [name, values.length === 1 ? values[0] : values]));
}

export function tooManyFields(what: string): HttpError {
  return new HttpError(400, `The ${what} has more than ${LIMITS.fields} fields.`);
}
