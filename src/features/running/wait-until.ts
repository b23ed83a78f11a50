import { RouterError } from '../../engine/errors/router-error';
import type { Context } from '../../engine/http/context';
import { logError } from '../../engine/support/logger';

/** A rejection goes straight to the logger: it is no failure of the request, for `onResponse` or a reply under way. */
export function waitUntil({ exchange, settings, method, path }: Context, work: PromiseLike<unknown>): void {
  if (typeof work === 'function') {
    throw new RouterError('ERR_OPTION', 'ctx.waitUntil takes a promise. Call the function: ctx.waitUntil(work()).');
  }
  const message = `The work that ${method} ${path} gave to ctx.waitUntil failed`;
  const report = (error: unknown): void => {
    if (!exchange.followsFromAbort(error)) logError(settings.logger!, error, message);
  };
  exchange.lifetime.extend(Promise.resolve(work).catch(report));
}
