import { formatFault } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import { splitHandler } from '../../engine/route/handler';
import { RouteRecord } from '../../engine/route/route-record';
import { toList } from '../../engine/support/lists';
import { formatPath } from '../../engine/support/source';
import type { GroupDefinition } from '../table/merge';
import { realPath } from './files';
import type { ExportedClass, LoadedSource } from './load-sources';
import type { SourceEntry } from './mount';
import type { EntryMatch, RouteSource } from './route-sources';

/** Each place where a route is served. `undefined` is that of a plain entry. */
export type Placements = readonly (GroupDefinition | undefined)[];

const UNMOUNTED: Placements = [undefined];
/** Further than any path. */
const RE_EXPORTED = -1;

/** Puts routes under their mounts. It works anew at each start, so the route cache never holds a mount's fields. */
export class Mounter {
  readonly hasMounts: boolean;
  readonly #sources: readonly RouteSource[];
  /** Two entries may know one page by different names, which makes it two sources. */
  readonly #matchesByPage = new Map<string, EntryMatch[]>();
  readonly #usedEntries = new Set<SourceEntry>();

  constructor(sources: readonly RouteSource[]) {
    this.#sources = sources;
    this.hasMounts = sources.some(({ matches }) => matches.some(({ entry }) => entry.mount));
    if (!this.hasMounts) return;
    for (const source of sources) {
      if (source.kind !== 'page') continue;
      const file = realPath(source.file);
      this.#matchesByPage.set(file, [...(this.#matchesByPage.get(file) ?? []), ...source.matches]);
    }
  }

  /** The routes of a source, once for each place where they are served. */
  mount({ source, exports, members, records }: LoadedSource): readonly RouteRecord[] {
    if (!this.hasMounts) return records;
    return records.flatMap((record) => {
      const type = splitHandler(record.handler)?.[0];
      const member = members.find((each) => exports[each.export] === type);
      return this.findPlacements(source, member).map((mount) => placeUnder(mount, record));
    });
  }

  /**
   * Throws where one entry would go around the guard of another.
   * @param member the route's class, which a page does not have
   */
  findPlacements(source: RouteSource, member: ExportedClass | undefined): Placements {
    if (!this.hasMounts) return UNMOUNTED;
    const matches = source.kind === 'page' ? source.matches : this.#listMatches(source, member!);
    if (source.kind === 'page') {
      checkMatches(`The page ${formatPath(source.file)}`, this.#matchesByPage.get(realPath(source.file))!);
    } else {
      checkMatches(member!.name || 'A class', matches);
    }
    for (const { entry } of matches) this.#usedEntries.add(entry);
    return [...new Set(matches.map(({ entry }) => entry.mount))];
  }

  hasRoutesOf(entry: SourceEntry): boolean {
    return this.#usedEntries.has(entry);
  }

  /** The closest match of each entry, in the order of the entries. */
  #listMatches(owner: RouteSource, { alsoIn = [] }: ExportedClass): EntryMatch[] {
    const others = alsoIn.flatMap((index) => {
      const source = this.#sources[index]!;
      if (source.kind === 'class') return source.matches;
      return source.matches.map(({ entry }) => ({ entry, closeness: RE_EXPORTED, through: source.file }));
    });
    return [...owner.matches, ...others]
      .sort((a, b) => a.entry.index - b.entry.index || b.closeness - a.closeness)
      .filter((match, index, all) => match.entry !== all[index - 1]?.entry);
  }
}

/** The registry merges the two, after the route's own named groups. */
export function placeUnder(mount: GroupDefinition | undefined, record: RouteRecord): RouteRecord {
  return mount ? new RouteRecord(record, { ...record.origin, mount }) : record;
}

function checkMatches(subject: string, matches: readonly EntryMatch[]): void {
  for (const mounted of matches.filter(({ entry }) => entry.mount)) {
    const plain = matches.find(({ entry }) => !entry.mount);
    if (plain) {
      const problem = `${subject} is reached both by a mount and by a plain entry, which would go around the mount's guard`;
      throw createBypassError(problem, mounted, plain, '');
    }
    const guards = listMiddleware(mounted);
    const wider = matches.find(
      (other) => other.closeness < mounted.closeness && guards.some((guard) => !listMiddleware(other).includes(guard)),
    );
    if (wider) {
      const problem = `${subject} is also reached by a wider mount, which would go around the middleware of its own`;
      const alternative = ' To serve it in both, give that mount the same middleware, or name the file in its "from".';
      throw createBypassError(problem, mounted, wider, alternative);
    }
  }
}

/** A named group may hold a guard, so it counts as one. */
function listMiddleware({ entry: { mount } }: EntryMatch): unknown[] {
  return [...toList(mount?.middleware), ...(mount?.group === undefined ? [] : [`group ${mount.group}`])];
}

function createBypassError(problem: string, guarded: EntryMatch, bypass: EntryMatch, alternative: string): RouterError {
  const places = [guarded, bypass].map(({ entry, through }) => ({
    label: entry.place.label + (through ? `, through the export in ${formatPath(through)}` : ''),
  }));
  const fix = bypass.through
    ? `Remove that export, or leave ${formatPath(bypass.through)} out with "exclude".`
    : 'Leave it out of the second entry, as in { from, exclude }.';
  return new RouterError('ERR_DISCOVERY', formatFault(problem, places, fix + alternative));
}
