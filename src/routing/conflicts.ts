import { explain, type Faults } from '../errors/faults';
import { RouteConflictError } from '../errors/route-errors';
import { fingerprint, type Variant } from '../pattern/variants';
import type { CompiledRoute } from './compiled-route';
import type { RouteRecord } from './route-record';

export function findConflicts(routes: readonly CompiledRoute[], faults: Faults): void {
  const byName = new Map<string, RouteRecord>();
  const byRequests = new Map<string, RouteRecord>();
  const report = (problem: string, first: RouteRecord, second: RouteRecord, fix: string): void =>
    faults.add(new RouteConflictError(explain(problem, [first.place, second.place], fix)));

  for (const { record, variants, hosts } of routes) {
    const namesake = record.name && claim(byName, record.name, record);
    if (namesake) report(`The route name "${record.name}" is used twice`, namesake, record, 'Rename one.');

    const shape = `${record.priority} ${asSet(variants.map(shapeOfVariant))} ${asSet(hosts?.map((host) => host.fingerprint))}`;
    const clashes = (record.method ?? ['*']).map(
      (method) => [method, claim(byRequests, `${method} ${shape}`, record)] as const,
    );
    const [method, twin] = clashes.find(([, other]) => other) ?? [];
    if (twin) {
      const problem = `${method === '*' ? 'ANY' : method} ${twin.path} is declared twice with priority ${record.priority}`;
      report(problem, twin, record, 'Give one a higher priority, another path or a host.');
    }
  }
}

/** Takes the key, or gives the record that has it. */
function claim(owners: Map<string, RouteRecord>, key: string, record: RouteRecord): RouteRecord | undefined {
  const owner = owners.get(key);
  if (!owner) owners.set(key, record);
  return owner;
}

function shapeOfVariant({ segments }: Variant): string {
  return segments.map(({ parts }) => fingerprint(parts)).join('/');
}

function asSet(shapes: string[] = []): string {
  return (shapes.length > 1 ? [...new Set(shapes)].sort() : shapes).join('|');
}
