import { fault } from '../errors/faults';
import { mergeGroup, type GroupDefinition } from './merge';
import { RouteRecord } from './route-record';

/** What a router and its groups share. Of a group it needs only the definition. */
export class Registry<NamedGroup extends { readonly definition: GroupDefinition }> {
  readonly records: RouteRecord[] = [];
  readonly groups = new Map<string, NamedGroup>();
  /** Grows with each change, so that whatever was compiled knows when it is stale. */
  version = 0;

  /** Merges a record with the named groups it is under. */
  resolve(record: RouteRecord, defaultPriority: number): RouteRecord {
    let merged = record;
    let groupName = record.group;
    let nearestName: string | undefined;
    while (groupName !== undefined) {
      const { definition } = this.find(groupName, record);
      if (definition.name) nearestName ??= groupName;
      merged = mergeGroup(definition, merged);
      groupName = definition.group;
    }
    const groupMiddleware = merged.middleware.length - record.middleware.length + (record.origin.groupMiddleware ?? 0);
    return new RouteRecord(
      { ...merged, group: nearestName, priority: merged.priority ?? defaultPriority },
      { ...merged.origin, groupMiddleware },
    );
  }

  /** Puts records in the place of a run of others, which keeps the order of registration. */
  replace(old: readonly RouteRecord[], fresh: readonly RouteRecord[]): void {
    const [first] = old;
    const start = first ? this.records.indexOf(first) : this.records.length;
    this.records.splice(start, old.length, ...fresh);
    this.version++;
  }

  /** Whether a group is the other one, or stands under it. */
  isWithin(key: string | undefined, outer: string): boolean {
    return key !== undefined && (key === outer || this.isWithin(this.groups.get(key)?.definition.group, outer));
  }

  find(name: string, usedBy?: RouteRecord): NamedGroup {
    const group = this.groups.get(name);
    if (group) return group;
    const known =
      [...this.groups].flatMap(([key, { definition }]) => (definition.name ? key : [])).join(', ') || 'none';
    const fix = `Known groups: ${known}. Make it with router.group('${name}', '/path'), in a route file if controllers name it.`;
    throw fault('ERR_GROUP', `Unknown group "${name}"`, usedBy?.place, fix);
  }
}
