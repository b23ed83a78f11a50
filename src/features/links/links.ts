import type { Table } from '../../core/table/table';
import type { Warn } from '../../engine/errors/warnings';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { isUpgradeRoute } from '../../engine/route/fields';
import type { RouteRecord } from '../../engine/route/route-record';
import { writeHost } from './write-origin';
import type { Values } from './write-path';

/** For each route, those that have won one of its URLs. */
const reportedWinners = new WeakMap<RouteRecord, Set<RouteRecord>>();

/** Warns once for each pair of routes. It does not throw: one user's choice of a name must not break the page that lists it. */
export function warnIfAnotherWins(route: CompiledRoute, path: string, given: Values, table: Table, warn: Warn): void {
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

function findOtherWinner(route: CompiledRoute, path: string, given: Values, table: Table): RouteRecord | undefined {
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
