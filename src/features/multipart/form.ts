import { decodePercent } from './part-head';
import { HttpError } from '../../engine/errors/http-errors';
import { decodeText } from '../../engine/support/charset';
import { LIMITS } from '../../engine/http/limits';
import { checkCharset } from '../../engine/http/request/media-type';

export type FormField = readonly [name: string, value: unknown];

/** A browser fills a hidden input of this name with the charset in which it sends the form. */
export const CHARSET_FIELD = '_charset_';

/** Nothing for a field that was left blank. */
export function readCharsetField(content: Buffer): string | undefined {
  const label = content.toString('latin1', 0, 100).trim().toLowerCase();
  if (label === '') return undefined;
  checkCharset(label);
  const { encoding } = new TextDecoder(label);
  // A page in UTF-16 sends its forms in UTF-8.
  return encoding.startsWith('utf-16') ? 'utf-8' : encoding;
}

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
export function parseForm(bytes: Buffer, declaredCharset?: string): Record<string, unknown> {
  const fields = splitFields(bytes.toString('latin1'), 'form');
  const charset = declaredCharset ?? findCharset(fields) ?? 'utf-8';
  checkCharset(charset);
  const decode = (text: string): string => {
    const decoded = decodeText(toBytes(text), charset);
    if (decoded === undefined) {
      throw new HttpError(400, `The form is not valid ${charset}. Name its charset in Content-Type.`);
    }
    return decoded;
  };
  return collectFields(
    fields.map((field) => {
      const equals = field.indexOf('=');
      return equals < 0 ? [decode(field), ''] : [decode(field.slice(0, equals)), decode(field.slice(equals + 1))];
    }),
  );
}

function findCharset(fields: readonly string[]): string | undefined {
  const opening = `${CHARSET_FIELD}=`;
  const field = fields.find((each) => each.startsWith(opening));
  return field && readCharsetField(toBytes(field.slice(opening.length)));
}

function toBytes(text: string): Buffer {
  return decodePercent(text.replaceAll('+', ' '));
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
