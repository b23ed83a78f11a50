import { parseMediaType, type MediaType } from '../../engine/http/request/media-type';
import { decodeText, isKnownCharset } from '../../engine/support/charset';
import { decodePercent } from './form';

/** What the headers of one part of a multipart form say. */
export interface PartHead {
  readonly name: string;
  /** Without folders. `undefined` for a text field. */
  readonly filename: string | undefined;
  readonly media: MediaType;
}

// Browsers, FormData and curl write a quote as %22 and leave a backslash alone. Other clients escape both, as mail does.
const HTML_PARAMETER = /;\s*([^\s=;"]+)\s*=\s*(?:"([^"]*)"\s*|([^\s;"][^;"]*))(?=;|$)/g;
const MAIL_PARAMETER = /;\s*([^\s=;]+)\s*=\s*(?:"((?:\\.|[^"\\])*)"|([^;]*))/g;

/**
 * Nothing for a part that is no field of a form.
 * @param defaultCharset what the request's Content-Type names
 * @param formCharset what the `_charset_` field names, in which a browser writes names too
 */
export function readPartHead(bytes: Buffer, defaultCharset?: string, formCharset?: string): PartHead | undefined {
  const text = decodeText(bytes, formCharset ?? 'utf-8') ?? bytes.toString('latin1');
  const lines = text.replace(/\r\n[ \t]+/g, ' ').split('\r\n');
  const findHeader = (name: string): string | undefined =>
    lines
      .find((line) => line.toLowerCase().startsWith(`${name}:`))
      ?.slice(name.length + 1)
      .trim();

  const disposition = findHeader('content-disposition') ?? '';
  const parameters = readParameters(disposition);
  const name = readParameter(parameters, 'name');
  if (!/^form-data\b/i.test(disposition) || name === undefined) return undefined;

  const media = parseMediaType(findHeader('content-type') ?? 'text/plain');
  const path = readParameter(parameters, 'filename') ?? (media.type === 'application/octet-stream' ? '' : undefined);
  const charset = media.charset ?? defaultCharset ?? (media.kind === 'json' ? undefined : formCharset);
  return { name, filename: path && toBaseName(path), media: { ...media, charset } };
}

/** Backslashes are escapes only in a header whose quotes do not pair up without that. */
function readParameters(disposition: string): Map<string, string> {
  const isHtml = !disposition.replace(HTML_PARAMETER, '').includes('"');
  const unescape = (text: string): string =>
    isHtml ? text.replace(/%(?:22|0D|0A)/g, decodeURIComponent) : text.replace(/\\(["\\])/g, '$1');
  const parameters = new Map<string, string>();
  for (const [, key, quoted, bare] of disposition.matchAll(isHtml ? HTML_PARAMETER : MAIL_PARAMETER)) {
    parameters.set(key!.toLowerCase(), quoted === undefined ? bare!.trim() : unescape(quoted));
  }
  return parameters;
}

/** RFC 8187's `key*=charset'language'text` comes before the plain one. */
function readParameter(parameters: ReadonlyMap<string, string>, key: string): string | undefined {
  const [, charset = '', encoded] = /^([^']*)'[^']*'(.*)$/.exec(parameters.get(`${key}*`) ?? '') ?? [];
  if (encoded === undefined || !isKnownCharset(charset)) return parameters.get(key);
  return decodeText(decodePercent(encoded), charset.toLowerCase()) ?? parameters.get(key);
}

function toBaseName(path: string): string {
  const name = path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
  return name === '.' || name === '..' ? '' : name;
}
