import { readFileSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { hasRoutes, readClassRoutes } from '../controllers/class-routes';
import { ownMetadata } from '../decorators/metadata';
import { explain, type Faults } from '../errors/faults';
import { locateClass } from '../injection/signature';
import { classesIn } from '../project/class-finder';
import { realPath } from '../project/files';
import { findFiles } from '../project/find-files';
import type { Exports } from '../project/load-module';
import type { Project } from '../project/project';
import type { RouteRecord } from '../routing/route-record';
import { classChain, type Class } from '../support/classes';
import { formatPath } from '../support/source';
import { isString } from '../support/type-guards';
import { pageRoutes } from './page-routes';

/** What is loaded in one piece: a file of controllers, a page, or a class that was passed in. */
export interface RouteSource {
  readonly file?: string;
  /** Its path under the pages folder. */
  readonly page?: string;
  readonly type?: Class;
}

/** A class that counts for a unit. A base class that only its subclasses serve is not mounted. */
export interface ExportedClass {
  readonly export: string;
  readonly name: string;
  readonly mounted: boolean;
}

export interface LoadedSource {
  readonly exports: Exports;
  readonly members: readonly ExportedClass[];
  readonly records: readonly RouteRecord[];
}

export function findControllerSources(
  project: Project,
  given: readonly (string | Class)[],
  exclude: readonly string[],
  faults: Faults,
): RouteSource[] {
  const units = given.flatMap((each): RouteSource[] => {
    if (!isString(each)) return [{ type: each }];
    return (faults.attempt(() => findFiles(project, each, exclude).files) ?? []).map((file) => ({ file }));
  });
  return [...new Map(units.map((unit) => [unit.file ?? unit.type, unit])).values()];
}

export function findPageSources(
  project: Project,
  folders: readonly string[],
  exclude: readonly string[],
  faults: Faults,
): RouteSource[] {
  return folders.flatMap((folder) => {
    const { root, files } = faults.attempt(() => findFiles(project, folder, exclude)) ?? { root: '', files: [] };
    const units = files.map((file) => ({ file, page: relative(root, file).replaceAll(sep, '/') }));
    return units.filter(({ page }) => !/(?:^|\/)_/.test(page));
  });
}

export async function loadExports(unit: RouteSource, project: Project): Promise<Exports> {
  return unit.file ? project.load(unit.file) : { default: unit.type };
}

export function readSource(
  unit: RouteSource,
  exports: Exports,
  members: readonly ExportedClass[],
  faults: Faults,
): LoadedSource {
  const records = unit.page
    ? (faults.attempt(() => pageRoutes(unit.file!, unit.page!, exports)) ?? [])
    : members.flatMap((member) => (member.mounted ? readClassRoutes(exports[member.export] as Class, faults) : []));
  return { exports, members, records };
}

/** Loads every unit. Which classes are mounted can be decided only with all of them in view. */
export async function loadSources(
  units: readonly RouteSource[],
  project: Project,
  faults: Faults,
): Promise<LoadedSource[]> {
  const loaded: (Exports | undefined)[] = [];
  for (const unit of units) loaded.push(await faults.attemptAsync(() => loadExports(unit, project)));

  const homes = new Map<Class, { unit: RouteSource; name: string }>();
  for (const [index, unit] of units.entries()) {
    for (const [name, type] of unit.page ? [] : classesIn(loaded[index] ?? {})) {
      // An index file that passes a class on does not decide its place in the order.
      if (!homes.has(type) || (unit.file && locateClass(type).source?.file === realPath(unit.file)))
        homes.set(type, { unit, name });
    }
  }
  const bases = new Set([...homes.keys()].flatMap((type) => classChain(type).slice(0, -1)));
  const members = new Map(units.map((unit) => [unit, [] as ExportedClass[]]));
  for (const [type, { unit, name }] of homes) {
    members
      .get(unit)!
      .push({ export: name, name: type.name, mounted: !bases.has(type) || ownMetadata(type)?.group !== undefined });
  }
  return units.map((unit, index) => {
    const exports = loaded[index];
    return exports ? readSource(unit, exports, members.get(unit)!, faults) : { exports: {}, members: [], records: [] };
  });
}

/** A controller that is not exported cannot be found, and nothing else would say so. */
export function findUnexported(unit: RouteSource, { exports }: LoadedSource): string | undefined {
  if (!unit.file || unit.page || classesIn(exports).some(([, type]) => hasRoutes(type))) return undefined;
  const usesRoute = /^\s*(?:@|\(0, [\w$]+\.)(?:Route|Get|Post|Put|Patch|Delete)\)?\(/m.test(
    readFileSync(unit.file, 'utf8'),
  );
  return usesRoute
    ? explain(
        'A file declares routes but exports no controller',
        [{ label: formatPath(unit.file) }],
        'Add "export" to the class.',
      )
    : undefined;
}
