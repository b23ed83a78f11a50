import type { Place } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import type { Context } from '../../engine/http/context';
import type { RequestScope } from '../../engine/services/child-scope';
import { findClassOf } from '../../engine/services/hooks';
import type { Scopes } from '../../engine/services/scopes';
import { describeToken } from '../../engine/services/tsyringe';
import { refuseHooks, type Definitions, type ServiceDefinition } from './definitions';

const place = (): Place => ({ label: 'ctx.resolve' });

/** `ctx.resolve`. A token is checked when it is first asked for, as a constructor's is at start. */
export function resolveInRequest(token: unknown, ctx: Context, scopes: Scopes, definitions: Definitions): unknown {
  if (token === undefined || token === null) {
    throw new RouterError('ERR_SERVICE', `ctx.resolve got ${token}. Look for two files that import each other.`);
  }
  const { app } = scopes;
  const scope = scopes.forRequest(ctx);
  const definition = check(token, scope, definitions);
  const isOver = scope.state === 'disposed';
  if (isOver && !(definition?.dependencies.isConstant && !definition.dependencies.isRequestBound)) {
    const problem = `ctx.resolve(${describeToken(token)}) came after the request's services were disposed.`;
    throw new RouterError('ERR_SERVICE', `${problem} Await that work in the handler, or give it to a singleton.`);
  }

  const hooked = [...(definition?.hooked ?? [])];
  const value = app.collectHooked(hooked, () => (isOver ? app : scope).container.resolve(token));
  startLate(hooked, token, ctx, scopes);
  return value;
}

/** Nothing if only the request's own container can tell whether the token is sound. */
function check(token: unknown, scope: RequestScope, definitions: Definitions): ServiceDefinition | undefined {
  try {
    const definition = definitions.findForToken(token, place);
    refuseHooks(definition, place);
    return definition;
  } catch (error) {
    if (scope.container.hasOwnRegistrations) return undefined;
    throw error;
  }
}

/** `ctx.resolve` cannot wait for a start hook, so the service may be used before it is ready. */
function startLate(hooked: readonly object[], token: unknown, { exchange }: Context, { hooks, logger }: Scopes): void {
  const waiting = hooked.findLast((instance) => hooks.isWaiting(instance));
  if (!waiting) return;
  const { name } = findClassOf(waiting)!;
  const problem = `ctx.resolve has given ${name} before its @OnStart has run, as no controller had started it`;
  const entry = typeof token === 'string' ? `'${token}'` : name;
  logger.warnOf({
    code: 'WARN_HOOK',
    problem,
    places: [{ label: name }],
    fix: `List it in the app option services: [${entry}].`,
  });
  exchange.lifetime.holdUntil(hooks.start(hooked)!.catch((error: unknown) => exchange.report(error)));
}
