import { createRouteDecorator, HttpError, type Context, type Next } from 'routemark';
import { Caller } from './caller';
import { withinLimit } from './limit';

/** Who may call a route. A method's list replaces that of its class. */
export const Roles = createRouteDecorator<Caller['claims']['role'][]>('roles', {
  middleware: [withinLimit, hasRole],
  openapi: { security: [{ bearer: [] }] },
});

function hasRole(ctx: Context, next: Next) {
  if (Roles.get(ctx)?.includes(ctx.resolve(Caller).claims.role)) return next();
  throw new HttpError(403, 'Your role may not do this');
}
