import { warnOfCall } from '../errors/call-warning';
import type { Warn } from '../errors/warnings';
import { Lazy } from '../support/slot';
import { isPlainObject } from '../support/type-guards';

export interface CookieOptions {
  /** `'/'` by default. */
  readonly path?: string;
  readonly domain?: string;
  /** In seconds, rounded down. 0 deletes the cookie. */
  readonly maxAge?: number;
  readonly expires?: Date;
  readonly httpOnly?: boolean;
  readonly secure?: boolean;
  readonly partitioned?: boolean;
  readonly sameSite?: 'strict' | 'lax' | 'none';
}

// CookieOptions lacks `priority` and `encode`, but the cookie library reads them.
const COOKIE_KEYS = new Set(
  'path domain maxAge expires httpOnly secure partitioned sameSite priority encode'.split(' '),
);

export const cookieLibrary = new Lazy(() => require('cookie') as typeof import('cookie'));

export function parseCookies(header: string): Record<string, string | undefined> {
  return cookieLibrary.get().parse(header);
}

/** The value of the Set-Cookie header for a call of `ctx.setCookie`. */
export function formatCookie(name: string, value: string, options: CookieOptions | undefined, warn?: Warn): string {
  if (value === undefined || isPlainObject(value)) {
    warnOfCall('ctx.setCookie takes a string as its value', 'Convert it, as with JSON.stringify.', warn);
  }
  if (Object.keys(options ?? {}).some((key) => !COOKIE_KEYS.has(key))) {
    warnOfCall(
      `ctx.setCookie ignores any option but ${[...COOKIE_KEYS].join(', ')}`,
      'Rename or remove the others.',
      warn,
    );
  }
  const { path = '/' } = options ?? {};
  const attributes = { ...options, path };
  // A browser ignores a Max-Age with a fraction (RFC 6265, 5.2.2).
  if (typeof attributes.maxAge === 'number') attributes.maxAge = Math.floor(attributes.maxAge);
  return cookieLibrary.get().serialize(name, value, attributes);
}
