import { RouterError } from '../../engine/errors/router-error';

/** What `fetch` takes, and a value to send as JSON. */
type RequestOptions = RequestInit & { readonly json?: unknown };

const ORIGIN = 'http://localhost';

export function makeRequest(target: string | URL, { json, ...init }: RequestOptions = {}): Request {
  // Resolved against a base, "//a" would name a host.
  const url = String(target).startsWith('/') ? `${ORIGIN}${String(target)}` : new URL(target, ORIGIN);
  if (json === undefined) return new Request(url, { duplex: 'half', ...init });
  if (init.body) throw new RouterError('ERR_OPTION', 'app.request takes "json" or "body", not both.');
  const headers = new Headers(init.headers);
  if (!headers.has('content-type')) headers.set('content-type', 'application/json');
  return new Request(url, { ...init, headers, body: JSON.stringify(json) });
}
