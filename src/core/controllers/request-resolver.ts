import type { Place } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import type { Context } from '../../engine/http/context';
import { findClassOf } from '../../engine/services/hooks';
import type { RequestScope } from '../../engine/services/request-scope';
import type { Scopes } from '../../engine/services/scopes';
import { describeToken } from '../../engine/services/tsyringe';
import { refuseHooks, type Recipe, type Recipes } from './definitions';

const place = (): Place => ({ label: 'ctx.resolve' });

/** Serves `ctx.resolve`. A token is checked when it is first asked for, as a constructor's is at start. */
export class RequestResolver {
  readonly #scopes: Scopes;
  readonly #recipes: Recipes;

  constructor(scopes: Scopes, recipes: Recipes) {
    this.#scopes = scopes;
    this.#recipes = recipes;
  }

  resolve(token: unknown, ctx: Context): unknown {
    if (token === undefined || token === null) {
      throw new RouterError('ERR_SERVICE', `ctx.resolve got ${token}. Look for two files that import each other.`);
    }
    const { app } = this.#scopes;
    const scope = this.#scopes.forRequest(ctx);
    const recipe = this.#check(token, scope);
    const isOver = scope.state === 'disposed';
    if (isOver && !(recipe?.reach.isConstant && !recipe.reach.isRequestBound)) {
      const problem = `ctx.resolve(${describeToken(token)}) came after the request's services were disposed.`;
      throw new RouterError('ERR_SERVICE', `${problem} Await that work in the handler, or give it to a singleton.`);
    }

    const hooked = [...(recipe?.hooked ?? [])];
    const value = app.collectHooked(hooked, () => (isOver ? app : scope).container.resolve(token));
    this.#startLate(hooked, token, ctx);
    return value;
  }

  /** Nothing if only the request's own container can tell whether the token is sound. */
  #check(token: unknown, scope: RequestScope): Recipe | undefined {
    try {
      const recipe = this.#recipes.findForToken(token, place);
      refuseHooks(recipe, place);
      return recipe;
    } catch (error) {
      if (scope.container.hasOwnRegistrations) return undefined;
      throw error;
    }
  }

  /** `ctx.resolve` cannot wait for a start hook, so the service may be used before it is ready. */
  #startLate(hooked: readonly object[], token: unknown, { exchange }: Context): void {
    const { hooks, logger } = this.#scopes;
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
}
