import type { Context } from '../../engine/http/context';
import type { MiddlewareFunction } from '../../engine/route/handler';
import { Lazy } from '../../engine/support/slot';
import type { PreconditionOptions } from './check-request';

const tagging = new Lazy(() => require('./tag-replies') as typeof import('./tag-replies'));
const checking = new Lazy(() => require('./check-request') as typeof import('./check-request'));

/**
 * Middleware that gives each 200 of text or bytes to a GET or HEAD a weak ETag, and a 304 to a client that has it.
 * @example app.use(etag());
 */
export function etag(): MiddlewareFunction;
export function etag(options?: unknown): MiddlewareFunction {
  return tagging.get().createMiddleware(options);
}

/**
 * Call it before the work. If a condition of the request is false, it ends the request with a 304 or a 412.
 * @example precondition(ctx, { etag: row.version, required: true });
 */
export function precondition(ctx: Context, options: PreconditionOptions): void {
  checking.get().checkRequest(ctx, options);
}
