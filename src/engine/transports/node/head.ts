import { ServerResponse } from 'node:http';
import type { Exchange } from '../../http/exchange';
import { joinHeader, type HeaderFields } from '../../http/response/headers';
import { Slot } from '../../support/slot';

/** What keeps the head right under Connect middleware. */
interface HeadHooks {
  mergeCookies(res: ServerResponse, setHeader: ServerResponse['setHeader']): void;
  followHeadHooks(headers: HeaderFields, res: ServerResponse): void;
  prepareForCompression(status: number, headers: HeaderFields, res: ServerResponse, exchange: Exchange): void;
}

export const headHooks = new Slot<HeadHooks>();

// HTTP/2 forbids them (RFC 9113, 8.2.2), and node:http2 throws.
const CONNECTION_HEADERS = [
  'connection',
  'http2-settings',
  'keep-alive',
  'proxy-connection',
  'te',
  'transfer-encoding',
  'upgrade',
];

/** A reply's headers replace those that are on `res`, except for lists of several authors and what was only appended. */
export function prepareHead(headers: HeaderFields, res: ServerResponse, { bridge, addedHeaders }: Exchange): void {
  if (res.req?.httpVersionMajor === 2) dropConnectionHeaders(headers, res);
  const { 'set-cookie': cookies, vary } = headers;
  if (cookies !== undefined) headers['set-cookie'] = joinHeader('set-cookie', res.getHeader('set-cookie'), cookies);
  if (vary !== undefined) headers.vary = joinHeader('vary', res.getHeader('vary'), vary);
  for (const [name, { values, replaces }] of addedHeaders ?? []) {
    if (replaces || name === 'set-cookie' || name === 'vary' || !res.hasHeader(name)) continue;
    const isOnlyAppended = `${String(headers[name])},`.startsWith(`${values.join(', ')},`);
    if (isOnlyAppended) headers[name] = joinHeader(name, res.getHeader(name), headers[name]);
  }
  const hasHooks = bridge ? bridge.hasHeadHooks : res.writeHead !== ServerResponse.prototype.writeHead;
  if (hasHooks) headHooks.get().followHeadHooks(headers, res);
  else if (bridge) headHooks.get().mergeCookies(res, res.setHeader);
}

function dropConnectionHeaders(headers: HeaderFields, res: ServerResponse): void {
  for (const name of CONNECTION_HEADERS) {
    if (name in headers) delete headers[name];
    res.removeHeader(name);
  }
}
