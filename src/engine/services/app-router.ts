import type { Router } from '../../core/table/router';
import type { Warning } from '../errors/warnings';
import { isSharedClass } from '../support/brand';

/** For each singleton, the router of the app that has built it. Apps may share a container, and so its singletons. */
export const routersByInstance = new WeakMap<object, Router>();

/** The class `Router`, of any installed copy of this package. */
export function isRouterToken(token: unknown): boolean {
  return isSharedClass(token, 'Router');
}

export function describeForeignRouter(singleton: string): Warning {
  return {
    code: 'WARN_SHARED_SERVICE',
    problem: `The singleton ${singleton} takes the Router, but was built outside this app and so has another router`,
    places: [{ label: singleton }],
    fix:
      `Let the app build it, as with services: [${singleton}]. For several apps, make it @injectable(), ` +
      'or register it in a child container for each.',
  };
}
