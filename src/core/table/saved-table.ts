import type { RouteFields } from '../../engine/route/fields';
import type { RouteRecord } from '../../engine/route/route-record';
import { Slot } from '../../engine/support/slot';

export interface RegExpData {
  readonly source: string;
  readonly flags: string;
}

/** A route as `router.toArray` gives it: plain data, merged with its groups. */
export interface RouteData extends Omit<RouteFields, 'requirements'> {
  readonly requirements?: Readonly<Record<string, string | RegExpData>>;
  /** What the merged fields do not show: where the paths were joined, and how many middleware precede a class's own. */
  readonly fromGroups?: { readonly paths?: readonly string[]; readonly middleware?: number };
}

/** Turns routes into plain data and back. */
export const savedTables = new Slot<{
  toRouteData(record: RouteRecord): RouteData;
  toRecord(route: RouteFields | RouteData): RouteRecord;
}>();
