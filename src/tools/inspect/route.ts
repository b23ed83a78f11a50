import type { App } from '../../core/app/app';
import type { PlannedRoute } from '../../core/app/planned-route';
import { getHost } from '../../core/app/plugin';
import { describeHandler } from '../../engine/route/handler';
import { formatSource } from '../../engine/support/source';
import { listKnownVersions } from '../../features/versions/versions';

/** A route as plain data, to be shown to a person. */
export interface RouteDescription {
  /** `ANY` for every method. */
  readonly method: string;
  readonly path: string;
  readonly host: readonly string[] | null;
  readonly version?: readonly string[];
  readonly status?: number;
  readonly signed?: true;
  readonly name: string | null;
  readonly priority: number;
  readonly handler: string;
  /** In the order in which it runs, the app's own included. */
  readonly middleware: readonly string[];
  readonly source: string | null;
}

export function describeRoute({ record, middleware }: PlannedRoute): RouteDescription {
  return {
    method: record.method?.join('|') ?? 'ANY',
    path: record.path,
    host: record.host ?? null,
    ...(record.version && { version: record.version }),
    ...(record.status && { status: record.status }),
    ...(record.signed && { signed: true }),
    name: record.name ?? null,
    // A router sets the priority of every record that it holds.
    priority: record.priority!,
    handler: describeHandler(record.handler),
    middleware: middleware.map(({ label }) => label),
    source: formatSource(record.source) || null,
  };
}

/** Every route, in rank order. Loads the controllers that a cache has put off. */
export async function describeRoutes(app: App): Promise<RouteDescription[]> {
  await app.preload();
  return getHost(app).describe().map(describeRoute);
}

/** Those that a request may name. */
export function listVersions(app: App): string[] {
  const host = getHost(app);
  return host.options.versions ? listKnownVersions(host.getTable(), host.options.versions) : [];
}

/** What `match` and the pages say of a route that a request took, by label. */
export function listRouteFacts(route: RouteDescription, params: object): [label: string, text: string][] {
  const values = Object.entries(params).map(([name, value]) => `${name} = ${JSON.stringify(value)}`);
  const facts = {
    handler: route.handler,
    name: route.name ?? '',
    version: route.version?.join(', ') ?? '',
    status: route.status?.toString() ?? '',
    signed: route.signed ? 'yes' : '',
    source: route.source ?? '',
    middleware: route.middleware.join(', '),
    parameters: values.join(', '),
  };
  return Object.entries(facts).filter(([, text]) => text !== '');
}
