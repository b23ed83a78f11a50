import type { Router } from '../../core/table/router';
import type { Table } from '../../core/table/table';
import { warnOfCall } from '../../engine/errors/call-warning';
import { GeneratorError, RouteNotRegisteredError } from '../../engine/errors/route-errors';
import type { Warn } from '../../engine/errors/warnings';
import { isKeyedObject } from '../../engine/route/arguments';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { isUpgradeRoute } from '../../engine/route/fields';
import { describeHandler, isSameHandler } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';
import type { GenerateOptions, LinkRequest, UrlTarget } from '../../engine/route/route-types';
import { toList } from '../../engine/support/lists';
import { isString } from '../../engine/support/type-guards';
import { addKeptValues, dropChoosingValues, pickKeptValues, sortForValues } from './choose-route';
import { writeHost, writeStart } from './write-origin';
import { generatePath, splitValues, writeFragment, type ParamTexts } from './write-path';

export { writePath } from './write-path';

const URL_OPTIONS = ['absolute', 'base', 'fragment', 'strict'];

/** For each route, those that have won one of its URLs. */
const reportedWinners = new WeakMap<RouteRecord, Set<RouteRecord>>();

/** The URL of the first of the target's routes that takes the values. */
export function generate(
  router: Router,
  request: LinkRequest,
  target: UrlTarget,
  params: object,
  options: GenerateOptions,
): string {
  const { strict = true, fragment } = options;
  warnOfUnreadArguments(params, options, router.warn);
  const { table } = router;
  const kept = pickKeptValues(request.keepParams ?? [], request.params, params);
  const routes = findRoutes(table, target, params, kept);
  let firstError: GeneratorError | undefined;
  for (const route of routes) {
    try {
      const own = routes.length > 1 ? dropChoosingValues(route, params) : params;
      const { given, query } = splitValues(route, addKeptValues(route, own, kept));
      const path = generatePath(route, given, strict, table.options);
      const start = writeStart(route, given, options, request, router.baseUrl);
      if (strict) warnIfAnotherWins(route, path, given, table, router.warn);
      return start + path + query + writeFragment(route, fragment);
    } catch (error) {
      if (!(error instanceof GeneratorError)) throw error;
      firstError ??= error;
    }
  }
  throw (
    firstError ?? new RouteNotRegisteredError(isString(target) ? target : describeHandler(target), table.byName.keys())
  );
}

/** A handler may have several routes. */
function findRoutes(
  { byName, routes }: Table,
  target: UrlTarget,
  params: object,
  kept: object,
): readonly CompiledRoute[] {
  if (isString(target)) return toList(byName.get(target));
  const own = [...routes.values()].filter(({ record }) => isSameHandler(record.handler, target));
  return sortForValues(own, params, kept);
}

function warnOfUnreadArguments(params: unknown, options: unknown, warn: Warn): void {
  if (!isKeyedObject(params)) {
    warnOfCall('The parameters of a URL belong in a plain object', 'Write them as in { id: 7 }.', warn);
  }
  if (!isKeyedObject(options) || Object.keys(options).some((key) => !URL_OPTIONS.includes(key))) {
    warnOfCall(
      `The options of a URL are { ${URL_OPTIONS.join(', ')} }. Any other is ignored`,
      'Remove the others.',
      warn,
    );
  }
}

/** Warns once for each pair of routes. It does not throw: one user's choice of a name must not break the page that lists it. */
function warnIfAnotherWins(route: CompiledRoute, path: string, given: ParamTexts, table: Table, warn: Warn): void {
  const { record } = route;
  const winner = findOtherWinner(route, path, given, table);
  if (!winner) return;
  const reported = reportedWinners.get(record) ?? new Set();
  if (reported.has(winner)) return;
  reportedWinners.set(record, reported.add(winner));
  warn({
    code: 'WARN_URL_ELSEWHERE',
    problem: `The URL ${path} was generated for ${record.title}, but ${winner.title} wins it`,
    places: [record.place, winner.place],
    fix: 'Refuse that value where it is chosen, or move one of the routes to a path of its own.',
  });
}

function findOtherWinner(route: CompiledRoute, path: string, given: ParamTexts, table: Table): RouteRecord | undefined {
  const { record } = route;
  const written = route.hosts && writeHost(route, given);
  if (written && 'problem' in written) return undefined;
  const host = written?.port ? `${written.name}:${written.port}` : written?.name;
  const isSocket = table.hasUpgradeRoutes && isUpgradeRoute(record);
  for (const method of record.method ?? ['GET']) {
    const winner = (isSocket ? table.matchUpgrade(path, host) : table.match(method, path, host))?.route;
    // A route for every method is meant to leave some of them to others of its path.
    const sharesPath = !record.method && winner?.path === record.path;
    if (winner && winner !== record && !sharesPath) return winner;
  }
  return undefined;
}
