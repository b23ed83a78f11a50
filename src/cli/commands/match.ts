import { inspect } from 'node:util';
import type { App } from '../../app/app';
import { explainArguments, type Argument } from '../../explain/arguments';
import { findLosers, findRefusals, type Refusal } from '../../explain/rivals';
import type { RouteRecord } from '../../routing/route-record';
import { decodePath, splitTarget } from '../../routing/target';
import { JSON_FLAG, UsageError, type Command } from '../command';
import { aligned, complain, print, printJson, styled } from '../output';
import { loadApp } from '../source';
import { describeRoute, type RouteView } from './routes';

interface Explanation {
  readonly match:
    (RouteView & { params: Record<string, string>; constructorArguments: Argument[]; properties: Argument[] }) | null;
  readonly alsoMatched: (RouteView & { lostOn: string; why: string })[];
  readonly nearMisses: (RouteView & { refusals: Refusal[] })[];
}

export const match: Command = {
  operands: ['<METHOD>', '<url>'],
  summary: 'Show which route takes a request, and why the others do not',
  flags: { host: ['name', 'The Host of the request, unless the URL is absolute'], ...JSON_FLAG },
  example: 'routemark match src/controllers GET /users/7',

  async run(source, [method, url], { host, json }) {
    if (!/^[a-z][\w-]*$/i.test(method!) || !splitTarget(url!).path.startsWith('/')) {
      throw new UsageError(`Give a method, then a path or an absolute URL, as in: ${this.example}`);
    }
    const app = await loadApp(source);
    const explanation = await explain(app, method!.toUpperCase(), url!, host as string | undefined);
    if (json) printJson(explanation);
    else print(textOf(explanation, `${method!.toUpperCase()} ${url}`));
    if (app.middleware.before.length > 0)
      complain('The app has "before" middleware, which may change the request and did not run.');
    return explanation.match ? 0 : 1;
  },
};

async function explain(app: App, method: string, url: string, givenHost: string | undefined): Promise<Explanation> {
  const { plans } = app.parts;
  await plans.loadAll();
  const { table } = plans;
  const view = (record: RouteRecord): RouteView => describeRoute(plans.get(record)!, app);
  const { path, query, host = givenHost } = splitTarget(url);
  const asked = { method, path: decodePath(path), host };
  const found = table.match(method, url, host);
  return {
    match: found && {
      ...view(found.route),
      params: found.params,
      ...(await explainArguments(plans.get(found.route)!, app.router, found.params, query)),
    },
    alsoMatched: findLosers(table, asked).map(({ route, step, why }) => ({ ...view(route.record), lostOn: step, why })),
    nearMisses: [...table.routes.values()].flatMap((route) => {
      const refusals = findRefusals(route, table, asked);
      return refusals.length > 0 ? { ...view(route.record), refusals } : [];
    }),
  };
}

function textOf({ match: winner, alsoMatched, nearMisses }: Explanation, request: string): string {
  const title = ({ method, path, handler }: RouteView): string[] => [`${method} ${path}`, handler];
  const section = (heading: string, rows: string[][]): string[] =>
    rows.length > 0 ? [`${styled('bold', heading)}\n${aligned(rows.map((row) => ['', ...row]))}`] : [];
  const facts = winner && {
    handler: winner.handler,
    name: winner.name,
    source: winner.source,
    middleware: winner.middleware.join(', '),
    parameters: Object.entries(winner.params)
      .map(([name, value]) => `${name} = ${JSON.stringify(value)}`)
      .join(', '),
  };
  return [
    winner
      ? `${styled('green', aligned([[`${winner.method} ${winner.path}`]]))}\n${aligned(Object.entries(facts!).flatMap(([fact, text]) => (text ? [['', fact, text]] : [])))}`
      : styled('red', aligned([[`No route takes ${request}`]])),
    ...section(
      'Constructor arguments',
      winner?.constructorArguments.map((each, index) => [`${index + 1}.`, ...cellsOf(each)]) ?? [],
    ),
    ...section('Properties', winner?.properties.map(cellsOf) ?? []),
    ...section(
      'Also matched',
      alsoMatched.map((each) => [...title(each), `lost on ${each.lostOn}: ${each.why}`]),
    ),
    ...section(
      'Near misses',
      nearMisses.map((each) => [
        ...title(each),
        each.refusals.map(({ reason, why }) => `${reason}: ${why}`).join('; '),
      ]),
    ),
  ].join('\n\n');
}

function cellsOf(argument: Argument): string[] {
  const { name, from, value, error } = argument;
  return [name, from, error ? `400: ${error}` : 'value' in argument ? inspect(value, { breakLength: Infinity }) : ''];
}
