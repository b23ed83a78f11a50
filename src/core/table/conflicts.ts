import { isDeepStrictEqual } from 'node:util';
import { formatFault, type Faults } from '../../engine/errors/faults';
import { RouteConflictError } from '../../engine/errors/route-errors';
import { foldCase } from '../../engine/pattern/text';
import { fingerprint, SegmentKind, type Segment, type Variant } from '../../engine/pattern/variants';
import type { Candidate, CompiledRoute } from '../../engine/route/compiled-route';
import { splitHandler } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';

const ANY_METHOD = '*';
const NO_VERSION = [''];
const LINK_FIELDS = ['path', 'host', 'requirements', 'defaults', 'signed'] as const;

export function findConflicts(routes: readonly CompiledRoute[], faults: Faults): void {
  const byName = new Map<string, RouteRecord[]>();
  const byRequests = new Map<string, RouteRecord>();
  const report = (problem: string, first: RouteRecord, second: RouteRecord, fix: string): void =>
    faults.add(new RouteConflictError(formatFault(problem, [first.place, second.place], fix)));

  for (const { record, variants, hosts } of routes) {
    const namesakes = record.name ? (byName.get(record.name) ?? []) : [];
    if (record.name) byName.set(record.name, [...namesakes, record]);
    const namesake = namesakes.find((other) => !mayShareName(other, record));
    if (namesake) {
      report(`The route name "${record.name}" is used twice`, namesake, record, adviseOnName(namesake, record));
    }

    const pathKey = toSetKey(variants.map(fingerprintVariant)) + spellRareLetters(variants[0]!);
    const hostKey = toSetKey(hosts?.map((host) => host.fingerprint));
    // Every method and version is claimed, though only the first clash is reported.
    const claims = (record.method ?? [ANY_METHOD]).flatMap((method) =>
      [...new Set(record.version ?? NO_VERSION)].map((version) => ({
        method,
        version,
        owner: claim(byRequests, `${method} ${version} ${record.priority} ${pathKey} ${hostKey}`, record),
      })),
    );
    const clash = claims.find(({ owner }) => owner);
    if (clash?.owner) {
      const method = clash.method === ANY_METHOD ? 'ANY' : clash.method;
      const problem = `${method} ${clash.owner.path} is declared twice with priority ${record.priority}`;
      const fix = clash.version
        ? `Both serve version ${clash.version}. Take it from one, or give one a higher priority.`
        : 'Give one a higher priority, another path or a host.';
      report(problem, clash.owner, record, fix);
    }
  }
}

/**
 * The candidates that can hide others, or be hidden, without a conflict. The rest have the lowest priority, at most one
 * method, no host, and only literal segments and parameters without a requirement.
 */
export function listUnusual(ranked: readonly Candidate[]): Candidate[] {
  const lowestPriority = ranked.at(-1)?.route.record.priority;
  return ranked.filter(({ route }) => route.record.priority !== lowestPriority || !isOrdinary(route));
}

function isOrdinary({ hosts, variants, record }: CompiledRoute): boolean {
  if (hosts || variants.length > 1 || (record.method?.length ?? 1) > 1) return false;
  return variants[0]!.segments.every(
    (segment) => segment.kind === SegmentKind.plain || (segment.kind === SegmentKind.literal && !isDotSegment(segment)),
  );
}

export function isDotSegment({ parts }: Segment): boolean {
  return parts.length === 1 && (parts[0] === '.' || parts[0] === '..');
}

/** A link carries no version, so the versions of a route have one name only if they have the same links. */
function mayShareName(first: RouteRecord, second: RouteRecord): boolean {
  if (sharesVersion(first, second)) return false;
  return LINK_FIELDS.every((field) => isDeepStrictEqual(first[field], second[field]));
}

function sharesVersion({ version: first = NO_VERSION }: RouteRecord, second: RouteRecord): boolean {
  return first.some((version) => (second.version ?? NO_VERSION).includes(version));
}

function adviseOnName(first: RouteRecord, second: RouteRecord): string {
  if (!sharesVersion(first, second)) {
    return `Rename one. Versions share a name only if these are equal: ${LINK_FIELDS.join(', ')}.`;
  }
  const [firstClass, firstMethod] = splitHandler(first.handler) ?? [];
  const [secondClass, secondMethod] = splitHandler(second.handler) ?? [];
  const isSameLine = first.source?.file === second.source?.file && first.source?.line === second.source?.line;
  const isMountedTwice = first.origin.source === second.origin.source && first.source !== undefined;
  if (isMountedTwice && firstClass === secondClass) {
    return "Rename one. If its folder is mounted twice, give each mount its own name, as in { from, name: 'v1' }.";
  }
  if (!isSameLine || firstClass === secondClass || firstMethod !== secondMethod) return 'Rename one.';
  return "Rename one. If both inherit the route, give each subclass's @RouteGroup its own name, as in @RouteGroup('/orders', { name: 'orders' }).";
}

/** Takes the key, or gives the record that has it. */
function claim(owners: Map<string, RouteRecord>, key: string, record: RouteRecord): RouteRecord | undefined {
  const owner = owners.get(key);
  if (!owner) owners.set(key, record);
  return owner;
}

function fingerprintVariant({ segments }: Variant): string {
  return segments.map(({ parts }) => fingerprint(parts)).join('/');
}

/** Keeps paths apart that differ only as σ and ς do. Earlier releases accept both, so they get a warning and are no conflict. */
function spellRareLetters({ parts }: Variant): string {
  const text = parts.filter((part) => typeof part === 'string').join('');
  if (!/\P{ASCII}/u.test(text)) return '';
  const letters = [...text].map((letter) => letter.toLowerCase());
  return letters.some((letter) => foldCase(letter) !== letter) ? letters.join('') : '';
}

/** The same for the same fingerprints, whatever their order and repeats. */
function toSetKey(fingerprints: string[] = []): string {
  return (fingerprints.length > 1 ? [...new Set(fingerprints)].sort() : fingerprints).join('|');
}
