import type { IncomingMessage } from 'node:http';
import { RouterError } from '../errors/router-error';
import { Lazy } from '../support/slot';
import { getMessage } from '../support/thrown';
import type { Exchange } from './exchange';

/** `false`, a count of hops, or addresses and subnets such as `'loopback'` and `'10.0.0.0/8'`. */
export type TrustProxy = false | number | string | readonly string[];

/** Whether the peer at an address, that many hops from the app, is a proxy of ours. */
export type IsTrusted = (address: string, hop: number) => boolean;

/** Who is asking, and for what, as far as proxies are trusted to say. */
export interface Client {
  readonly ip: string | undefined;
  readonly protocol: 'http' | 'https';
  /** Set only when a trusted proxy names one. */
  readonly forwardedHost: string | undefined;
}

const proxyAddr = new Lazy(() => require('proxy-addr') as typeof import('proxy-addr'));

/** Nothing when no proxy is trusted. */
export function compileTrust(trustProxy: TrustProxy = false): IsTrusted | undefined {
  if (trustProxy === false || trustProxy === 0) return undefined;
  if (typeof trustProxy === 'number') return (_address, hop) => hop < trustProxy;
  try {
    return proxyAddr.get().compile([trustProxy].flat().flatMap((each) => each.split(',').map((entry) => entry.trim())));
  } catch (cause) {
    const fix = "Give a count of hops as a number, or addresses and subnets, as in 'loopback' or '10.0.0.0/8'.";
    throw new RouterError('ERR_OPTION', `The app option "trustProxy" has an ${getMessage(cause)}\n${fix}`, { cause });
  }
}

export function findClient(exchange: Exchange, isTrusted: IsTrusted | undefined): Client {
  const { peerAddress, secure } = exchange;
  const ownProtocol = secure ? 'https' : 'http';
  if (!isTrusted?.(peerAddress ?? '', 0)) return { ip: peerAddress, protocol: ownProtocol, forwardedHost: undefined };

  const request = {
    headers: { 'x-forwarded-for': exchange.header('x-forwarded-for')?.split(',').map(removePort).join(',') },
    socket: { remoteAddress: peerAddress ?? '' },
  };
  // From the app outwards, up to the first address that is no proxy of ours.
  const addresses = proxyAddr.get().all(request as unknown as IncomingMessage, isTrusted);
  const proxies = Math.max(1, addresses.length - 1);
  const protocol = readForwarded(exchange.header('x-forwarded-proto'), proxies)?.toLowerCase();
  return {
    ip: addresses.at(-1) || undefined,
    protocol: protocol === 'https' || protocol === 'http' ? protocol : ownProtocol,
    forwardedHost: readForwarded(exchange.header('x-forwarded-host'), proxies),
  };
}

/** Some proxies write a node as RFC 7239, 6 has it: `192.0.2.1:4711` or `[2001:db8::1]:4711`. */
function removePort(entry: string): string {
  const node = entry.trim();
  const match = /^\[([^\]]+)\](?::[\w.-]+)?$/.exec(node) ?? /^((?:::ffff:)?\d+(?:\.\d+){3}):[\w.-]+$/i.exec(node);
  return match?.[1] ?? node;
}

/** What the outermost of our proxies wrote. Anything in front of that came from the client. */
function readForwarded(header: string | undefined, proxies: number): string | undefined {
  const values = header?.split(',') ?? [];
  return values[Math.max(0, values.length - proxies)]?.trim() || undefined;
}
