import type { App } from '../../core/app/app';
import type { PlannedRoute } from '../../core/app/planned-route';
import { getHost } from '../../core/app/plugin';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { UPGRADE } from '../../engine/route/fields';
import type { RouteRecord } from '../../engine/route/route-record';
import { decodePath, splitTarget } from '../../engine/route/target';
import { explainArguments, type ControllerArguments } from './arguments';
import { findLosers, findRefusals, type Loss, type Refusal } from './rivals';
import { describeRoute, type RouteDescription } from './route';

export interface WinningRoute extends RouteDescription, ControllerArguments {
  readonly params: Record<string, string>;
}

export interface RequestExplanation {
  readonly match: WinningRoute | null;
  /** The routes that match the request, and rank below the winner. */
  readonly alsoMatched: (RouteDescription & Loss)[];
  /** The routes that almost match it. */
  readonly nearMisses: (RouteDescription & { readonly refusals: Refusal[] })[];
}

const METHOD_NAME = /^[a-z][\w-]*$/i;

/** Whether what a person typed is a method, and a path or an absolute URL. */
export function isExplainable(method: string, url: string): boolean {
  return METHOD_NAME.test(method) && splitTarget(url).path.startsWith('/');
}

/**
 * Which route takes a request, and why the others do not. No middleware or handler runs.
 * @param method in upper case
 * @param defaultHost counts unless the URL is absolute
 */
export async function explainRequest(
  app: App,
  method: string,
  url: string,
  defaultHost: string | undefined,
  version = getHost(app).options.versions?.default,
): Promise<RequestExplanation> {
  await app.preload();
  const wholeTable = getHost(app).getTable();
  const table = wholeTable.forVersion(version);
  // After preload, every route is planned.
  const getRoute = (record: RouteRecord): PlannedRoute => getHost(app).describeRoute(record)!;
  const { path, query, host = defaultHost } = splitTarget(url);
  const request = { method, path: decodePath(path), host, version };

  let match: WinningRoute | null = null;
  const found = method === UPGRADE ? table.matchUpgrade(url, host) : table.match(method, url, host);
  if (found) {
    const route = getRoute(found.route);
    const controllerArguments = await explainArguments(route, app.router, found.params, query);
    match = { ...describeRoute(route), params: found.params, ...controllerArguments };
  }

  const describe = ({ record }: CompiledRoute): RouteDescription => describeRoute(getRoute(record));
  const alsoMatched = [...findLosers(table, request)].map(([route, loss]) => ({ ...describe(route), ...loss }));
  const nearMisses = [...wholeTable.routes.values()].flatMap((route) => {
    const refusals = findRefusals(route, table, request);
    return refusals.length > 0 ? { ...describe(route), refusals } : [];
  });
  return { match, alsoMatched, nearMisses };
}
