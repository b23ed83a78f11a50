import { HttpError } from '../../engine/errors/http-errors';
import type { Context } from '../../engine/http/context';
import type { Reply } from '../../engine/http/response/reply';

type RequestHeaders = Pick<Context, 'header'>;

/** The current state of a resource, as its headers would tell it. With neither, it does not exist. */
export interface Validators {
  readonly etag: string | undefined;
  readonly lastModified: string | undefined;
}

export interface FailedCondition {
  readonly status: 304 | 412;
  readonly header: string;
  /** It lists no tag that any resource could match. */
  readonly isUnusable?: boolean;
}

const CONDITIONS = ['if-match', 'if-unmodified-since', 'if-none-match', 'if-modified-since'];
const CONTENT_HEADERS = [
  'content-type',
  'content-length',
  'content-disposition',
  'content-encoding',
  'content-language',
];
const SECOND_MS = 1000;
const YEARS_AHEAD = 50;
const CENTURY = 100;
const IMF_DATE = /^[A-Z][a-z]{2}, \d\d [A-Z][a-z]{2} \d{4} \d\d:\d\d:\d\d GMT$/;
const RFC_850_DATE = /^[A-Z][a-z]+day, (\d\d)-([A-Z][a-z]{2})-(\d\d) (\d\d:\d\d:\d\d) GMT$/;
const ASCTIME_DATE = /^[A-Z][a-z]{2} [A-Z][a-z]{2} [ \d]\d \d\d:\d\d:\d\d \d{4}$/;

export function isRead(method: string): boolean {
  return method === 'GET' || method === 'HEAD';
}

/** The first condition of a request that is false, in the order of RFC 9110, 13.2.2. */
export function findFailedCondition(
  request: RequestHeaders,
  method: string,
  { etag, lastModified }: Validators,
): FailedCondition | undefined {
  const exists = etag !== undefined || lastModified !== undefined;
  const modified = parseHttpDate(lastModified);
  const isListed = (header: string, matches: typeof matchesWeakly): boolean =>
    header === '*' ? exists : listTags(header).some((tag) => matches(tag, etag ?? ''));

  const ifMatch = request.header('if-match');
  if (ifMatch !== undefined) {
    if (!isListed(ifMatch, matchesStrongly)) {
      const isUnusable = ifMatch !== '*' && listTags(ifMatch).every((tag) => tag.startsWith('W/'));
      return { status: 412, header: 'If-Match', isUnusable };
    }
  } else if (modified > parseHttpDate(request.header('if-unmodified-since'))) {
    return { status: 412, header: 'If-Unmodified-Since' };
  }

  const ifNoneMatch = request.header('if-none-match');
  if (ifNoneMatch !== undefined) {
    if (isListed(ifNoneMatch, matchesWeakly)) return { status: isRead(method) ? 304 : 412, header: 'If-None-Match' };
  } else if (isRead(method) && modified <= parseHttpDate(request.header('if-modified-since'))) {
    return { status: 304, header: 'If-Modified-Since' };
  }
  return undefined;
}

export function isConditional(request: RequestHeaders): boolean {
  return CONDITIONS.some((name) => request.header(name) !== undefined);
}

/** As `findFailedCondition`, for a GET or HEAD whose reply has these headers. */
export function checkReply(request: RequestHeaders, headers: Headers): FailedCondition | undefined {
  if (!isConditional(request)) return undefined;
  const validators = { etag: headers.get('etag') ?? '', lastModified: headers.get('last-modified') ?? undefined };
  return findFailedCondition(request, 'GET', validators);
}

export function toError({ header, isUnusable }: FailedCondition): HttpError {
  const hint = isUnusable ? ' It takes a tag in quotes and without W/, such as "7".' : '';
  return new HttpError(412, `The condition in ${header} does not hold for the resource as it is now.${hint}`);
}

/** Keeps what a cache updates its copy with (RFC 9110, 15.4.5). */
export function makeNotModified(reply: Reply): void {
  reply.status = 304;
  reply.body = undefined;
  for (const name of CONTENT_HEADERS) reply.headers.delete(name);
}

/** False if If-Range says that the client has its other parts from another version (RFC 9110, 13.1.5). */
export function allowsRange(request: RequestHeaders, headers: Headers): boolean {
  const ifRange = request.header('if-range');
  if (ifRange === undefined || matchesStrongly(ifRange, headers.get('etag') ?? '')) return true;
  // Until its second is over, a date may yet stand for another version.
  return ifRange === headers.get('last-modified') && parseHttpDate(ifRange) + SECOND_MS <= Date.now();
}

export function listTags(header = ''): string[] {
  // A tag may hold a comma.
  return header.match(/(?:W\/)?"[^"]*"/g) ?? [];
}

function matchesStrongly(tag: string, etag: string): boolean {
  return tag === etag && !tag.startsWith('W/');
}

function matchesWeakly(tag: string, etag: string): boolean {
  return tag.replace(/^W\//, '') === etag.replace(/^W\//, '');
}

/** NaN, with which every comparison is false, for what is no HTTP date. Date.parse alone takes almost anything. */
export function parseHttpDate(text = ''): number {
  if (IMF_DATE.test(text)) return Date.parse(text);
  if (ASCTIME_DATE.test(text)) return Date.parse(`${text} GMT`);
  const match = RFC_850_DATE.exec(text);
  if (!match) return NaN;
  const [, day, month, shortYear, time] = match;
  const latestYear = new Date().getUTCFullYear() + YEARS_AHEAD;
  const year = latestYear - ((latestYear - Number(shortYear)) % CENTURY);
  return Date.parse(`${day} ${month} ${year} ${time} GMT`);
}
