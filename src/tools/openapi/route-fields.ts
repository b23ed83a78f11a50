import type { AppOptions } from '../../core/app/options';
import type { RouteRecord } from '../../engine/route/route-record';
import type { Json } from '../../features/models/schema/json-schema';

const OF_SIGNED: Json = {
  parameters: [
    { name: 'signature', in: 'query', required: true, schema: { type: 'string' } },
    { name: 'expires', in: 'query', description: 'In seconds since 1970', schema: { type: 'integer' } },
  ],
  responses: {
    403: { description: 'The signature is wrong or missing' },
    410: { description: 'The link has expired' },
  },
};

/** What `signed` adds to an operation. */
export function describeSigning({ signed }: RouteRecord): Json {
  return signed ? OF_SIGNED : {};
}

/** @param served the versions that the operation stands for */
export function describeVersions(served: readonly string[] | undefined, { versions }: AppOptions): Json {
  if (!served || !versions) return {};
  const required = !served.some((version) => version === versions.default);
  const schema = { type: 'string', enum: [...served] };
  return { parameters: [{ name: versions.header, in: 'header', required, schema }] };
}

/** In rank order, but the routes of the default version come first, so that they keep a template that others share. */
export function putDefaultFirst<Route>(
  routes: readonly Route[],
  getRecord: (route: Route) => RouteRecord,
  { versions }: AppOptions,
): Route[] {
  const isDefault = (route: Route): boolean =>
    getRecord(route).version?.some((each) => each === versions?.default) ?? true;
  return routes.toSorted((a, b) => Number(isDefault(b)) - Number(isDefault(a)));
}
