import { formatFault, type Faults } from '../../engine/errors/faults';
import { RouteConflictError } from '../../engine/errors/route-errors';
import { foldCase } from '../../engine/pattern/text';
import { fingerprint, SegmentKind, type Segment, type Variant } from '../../engine/pattern/variants';
import type { Candidate, CompiledRoute } from '../../engine/route/compiled-route';
import { splitHandler } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';

const ANY_METHOD = '*';

export function findConflicts(routes: readonly CompiledRoute[], faults: Faults): void {
  const byName = new Map<string, RouteRecord>();
  const byRequests = new Map<string, RouteRecord>();
  const report = (problem: string, first: RouteRecord, second: RouteRecord, fix: string): void =>
    faults.add(new RouteConflictError(formatFault(problem, [first.place, second.place], fix)));

  for (const { record, variants, hosts } of routes) {
    const namesake = record.name && claim(byName, record.name, record);
    if (namesake) {
      report(`The route name "${record.name}" is used twice`, namesake, record, adviseOnName(namesake, record));
    }

    const pathKey = toSetKey(variants.map(fingerprintVariant)) + spellRareLetters(variants[0]!);
    const hostKey = toSetKey(hosts?.map((host) => host.fingerprint));
    // Every method is claimed, though only the first clash is reported.
    const claims = (record.method ?? [ANY_METHOD]).map((method) => ({
      method,
      owner: claim(byRequests, `${method} ${record.priority} ${pathKey} ${hostKey}`, record),
    }));
    const clash = claims.find(({ owner }) => owner);
    if (clash?.owner) {
      const method = clash.method === ANY_METHOD ? 'ANY' : clash.method;
      const problem = `${method} ${clash.owner.path} is declared twice with priority ${record.priority}`;
      report(problem, clash.owner, record, 'Give one a higher priority, another path or a host.');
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

function adviseOnName(first: RouteRecord, second: RouteRecord): string {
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
