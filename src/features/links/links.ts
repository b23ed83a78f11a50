import type { Router } from '../../core/table/router';
import type { Table } from '../../core/table/table';
import { warnOfCall } from '../../engine/errors/call-warning';
import { GeneratorError, RouteNotRegisteredError } from '../../engine/errors/route-errors';
import type { Warn } from '../../engine/errors/warnings';
import { isKeyedObject } from '../../engine/route/arguments';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { isUpgradeRoute } from '../../engine/route/fields';
import { DeferredHandler, describeHandler, isSameMethod, splitHandler } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';
import type { GenerateOptions, LinkRequest, UrlTarget } from '../../engine/route/route-types';
import { toList } from '../../engine/support/lists';
import { isString } from '../../engine/support/type-guards';
import { addKeptValues, dropChoosingValues, pickKeptValues, sortForValues } from './choose-route';
import { listShownFields } from './shown-fields';
import { signQuery } from './sign-query';
import { writeHost, writeStart } from './write-origin';
import { generatePath, splitValues, writeFragment, type ParamTexts } from './write-path';

export { writePath } from './write-path';

const URL_OPTIONS = ['absolute', 'base', 'expiresIn', 'fragment', 'strict'];

/** For each route, those that have won one of its URLs. */
const reportedWinners = new WeakMap<RouteRecord, Set<RouteRecord>>();

/** The URL of the first of the target's routes that takes the values. */
export function generate(
  router: Router,
  request: LinkRequest,
  target: UrlTarget,
  values: object,
  options: GenerateOptions,
): string {
  const { strict = true, fragment, expiresIn } = options;
  warnOfUnreadArguments(values, options, router.warn);
  const fields = listShownFields(Object(values) as object);
  const params = Object.fromEntries(fields.map(([name, value]) => [name, value]));
  const views = new Map(fields.map(([name, , findView]) => [name, findView]));
  const { table } = router;
  const kept = pickKeptValues(request.keepParams ?? [], request.params, params);
  const wanted = isString(target) ? resolveName(target, request, table) : target;
  const routes = findRoutes(table, wanted, params, kept);
  let firstError: GeneratorError | undefined;
  for (const route of routes) {
    try {
      const own = routes.length > 1 ? dropChoosingValues(route, params) : params;
      const { given, query } = splitValues(route, addKeptValues(route, own, kept), views);
      const path = generatePath(route, given, strict, table.options);
      const start = writeStart(route, given, options, request, router.baseUrl);
      if (strict) warnIfAnotherWins(route, path, given, table, router.warn);
      const host = route.hosts && URL.canParse(start) ? new URL(start).host : request.host;
      const finalQuery = signQuery({ route, given, query, host }, router.signer, expiresIn);
      return start + path + finalQuery + writeFragment(route, fragment);
    } catch (error) {
      if (!(error instanceof GeneratorError)) throw error;
      firstError ??= error;
    }
  }
  throw (
    firstError ?? new RouteNotRegisteredError(isString(wanted) ? wanted : describeHandler(wanted), table.byName.keys())
  );
}

/** `.show` is looked for in the group or mount of the request's route, and then in those around it. */
function resolveName(name: string, { route }: LinkRequest, { byName }: Table): string {
  if (!name.startsWith('.') || !route || byName.has(name)) return name;
  // A route from a saved table has only its name to tell its groups.
  const groups = (route.origin.namePrefix || route.name || '').split('.').slice(0, -1);
  const names = groups.map((_, outwards) => groups.slice(0, groups.length - outwards).join('.') + name);
  if (!route.origin.namePrefix) names.push(name.slice(1));
  return names.find((each) => byName.has(each)) ?? names[0]!;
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
  const tables = (record.version ?? [undefined]).map((version) => table.forVersion(version));
  const winner = tables.map((each) => findOtherWinner(route, path, given, each)).find(Boolean);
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

function isSameHandler(stored: unknown, wanted: unknown): boolean {
  const [target, method] = splitHandler(wanted) ?? [wanted, undefined];
  if (stored instanceof DeferredHandler) return stored.standsFor(target, method);
  const [storedTarget, storedMethod] = splitHandler(stored) ?? [stored, undefined];
  const byName = isString(storedTarget) || isString(target);
  const same = byName ? describeHandler(storedTarget) === describeHandler(target) : storedTarget === target;
  return same && isSameMethod(storedMethod, method);
}
