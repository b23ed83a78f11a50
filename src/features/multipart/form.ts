import { splitFields } from '../../engine/http/limits';
import { checkCharset, refuseBytes } from '../../engine/http/request/media-type';
import { decodeText } from '../../engine/support/charset';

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

/** URLSearchParams reads UTF-8 alone and replaces what it cannot read, so the escapes are turned into bytes here. */
export function parseForm(bytes: Buffer, declaredCharset?: string): Record<string, unknown> {
  const fields = splitFields(bytes.toString('latin1'), 'form');
  const charset = declaredCharset ?? findCharset(fields) ?? 'utf-8';
  checkCharset(charset);
  const decode = (text: string): string => decodeText(toBytes(text), charset) ?? refuseBytes('form', charset);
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

/** The bytes that a text with percent-escapes stands for. */
export function decodePercent(text: string): Buffer {
  const raw = text.replace(/%[\da-f]{2}/gi, (escape) => String.fromCharCode(parseInt(escape.slice(1), 16)));
  return Buffer.from(raw, 'latin1');
}
