import { HttpError } from '../../errors/http-errors';
import { decodeText } from '../../support/charset';
import { getMessage } from '../../support/thrown';
import { LIMITS } from '../limits';
import { checkCharset } from './media-type';

type FormField = [name: string, value: string | File];

/** The `name=value` pieces of a query or form. Refuses too many before it has cut them all out. */
export function splitFields(text: string, what: string): string[] {
  const fields: string[] = [];
  for (const [field] of text.matchAll(/[^&]+/g)) {
    if (fields.length === LIMITS.fields) throw tooMany(what);
    fields.push(field);
  }
  return fields;
}

/** URLSearchParams reads UTF-8 alone and replaces what it cannot read, so the escapes are turned into bytes here. */
export function parseForm(bytes: Buffer, charset = 'utf-8'): Record<string, unknown> {
  checkCharset(charset);
  const decode = (text: string): string => {
    const raw = text
      .replaceAll('+', ' ')
      .replace(/%[\da-f]{2}/gi, (escape) => String.fromCharCode(parseInt(escape.slice(1), 16)));
    const decoded = decodeText(Buffer.from(raw, 'latin1'), charset);
    if (decoded === undefined) {
      throw new HttpError(400, `The form is not valid ${charset}. Name its charset in Content-Type.`);
    }
    return decoded;
  };
  return collect(
    splitFields(bytes.toString('latin1'), 'form').map((field) => {
      const equals = field.indexOf('=');
      return equals < 0 ? [decode(field), ''] : [decode(field.slice(0, equals)), decode(field.slice(equals + 1))];
    }),
  );
}

export function parseMultipart(bytes: Buffer, contentType: string): Promise<Record<string, unknown>> {
  const { Busboy } = require('@fastify/busboy') as typeof import('@fastify/busboy');
  return new Promise((resolve, reject) => {
    const fail = (error: unknown): void =>
      reject(new HttpError(400, `The multipart body is broken: ${getMessage(error)}.`));
    const parts: (() => FormField[])[] = [];
    try {
      const parser = new Busboy({
        headers: { 'content-type': contentType },
        limits: { parts: LIMITS.fields, fieldSize: Infinity },
        isPartAFile: (_name, type, fileName) => fileName !== undefined || type === 'application/octet-stream',
      });
      parser.on('field', (name, value) => parts.push(() => [[name, value]]));
      parser.on('file', (name, stream, fileName = '', _encoding, type) => {
        const chunks: Buffer[] = [];
        stream.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', fail);
        // A file input that was left empty is sent as a part with no file name and no bytes.
        parts.push(() =>
          fileName === '' && chunks.length === 0 ? [] : [[name, new File(chunks, fileName, { type })]],
        );
      });
      parser.on('partsLimit', () => reject(tooMany('form')));
      parser.on('error', fail).on('finish', () => resolve(collect(parts.flatMap((part) => part()))));
      parser.end(bytes);
    } catch (error) {
      fail(error);
    }
  });
}

/** A name that is sent more than once has an array. `fromEntries` keeps `__proto__` a plain key. */
function collect(fields: readonly FormField[]): Record<string, unknown> {
  const byName = new Map<string, unknown[]>();
  for (const [name, value] of fields) {
    if (byName.has(name)) byName.get(name)!.push(value);
    else byName.set(name, [value]);
  }
  return Object.fromEntries([...byName].map(([name, values]) => [name, values.length === 1 ? values[0] : values]));
}

function tooMany(what: string): HttpError {
  return new HttpError(400, `The ${what} has more than ${LIMITS.fields} fields.`);
}
