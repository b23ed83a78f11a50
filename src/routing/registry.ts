import { fault } from '../errors/faults';
import { mergeGroup } from './merge';
import type { Group } from './route-list';
import { RouteRecord } from './route-record';

/** What a router and its groups share. */
export class Registry {
  readonly records: RouteRecord[] = [];
  readonly groups = new Map<string, Group>();
  /** Grows with each change, so that whatever was compiled knows when it is stale. */
  version = 0;

  /** Merges a record with the named groups it is under. */
  resolve(record: RouteRecord, defaultPriority: number): RouteRecord {
    let merged = record;
    for (let name = record.group; name !== undefined;) {
      const { definition: layer } = this.find(name, record);
      merged = mergeGroup(layer, merged);
      name = layer.group;
    }
    const groupMiddleware = merged.middleware.length - record.middleware.length;
    return new RouteRecord(
      { ...merged, priority: merged.priority ?? defaultPriority },
      { ...merged.origin, groupMiddleware },
    );
  }

  /** Puts records in the place of a run of others, which keeps the order of registration. */
  replace(old: readonly RouteRecord[], fresh: readonly RouteRecord[]): void {
    this.records.splice(old.length > 0 ? this.records.indexOf(old[0]!) : this.records.length, old.length, ...fresh);
    this.version++;
  }

  find(name: string, user?: RouteRecord): Group {
    const group = this.groups.get(name);
    if (group) return group;
    const known = [...this.groups.keys()].join(', ') || 'none';
    const fix = `Known groups: ${known}. Make it with router.group('${name}', '/path'), in a route file if controllers name it.`;
    throw fault('ERR_GROUP', `Unknown group "${name}"`, user?.place, fix);
  }
}
