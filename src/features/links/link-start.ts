import type { CompiledRoute } from '../../engine/route/compiled-route';
import type { GenerateOptions, LinkRequest } from '../../engine/route/route-types';
import { isLocalPath } from '../../engine/route/target';
import { isString } from '../../engine/support/type-guards';
import { writeHost } from './write-origin';
import { fail, type Values } from './write-path';

export const NO_REQUEST: LinkRequest = { params: {}, prefix: '' };

/** An http or https URL that a path can follow. */
export function isBaseUrl(value: unknown): boolean {
  if (!(isString(value) || value instanceof URL) || !/^https?:\/\//i.test(String(value))) return false;
  if (!URL.canParse(String(value))) return false;
  const { href, origin, pathname } = new URL(value);
  return href === origin + pathname;
}

/** All that stands before the route's own path. */
export function writeStart(
  route: CompiledRoute,
  given: Values,
  { absolute, base }: GenerateOptions,
  request: LinkRequest,
  baseUrl: URL | undefined,
): string {
  const baseText = formatBase(base);
  if (!absolute) return baseText + request.prefix;
  if (isBaseUrl(baseText)) {
    const url = new URL(baseText);
    return writeOrigin(route, given, url) + formatBase(url.pathname) + request.prefix;
  }
  if (baseText !== '' && !isLocalPath(baseText)) {
    fail(route, `with "absolute", "base" must be a path or an http(s) URL, but is ${JSON.stringify(baseText)}`);
  }
  const origin = baseUrl ?? request.origin;
  if (!origin) fail(route, '"absolute" needs a host, and no request names one. Set the option "baseUrl"');
  // The path of baseUrl says where the app is, as the request's prefix does. Both together would say it twice.
  const prefix = formatBase(baseUrl?.pathname) || request.prefix;
  return writeOrigin(route, given, new URL(origin)) + baseText + prefix;
}

function writeOrigin(route: CompiledRoute, given: Values, start: URL): string {
  if (!route.hosts) return start.origin;
  const host = writeHost(route, given, start);
  if ('problem' in host) fail(route, host.problem);
  const port = host.port ?? start.port;
  return new URL(`${start.protocol}//${host.name}:${port}`).origin;
}

/** Of a URL, the query and the fragment do not go in front of a path. */
function formatBase(base: string | URL | undefined): string {
  const text = base instanceof URL ? base.origin + base.pathname : String(base ?? '');
  return text.replace(/\/+$/, '');
}
