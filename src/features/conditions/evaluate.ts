import type { Exchange } from '../../engine/http/exchange';

const CONDITIONS = ['if-match', 'if-unmodified-since', 'if-none-match', 'if-modified-since'];
const SECOND_MS = 1000;
const YEARS_AHEAD = 50;
const CENTURY = 100;
const IMF_DATE = /^[A-Z][a-z]{2}, \d\d [A-Z][a-z]{2} \d{4} \d\d:\d\d:\d\d GMT$/;
const RFC_850_DATE = /^[A-Z][a-z]+day, (\d\d)-([A-Z][a-z]{2})-(\d\d) (\d\d:\d\d:\d\d) GMT$/;
const ASCTIME_DATE = /^[A-Z][a-z]{2} [A-Z][a-z]{2} [ \d]\d \d\d:\d\d:\d\d \d{4}$/;

/** The status that answers a GET or HEAD in place of the reply with these headers, in the order of RFC 9110, 13.2.2. */
export function checkPreconditions(exchange: Exchange, headers: Headers): 304 | 412 | undefined {
  if (CONDITIONS.every((name) => exchange.header(name) === undefined)) return undefined;
  const etag = headers.get('etag') ?? '';
  const modified = parseHttpDate(headers.get('last-modified') ?? '');

  const ifMatch = exchange.header('if-match');
  const hasChanged =
    ifMatch === undefined
      ? modified > parseHttpDate(exchange.header('if-unmodified-since'))
      : !listsTag(ifMatch, (tag) => matchesStrongly(tag, etag));
  if (hasChanged) return 412;

  const ifNoneMatch = exchange.header('if-none-match');
  const isCached =
    ifNoneMatch === undefined
      ? modified <= parseHttpDate(exchange.header('if-modified-since'))
      : listsTag(ifNoneMatch, (tag) => matchesWeakly(tag, etag));
  return isCached ? 304 : undefined;
}

/** False if If-Range says that the client has its other parts from another version (RFC 9110, 13.1.5). */
export function allowsRange(exchange: Exchange, headers: Headers): boolean {
  const ifRange = exchange.header('if-range');
  if (ifRange === undefined || matchesStrongly(ifRange, headers.get('etag') ?? '')) return true;
  // Until its second is over, a date may yet stand for another version.
  return ifRange === headers.get('last-modified') && parseHttpDate(ifRange) + SECOND_MS <= Date.now();
}

function listsTag(header: string, matches: (tag: string) => boolean): boolean {
  // A tag may hold a comma.
  return header === '*' || (header.match(/(?:W\/)?"[^"]*"/g) ?? []).some(matches);
}

function matchesStrongly(tag: string, etag: string): boolean {
  return tag === etag && !tag.startsWith('W/');
}

function matchesWeakly(tag: string, etag: string): boolean {
  return tag.replace(/^W\//, '') === etag.replace(/^W\//, '');
}

/** NaN, with which every comparison is false, for what is no HTTP date. Date.parse alone takes almost anything. */
function parseHttpDate(text = ''): number {
  if (IMF_DATE.test(text)) return Date.parse(text);
  if (ASCTIME_DATE.test(text)) return Date.parse(`${text} GMT`);
  const match = RFC_850_DATE.exec(text);
  if (!match) return NaN;
  const [, day, month, shortYear, time] = match;
  const latestYear = new Date().getUTCFullYear() + YEARS_AHEAD;
  const year = latestYear - ((latestYear - Number(shortYear)) % CENTURY);
  return Date.parse(`${day} ${month} ${year} ${time} GMT`);
}
