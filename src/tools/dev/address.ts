import { isIPv4 } from 'node:net';
import type { Context } from '../../engine/http/context';
export const EXPLORER_PATH = '/_routemark';
export const DOCS_PATH = `${EXPLORER_PATH}/docs`;
export const ERRORS_PATH = `${EXPLORER_PATH}/errors`;

/** The label of the middleware that `--dev` puts around the app. The pages leave it out of a route's middleware. */
export const DEV_MIDDLEWARE = 'routemark serve --dev';

/** Whether an address to listen on is one that only this machine reaches. */
export function isLoopbackAddress(address: string): boolean {
  return address === 'localhost' || address === '::1' || (isIPv4(address) && address.startsWith('127.'));
}

/**
 * Listening on loopback is not enough: another site can point its own name at 127.0.0.1, read replies where the app
 * allows CORS, or come through a tunnel.
 */
export function isLocalRequest(ctx: Context): boolean {
  const origin = ctx.header('origin')?.replace(/^https?:\/\//, '');
  const hosts = [ctx.exchange.host ?? '', ctx.host, ctx.header('x-forwarded-host'), origin];
  return hosts.every((host) => host === undefined || isLoopbackHost(host));
}

function isLoopbackHost(host: string): boolean {
  const name = host.toLowerCase().replace(/:\d+$/, '');
  return name === '[::1]' || /^(?:[\w-]+\.)+localhost$/.test(name) || isLoopbackAddress(name);
}
