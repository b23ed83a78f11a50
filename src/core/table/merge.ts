import { joinPaths } from '../../engine/pattern/text';
import type { GroupDefinition } from '../../engine/route/fields';
import { RouteRecord } from '../../engine/route/route-record';
import { toList } from '../../engine/support/lists';

export type { GroupDefinition };

/** Puts a route under one group. Nested groups are merged from the inside out. */
export function mergeGroup(group: GroupDefinition, route: RouteRecord): RouteRecord {
  const pieces = joinPaths(group.path, route.pieces);
  return new RouteRecord(
    {
      path: pieces.join(''),
      name: route.name && prefixName(group, route.name),
      method: route.method ?? group.method,
      host: route.host ?? group.host,
      priority: route.priority ?? group.priority,
      requirements: { ...group.requirements, ...route.requirements },
      defaults: { ...group.defaults, ...route.defaults },
      options: { ...group.options, ...route.options },
      middleware: [...toList(group.middleware), ...route.middleware],
      group: route.group ?? group.group,
      bodyLimit: route.bodyLimit ?? group.bodyLimit,
      timeout: route.timeout ?? group.timeout,
      scope: route.scope ?? group.scope,
      openapi:
        group.openapi && route.openapi ? { ...group.openapi, ...route.openapi } : (route.openapi ?? group.openapi),
      version: route.version ?? group.version,
      signed: route.signed ?? group.signed,
      status: route.status,
      returns: route.returns,
      origins: route.origins,
      handler: route.handler,
    },
    { ...route.origin, pieces, namePrefix: prefixName(group, route.origin.namePrefix ?? '') },
  );
}

function prefixName({ name: prefix, group, namedParent = group }: GroupDefinition, name: string): string {
  if (!prefix || name.startsWith(`${prefix}.`)) return name;
  // The name may carry the groups above as well, or the nearer of them.
  const ancestors = namedParent ? namedParent.split('.') : [];
  const hasPrefix = ancestors.some((_, index) => name.startsWith(`${ancestors.slice(index).join('.')}.${prefix}.`));
  return hasPrefix ? name : `${prefix}.${name}`;
}
