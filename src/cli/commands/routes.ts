import type { App } from '../../app/app';
import type { RoutePlan } from '../../controllers/planner';
import { describeHandler } from '../../routing/handler';
import { formatSource } from '../../support/source';
import { JSON_FLAG, type Command } from '../command';
import { aligned, complain, print, printJson, styled } from '../output';
import { loadApp } from '../source';

/** A route as the commands show it. */
export interface RouteView {
  /** `ANY` for every method. */
  readonly method: string;
  readonly path: string;
  readonly host: readonly string[] | null;
  readonly name: string | null;
  readonly priority: number;
  readonly handler: string;
  /** In the order in which it runs, the app's own included. */
  readonly middleware: readonly string[];
  readonly source: string | null;
}

export function describeRoute({ route: { record }, middleware }: RoutePlan, app: App): RouteView {
  return {
    method: record.method?.join('|') ?? 'ANY',
    path: record.path,
    host: record.host ?? null,
    name: record.name ?? null,
    priority: record.priority!,
    handler: describeHandler(record.handler),
    middleware: [...app.middleware.before, ...app.middleware.use, ...middleware].map(({ label }) => label),
    source: formatSource(record.source) || null,
  };
}

export const routes: Command = {
  operands: ['[filter]'],
  summary: 'List the routes in rank order',
  flags: JSON_FLAG,
  example: 'routemark routes src/controllers users',

  async run(source, [filter = ''], { json }) {
    const app = await loadApp(source);
    const views = (await app.parts.plans.loadAll())
      .map((plan) => describeRoute(plan, app))
      .filter((view) => cellsOf(view, true).some((cell) => cell.toLowerCase().includes(filter.toLowerCase())));
    if (json) return printJson(views);
    if (views.length === 0) complain(filter ? `No route has "${filter}" in it.` : 'The app has no route.');
    else print(tableOf(views));
    return 0;
  },
};

function cellsOf(
  { method, path, host, name, priority, handler, middleware, source }: RouteView,
  withHost: boolean,
): string[] {
  const hosts = withHost ? [host?.join(', ')] : [];
  return [method, ...hosts, path, name, String(priority), handler, middleware.join(', '), source].map(
    (cell) => cell || '-',
  );
}

function tableOf(views: readonly RouteView[]): string {
  const withHost = views.some(({ host }) => host);
  const head = ['METHOD', ...(withHost ? ['HOST'] : []), 'PATH', 'NAME', 'PRIORITY', 'HANDLER', 'MIDDLEWARE', 'SOURCE'];
  return aligned([head, ...views.map((view) => cellsOf(view, withHost))]).replace(/.*/, (line) => styled('bold', line));
}
