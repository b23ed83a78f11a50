import type { Router } from '../table/router';

/** The app's `context` option: what route modules and locators get to close over. */
export type RouteContext = Readonly<Record<string, unknown>>;

/**
 * A source of routes. Pass your own in the `locators` option.
 * @example { locate: async (router) => { for (const row of await db.pages()) router.get(row.path, () => row.text); } }
 */
export interface RouteLocator {
  locate(router: Router, context: RouteContext): unknown;
}
