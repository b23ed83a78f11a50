import type { Exchange } from '../../engine/http/exchange';

// An error has a body of its own, which what was meant for the failed reply does not describe.
const BODY_HEADER = /^content-(?:type|length|encoding|disposition|range)$/;
const RESOURCE_HEADER = /^(?:etag|last-modified|expires|location|content-disposition)$/;
const CACHE_HEADER = /(?:cache|surrogate)-control$/;

export function dropBodyHeaders({ addedHeaders }: Exchange): void {
  for (const name of addedHeaders?.keys() ?? []) if (BODY_HEADER.test(name)) addedHeaders!.delete(name);
}

/** Gives what a 5xx calls to drop the description of the failed reply. What `onError` sets meanwhile stays. */
export function watchFailedHeaders(exchange: Exchange): () => void {
  dropBodyHeaders(exchange);
  const noted = [...(exchange.addedHeaders ?? [])].filter(([name, { values }]) => describesResource(name, values));
  // A framework around the app may have set headers too.
  const res = (exchange.passesOn ? exchange.connect() : exchange.bridge)?.res;
  const onRes = Object.entries(res?.getHeaders() ?? {}).filter(([name, value]) => describesResource(name, value));
  return () => {
    for (const [name, added] of noted) {
      if (exchange.addedHeaders!.get(name) === added) exchange.addedHeaders!.delete(name);
    }
    for (const [name, value] of onRes) if (!res!.headersSent && res!.getHeader(name) === value) res!.removeHeader(name);
  };
}

function describesResource(name: string, value: unknown): boolean {
  if (!CACHE_HEADER.test(name)) return RESOURCE_HEADER.test(name);
  // A cache stores a 500 only by such a directive (RFC 9111, 3).
  return /public|private|max-?age/i.test(String(value)) && !/no-store/i.test(String(value));
}
