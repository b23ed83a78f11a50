import type { Variant } from '../../engine/pattern/variants';
import type { CompiledRoute, TableOptions } from '../../engine/route/compiled-route';
import { RouteRecord } from '../../engine/route/route-record';
import { splitTarget } from '../../engine/route/target';
import { readRoute } from '../../core/table/matcher/scan';

const copies = new WeakMap<Variant, RouteRecord>();

/** A record is shared and has one `template`, so each further spelling of a path has a copy. */
export function findTakenRoute(route: CompiledRoute, target: string, options: TableOptions): RouteRecord {
  const { record, variants } = route;
  const variant = readRoute(route, splitTarget(target).path, options)?.variant;
  if (!variant || variant === variants[0]) return record;
  const copy = copies.get(variant) ?? new RouteRecord({ ...record }, { ...record.origin, original: record });
  copies.set(variant, copy);
  return copy.spellAs(variant);
}
