import { readFileSync } from 'node:fs';
import { readClassRoutes } from '../../core/controllers/class-routes';
import type { Discovery } from '../../core/finder/discovery';
import { listExportedClasses, type Exports } from '../../core/finder/load-module';
import type { ExportedClass, LoadedSource } from '../../core/finder/load-sources';
import type { Project } from '../../core/finder/project';
import type { RouteSource } from '../../core/finder/route-sources';
import { Faults } from '../../engine/errors/faults';
import type { RouteRecord } from '../../engine/route/route-record';
import type { Class } from '../../engine/support/classes';
import type { CachedEnvironment, CachedVariables } from './cached-environment';
import { digest, splitRecordHandler, survivesJson, toCachedFields, type CachedRoute } from './cached-route';

export interface CachedSource {
  readonly members: readonly ExportedClass[];
  /** Missing for a source that loads at start. */
  readonly routes?: readonly CachedRoute[];
  /** Missing for a source that reads none. */
  readonly variables?: CachedVariables;
  /** The exports that are classes, its members or not, where the environment may decide on them. */
  readonly classes?: readonly string[];
}

/** How the cache names the sources, to notice when one is added or removed. */
export function labelSources(
  { routeFiles, sources, mounter }: Discovery,
  project: Project,
  isBundled: boolean,
): string[] {
  return [
    ...routeFiles.map((each) => `routes ${project.relative(each)}`),
    ...sources.map((source) => labelSource(source, project)),
    ...(mounter.hasMounts ? [labelMounting(sources, isBundled)] : []),
  ];
}

function labelSource(source: RouteSource, project: Project): string {
  if (source.kind === 'class') return `class ${source.type.name}`;
  const file = project.relative(source.file);
  return source.kind === 'page' ? `page ${source.name} ${file}` : `controllers ${file}`;
}

/**
 * An app with mounts relies on `alsoIn`, which the caches of 0.1.0 and 0.2.0 lack, and which another class of the same
 * name would make wrong. This label keeps it from opening either.
 */
function labelMounting(sources: readonly RouteSource[], isBundled: boolean): string {
  // Bundling changes the text of a class, and leaves its routes.
  const describe = (type: Class): string =>
    isBundled
      ? JSON.stringify(readClassRoutes(type, new Faults()).map(({ path }) => path))
      : Function.prototype.toString.call(type);
  return `mounts ${digest(sources.flatMap((source) => (source.kind === 'class' ? describe(source.type) : [])).join())}`;
}

export function toCachedSource(
  loaded: LoadedSource,
  project: Project,
  environment: CachedEnvironment,
  environmentBefore: NodeJS.ProcessEnv,
): CachedSource {
  const { source, exports, members, records } = loaded;
  if (source.kind === 'class') return { members };
  const classes = listClassExports(exports);
  if (mustLoadAtStart(source.file, records)) return { members, classes };
  const routes = records.map((record) => toCachedRoute(record, loaded, project));
  const variables = environment.record(source.file, routes, environmentBefore);
  if (!variables) return { members, classes };
  return variables.names.length > 0 ? { members, routes, variables, classes } : { members, routes };
}

export function exportsOtherClasses({ members, classes }: CachedSource, exports: Exports): boolean {
  const actual = listClassExports(exports);
  if (classes) return JSON.stringify(actual) !== JSON.stringify(classes);
  return members.some((member) => !actual.includes(member.export));
}

function listClassExports(exports: Exports): string[] {
  return listExportedClasses(exports).map(([name]) => name);
}

function mustLoadAtStart(file: string, records: readonly RouteRecord[]): boolean {
  // A path may be built from an environment variable.
  if (/\bprocess\.env\b/.test(readFileSync(file, 'utf8'))) return true;
  // A route's `options` may hold what JSON cannot.
  return !records.every((record) => survivesJson(toCachedFields(record)));
}

function toCachedRoute(record: RouteRecord, { exports, members }: LoadedSource, project: Project): CachedRoute {
  const [target, method] = splitRecordHandler(record);
  // The records were read from these exports, so one of them is the handler. A member's name leads to its mounts.
  const exportName = [...members.map((member) => member.export), ...Object.keys(exports)].find(
    (key) => exports[key] === target,
  )!;
  const position = record.source;
  return {
    fields: toCachedFields(record),
    handler: { export: exportName, name: target.name, digest: digest(String(target)), method },
    source: position && { file: project.relative(position.file), line: position.line },
  };
}
