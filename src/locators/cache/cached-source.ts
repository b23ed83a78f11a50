import { readFileSync } from 'node:fs';
import type { Exports } from '../../project/load-module';
import type { Project } from '../../project/project';
import type { RouteRecord } from '../../routing/route-record';
import type { ExportedClass, LoadedSource } from '../load-sources';
import type { RouteSource } from '../route-sources';
import { digest, splitRecordHandler, survivesJson, toCachedFields, type CachedRoute } from './cached-route';

export interface CachedSource {
  readonly members: readonly ExportedClass[];
  /** Missing for a source that loads at start. */
  readonly routes?: readonly CachedRoute[];
}

/** How the cache names a source, to notice when one is added or removed. */
export function labelSource(source: RouteSource, project: Project): string {
  if (source.kind === 'class') return `class ${source.type.name}`;
  const file = project.relative(source.file);
  return source.kind === 'page' ? `page ${source.name} ${file}` : `controllers ${file}`;
}

export function toCachedSource(loaded: LoadedSource, project: Project): CachedSource {
  const { exports, members, records } = loaded;
  if (mustLoadAtStart(loaded)) return { members };
  return { members, routes: records.map((record) => toCachedRoute(record, exports, project)) };
}

function mustLoadAtStart({ source, records }: LoadedSource): boolean {
  if (source.kind === 'class') return true;
  // A path may be built from an environment variable.
  if (/\bprocess\.env\b/.test(readFileSync(source.file, 'utf8'))) return true;
  // A route's `options` may hold what JSON cannot.
  return !records.every((record) => survivesJson(toCachedFields(record)));
}

function toCachedRoute(record: RouteRecord, exports: Exports, project: Project): CachedRoute {
  const [target, method] = splitRecordHandler(record);
  // The records were read from these exports, so one of them is the handler.
  const exportName = Object.keys(exports).find((key) => exports[key] === target)!;
  const position = record.source;
  return {
    fields: toCachedFields(record),
    handler: { export: exportName, name: target.name, digest: digest(String(target)), method },
    source: position && { file: project.relative(position.file), line: position.line },
  };
}
