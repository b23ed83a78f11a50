// JSON.stringify's own text for a string and a date, without the cost of calling it.

/** It takes any surrogate, since JSON.stringify escapes a lone one. */
// eslint-disable-next-line no-control-regex
const NEEDS_ESCAPE = /["\\\u0000-\u001f\ud800-\udfff]/;
/** Up to here a loop is faster than starting the regex. */
const SHORT_TEXT = 12;
const SPACE = 0x20;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const FIRST_SURROGATE = 0xd800;
const DAY_MS = 86_400_000;
const END_OF_YEAR_9999 = 253_402_300_800_000;
const ZERO = 0x30;
const DASH = 0x2d;
const COLON = 0x3a;
const DOT = 0x2e;
const LETTER_T = 0x54;
const LETTER_Z = 0x5a;

const { isRawJSON } = JSON as { isRawJSON?: (value: unknown) => boolean };

/** What `JSON.rawJSON` made: the text of one primitive, which only `JSON.stringify` can write. */
export function isRawJson(value: object): boolean {
  return isRawJSON?.(value) ?? false;
}

export function quote(text: string): string {
  return needsEscape(text) ? JSON.stringify(text) : `"${text}"`;
}

/** V8 keeps joined text as a tree of its pieces, which the collector would move again and again. A cut makes it one. */
export function flatten(text: string): string {
  return text.slice(0, 1) + text.slice(1);
}

export function needsEscape(text: string): boolean {
  if (text.length > SHORT_TEXT) return NEEDS_ESCAPE.test(text);
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < SPACE || code === QUOTE || code === BACKSLASH || code >= FIRST_SURROGATE) return true;
  }
  return false;
}

/** As `toISOString`, in quotes. Nothing for a time before 1970 or after 9999, or one that is not valid. */
export function quoteTime(time: number): string | undefined {
  if (!(time >= 0 && time < END_OF_YEAR_9999)) return undefined;
  const days = Math.floor(time / DAY_MS);
  const { year, month, day } = findDate(days);
  const milliseconds = (time - days * DAY_MS) | 0;
  const seconds = ((milliseconds / 1000) | 0) % 60;
  const minutes = ((milliseconds / 60_000) | 0) % 60;
  const hours = (milliseconds / 3_600_000) | 0;
  // One string at once: joining its parts would make a dozen.
  // prettier-ignore
  return String.fromCharCode(
    QUOTE, digit(year, 1000), digit(year, 100), digit(year, 10), digit(year, 1),
    DASH, digit(month, 10), digit(month, 1),
    DASH, digit(day, 10), digit(day, 1),
    LETTER_T, digit(hours, 10), digit(hours, 1),
    COLON, digit(minutes, 10), digit(minutes, 1),
    COLON, digit(seconds, 10), digit(seconds, 1),
    DOT, digit(milliseconds, 100), digit(milliseconds, 10), digit(milliseconds, 1),
    LETTER_Z, QUOTE,
  );
}

/** The character code of a number's digit: of its ones, its tens and so on. */
function digit(value: number, place: number): number {
  return ZERO + (((value / place) | 0) % 10);
}

/** The Gregorian calendar repeats in eras of 400 years. Counting from March puts each leap day at the end of its year. */
function findDate(daysSince1970: number): { year: number; month: number; day: number } {
  const DAYS_FROM_MARCH_OF_YEAR_0 = 719_468;
  const DAYS_PER_ERA = 146_097;
  const days = (daysSince1970 + DAYS_FROM_MARCH_OF_YEAR_0) | 0;
  const era = (days / DAYS_PER_ERA) | 0;
  const dayOfEra = days - era * DAYS_PER_ERA;
  const leapDays = ((dayOfEra / 1460) | 0) - ((dayOfEra / 36_524) | 0) + ((dayOfEra / 146_096) | 0);
  const yearOfEra = ((dayOfEra - leapDays) / 365) | 0;
  const dayOfYear = dayOfEra - (365 * yearOfEra + (yearOfEra >> 2) - ((yearOfEra / 100) | 0));
  // Five months take 153 days, from March on.
  const monthFromMarch = ((5 * dayOfYear + 2) / 153) | 0;
  const day = dayOfYear - (((153 * monthFromMarch + 2) / 5) | 0) + 1;
  const month = monthFromMarch < 10 ? monthFromMarch + 3 : monthFromMarch - 9;
  const year = era * 400 + yearOfEra + (month <= 2 ? 1 : 0);
  return { year, month, day };
}
