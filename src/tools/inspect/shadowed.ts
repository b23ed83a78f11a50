import type { Table } from '../../core/table/table';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { hasOtherRegex } from '../../features/reach/covers';

/** The unreachable routes whose patterns show it at a glance: those that lose to a different regex are left out. */
export function findShadowed({ unreachable }: Table): Map<CompiledRoute, ReadonlySet<CompiledRoute>> {
  return new Map(
    [...unreachable].filter(([route, takers]) => ![...takers].some((taker) => hasOtherRegex(taker, route))),
  );
}
