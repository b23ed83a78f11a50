import { readRoute, type RouteMatch } from '../../core/table/matcher/scan';
import { links } from '../../core/table/router';
import type { Table } from '../../core/table/table';
import type { Context } from '../../engine/http/context';
import { dropTrailingSlash } from '../../engine/pattern/text';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { isLocalPath, splitTarget } from '../../engine/route/target';

/** The request's URL in the matched route's own spelling, if its trailing slash differs from that. */
export function findCanonicalLocation(
  ctx: Context,
  route: CompiledRoute,
  { options }: Table,
  match: (path: string) => RouteMatch | null,
): string | undefined {
  // After a rewrite, the route's spelling is not one that the client could ask for.
  if (ctx.target !== ctx.exchange.target) return undefined;
  const { path, query } = splitTarget(ctx.target);
  const hasSlash = dropTrailingSlash(path) !== path;
  if (!hasSlash && !route.variants.some(({ trailingSlash }) => trailingSlash)) return undefined;

  const { variant, values } = readRoute(route, path, options)!;
  // `/docs[/]` has both spellings.
  const spellings = route.variants.filter(({ segments }) => segments.length === variant.segments.length);
  if (variant.emptyParam || spellings.some(({ trailingSlash }) => trailingSlash === hasSlash)) return undefined;

  // The route's spelling turns a %2F in a value into a slash, which may lead to another route.
  const written = links.get().writePath(route, variant.parts, new Map(values));
  if (!isLocalPath(written) || written.endsWith('/') === hasSlash) return undefined;
  const asSent = hasSlash ? dropTrailingSlash(path) : `${path}/`;
  const location = ctx.prefix + (isSameMatch(match(written), match(path)) ? written : asSent);
  if (!isLocalPath(location)) return undefined;
  return query ? `${location}?${query}` : location;
}

function isSameMatch(a: RouteMatch | null, b: RouteMatch | null): boolean {
  return a?.route === b?.route && JSON.stringify(a?.params) === JSON.stringify(b?.params);
}
