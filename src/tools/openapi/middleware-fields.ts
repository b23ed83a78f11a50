import type { MiddlewarePlan } from '../../core/controllers/middleware-planner';
import { toList } from '../../engine/support/lists';
import type { Json } from '../../features/models/schema/json-schema';

/** What the middleware and the route decorators of a route say of themselves, as one set of operation fields. */
export function mergeMiddlewareFields(middleware: readonly MiddlewarePlan[]): Json {
  const ofMiddleware = middleware.reduce((merged: Json, { openapi = {} }) => mergeFields(merged, openapi), {});
  const ofMarks = mergeMarkFields(middleware);
  const merged = mergeFields(ofMiddleware, ofMarks);
  return ofMarks.security ? { ...merged, security: ofMarks.security } : merged;
}

/** A decorator counts once, at its nearest use. `security: []` lifts what those further out ask for. */
function mergeMarkFields(middleware: readonly MiddlewarePlan[]): Json {
  const kinds = middleware.flatMap(({ mark }) => mark?.kind ?? []);
  return kinds
    .filter((kind, index) => kinds.lastIndexOf(kind) === index)
    .reduce((merged: Json, { openapi = {} }) => {
      const isOpen = Array.isArray(openapi.security) && openapi.security.length === 0;
      return mergeFields(isOpen ? { ...merged, security: [] } : merged, openapi);
    }, {});
}

function mergeFields(outer: Json, inner: Json): Json {
  const merged = { ...outer, ...inner };
  if (outer.responses && inner.responses) merged.responses = { ...outer.responses, ...inner.responses };
  for (const key of ['parameters', 'tags'].filter((each) => outer[each] && inner[each])) {
    merged[key] = [...new Set([...toList(outer[key]), ...toList(inner[key])])];
  }
  if (outer.security && inner.security) {
    merged.security = requireBoth(outer.security as Json[], inner.security as Json[]);
  }
  return merged;
}

/** Any one item of a `security` list lets a request in, and a request must pass both guards. */
function requireBoth(first: readonly Json[], second: readonly Json[]): Json[] {
  if (first.length === 0 || second.length === 0) return [...first, ...second];
  return first.flatMap((a) =>
    second.map((b) => {
      const schemes = Object.keys({ ...a, ...b });
      return Object.fromEntries(schemes.map((name) => [name, [...new Set([...toList(a[name]), ...toList(b[name])])]]));
    }),
  );
}
