import { HttpError } from '../../engine/errors/http-errors';
import type { Context } from '../../engine/http/context';
import { LIMITS, splitFields } from '../../engine/http/limits';
import { splitTarget } from '../../engine/route/target';

// RFC 3986's host and port, without the sub-delimiters that no real name has.
const HOST = /^(?:[\w\-.~]+|\[[\da-f:.]+\])(?::\d{0,5})?$/i;
let lastGoodHost: string | undefined;

/** Refuses what no route should see, and gives the host to match. */
export function checkRequest({ method, target, exchange, forwardedHost }: Context): string | undefined {
  // Each field takes two characters at least.
  if (target.length > 2 * LIMITS.fields) {
    if (target.length > LIMITS.targetLength) {
      throw new HttpError(414, `The target is longer than ${LIMITS.targetLength} characters.`);
    }
    splitFields(splitTarget(target).query, 'query');
  }
  const host = forwardedHost ?? exchange.host;
  if (host !== lastGoodHost) checkHost(host);
  if (target.startsWith('/')) return host;
  if (target.startsWith('*') && (target !== '*' || method !== 'OPTIONS')) {
    throw new HttpError(400, 'Only OPTIONS takes "*" as its target.');
  }
  checkHost(splitTarget(target).host);
  return host;
}

function checkHost(host: string | undefined): void {
  if (host !== undefined && !(HOST.test(host) && URL.canParse(`http://${host}`))) {
    throw new HttpError(400, 'The Host of the request is no host name.');
  }
  lastGoodHost = host;
}
