import { joinPaths } from '../pattern/join';
import { toList } from '../support/lists';
import type { RouteOptions } from './fields';
import { RouteRecord } from './route-record';

/** A named group, a `@RouteGroup` or a group in a route file. Its `group` is the named group above it. */
export interface GroupDefinition extends RouteOptions {
  readonly path: string;
}

/** Puts a route under one group. Nested groups are merged from the inside out. */
export function mergeGroup(layer: GroupDefinition, route: RouteRecord): RouteRecord {
  const pieces = joinPaths(layer.path, route.pieces);
  return new RouteRecord(
    {
      path: pieces.join(''),
      name: route.name && prefixName(layer, route.name),
      method: route.method ?? layer.method,
      host: route.host ?? layer.host,
      priority: route.priority ?? layer.priority,
      requirements: { ...layer.requirements, ...route.requirements },
      defaults: { ...layer.defaults, ...route.defaults },
      options: { ...layer.options, ...route.options },
      middleware: [...toList(layer.middleware), ...route.middleware],
      group: route.group ?? layer.group,
      bodyLimit: route.bodyLimit ?? layer.bodyLimit,
      scope: route.scope ?? layer.scope,
      openapi:
        layer.openapi && route.openapi ? { ...layer.openapi, ...route.openapi } : (route.openapi ?? layer.openapi),
      handler: route.handler,
    },
    { ...route.origin, pieces },
  );
}

function prefixName({ name: own, group: above }: GroupDefinition, name: string): string {
  if (!own || name.startsWith(`${own}.`)) return name;
  // The name may carry the groups above as well, or the nearer of them.
  const outer = above?.split('.') ?? [];
  const carried = outer.some((_, index) => name.startsWith(`${outer.slice(index).join('.')}.${own}.`));
  return carried ? name : `${own}.${name}`;
}
