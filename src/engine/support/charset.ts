import { isUtf8 } from 'node:buffer';

const BYTE_ORDER_MARK = 0xfeff;

/** What a byte order mark says. JSON starts with an ASCII character, so there a zero byte tells as much. */
export function sniffCharset(bytes: Uint8Array, isJson: boolean): string | undefined {
  const first = bytes[0];
  const second = bytes[1];
  if (first === 0xef && second === 0xbb && bytes[2] === 0xbf) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || (isJson && first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (isJson && first === 0 && second !== 0)) return 'utf-16be';
  return undefined;
}

export function isKnownCharset(charset: string): boolean {
  if (charset === 'utf-8') return true;
  try {
    // Throws for a charset that Node does not know.
    new TextDecoder(charset);
    return true;
  } catch {
    return false;
  }
}

/** The text without its byte order mark, or nothing when the bytes are not of this charset. */
export function decodeText(bytes: Buffer, charset: string): string | undefined {
  if (charset === 'utf-8') {
    const text = isUtf8(bytes) ? bytes.toString() : undefined;
    return text?.charCodeAt(0) === BYTE_ORDER_MARK ? text.slice(1) : text;
  }
  try {
    const decoder = new TextDecoder(charset, { fatal: true });
    // Without `stream`, Node 20 takes a shortcut that reads windows-1252 as ISO 8859-1 and loses the euro sign.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}
