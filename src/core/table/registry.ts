import { fault } from '../../engine/errors/faults';
import { RouteRecord } from '../../engine/route/route-record';
import { mergeGroup, type GroupDefinition } from './merge';

/** A group of a JSON route file, then the groups around it there. */
export type GroupChain = readonly GroupDefinition[];

/** What a router and its groups share. Of a group it needs only the definition. */
export class Registry<NamedGroup extends { readonly definition: GroupDefinition }> {
  readonly records: RouteRecord[] = [];
  readonly groups = new Map<string, NamedGroup>();
  /** Apart from `groups`, because route files may repeat a name, and code may use it too. */
  readonly #fileGroups = new Map<string, GroupChain[]>();
  /** Grows with each change, so that whatever was compiled knows when it is stale. */
  version = 0;

  /** Merges a record with the named groups it is under, then with its mount and the groups around that. */
  resolve(record: RouteRecord, defaultPriority: number): RouteRecord {
    const { mount } = record.origin;
    const aroundMount = this.#listGroups(mount?.group, record);
    const ownGroups = this.#listGroups(record.group, record).filter(
      ({ name }) => !aroundMount.some((outer) => outer.name === name),
    );
    const definitions = [
      ...ownGroups.flatMap(({ chain }) => chain),
      ...(mount ? [mount] : []),
      ...aroundMount.flatMap(({ chain }) => chain),
    ];
    let merged = record;
    for (const definition of definitions) merged = mergeGroup(definition, merged);
    const nearestName = [...ownGroups, ...aroundMount].find(({ chain }) => chain[0]!.name)?.name;
    const groupMiddleware = merged.middleware.length - record.middleware.length + (record.origin.groupMiddleware ?? 0);
    const settled = { group: nearestName, priority: merged.priority ?? defaultPriority };
    return new RouteRecord(merged, { ...merged.origin, groupMiddleware, mount: undefined }, settled);
  }

  /** Lets routes from elsewhere name the group. Its own routes are merged with it already. */
  addFileGroup(chain: GroupChain): void {
    const fullName = toFileGroupName(chain);
    this.#fileGroups.set(fullName, [...(this.#fileGroups.get(fullName) ?? []), chain]);
    this.version++;
  }

  /** The group of that name, then those above it. */
  #listGroups(name: string | undefined, usedBy: RouteRecord): { name: string; chain: GroupChain }[] {
    if (name === undefined) return [];
    const chain = this.#findChain(name, usedBy);
    return [{ name, chain }, ...this.#listGroups(findParentName(chain), usedBy)];
  }

  #findChain(name: string, usedBy: RouteRecord): GroupChain {
    const [chain, rival] = this.#fileGroups.get(name) ?? [];
    if (!chain || this.groups.has(name)) return [this.find(name, usedBy).definition];
    if (!rival) return chain;
    // They may have different guards.
    throw fault('ERR_GROUP', `Several groups of route files are named "${name}"`, usedBy.place, 'Rename all but one.');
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
    const names = [...this.groups].flatMap(([key, { definition }]) => (definition.name ? key : []));
    const known = [...new Set([...names, ...(usedBy ? this.#fileGroups.keys() : [])])].join(', ') || 'none';
    const fix = `Known groups: ${known}. Make it with router.group('${name}', '/path'), in a route file if controllers name it.`;
    throw fault('ERR_GROUP', `Unknown group "${name}"`, usedBy?.place, fix);
  }
}

/** The name by which routes from elsewhere join the first group of the chain. */
export function toFileGroupName(chain: GroupChain): string {
  let fullName = findParentName(chain) ?? '';
  for (const name of chain.flatMap((group) => group.name || []).reverse()) {
    fullName = !fullName || name.startsWith(`${fullName}.`) ? name : `${fullName}.${name}`;
  }
  return fullName;
}

function findParentName(chain: GroupChain): string | undefined {
  return chain.find(({ group }) => group !== undefined)?.group;
}
