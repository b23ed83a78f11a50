import { readFileSync } from 'node:fs';
import { ownMetadata } from '../../engine/declarations/metadata';
import type { Faults } from '../../engine/errors/faults';
import { splitHandler } from '../../engine/route/handler';
import type { RouteRecord } from '../../engine/route/route-record';
import { classChain, findWrapped, type Class } from '../../engine/support/classes';
import { tokenize } from '../../engine/support/code-tokens';
import { debug } from '../../engine/support/debug';
import { hasSignedGroup, keepSigned, readClassRoutes } from '../controllers/class-routes';
import { projectFiles } from './files';
import { listExportedClasses, type Exports } from './load-module';
import type { RouteSource } from './route-sources';

/** A class that belongs to a route source. A base class that only its subclasses serve is not mounted. */
export interface ExportedClass {
  readonly export: string;
  readonly name: string;
  readonly mounted: boolean;
  /** Its `@RouteGroup` is, and so is a route that names it. Links need to know before the class has loaded. */
  readonly signed?: true;
  /** The indexes of the other sources that export it, whose entries reach it too. */
  readonly alsoIn?: readonly number[];
}

export interface LoadedSource {
  readonly source: RouteSource;
  readonly exports: Exports;
  readonly members: readonly ExportedClass[];
  readonly records: readonly RouteRecord[];
}

/** One of the sources that export a class. */
interface Exporter {
  readonly source: RouteSource;
  readonly exportName: string;
}

export function readSource(
  source: RouteSource,
  exports: Exports,
  members: readonly ExportedClass[],
  faults: Faults,
): LoadedSource {
  if (source.kind === 'page') {
    const records = (faults.attempt(() => source.readRoutes(exports)) ?? []).map((record) =>
      keepSigned(record, hasSignedGroup(splitHandler(record.handler)?.[0] as Class | undefined)),
    );
    return { source, exports, members, records };
  }
  const records = members
    .filter((member) => member.mounted)
    .flatMap((member) => readClassRoutes(exports[member.export] as Class, faults));
  return { source, exports, members, records };
}

/** Which classes are served can be decided only with the exports of all sources in view. */
export function readSources(
  sources: readonly RouteSource[],
  exportsBySource: ReadonlyMap<RouteSource, Exports>,
  faults: Faults,
): LoadedSource[] {
  const membersBySource = assignClasses(sources, exportsBySource);
  return sources.map((source) => {
    const exports = exportsBySource.get(source);
    if (!exports) return { source, exports: {}, members: [], records: [] };
    return readSource(source, exports, membersBySource.get(source) ?? [], faults);
  });
}

/** Gives each class to one source: the file that declares it, or else the first source that exports it. */
function assignClasses(
  sources: readonly RouteSource[],
  exportsBySource: ReadonlyMap<RouteSource, Exports>,
): Map<RouteSource, ExportedClass[]> {
  const exportersByClass = new Map<Class, Exporter[]>();
  for (const [source, exports] of exportsBySource) {
    if (source.kind === 'page') continue;
    for (const [exportName, type] of listExportedClasses(exports)) {
      exportersByClass.set(type, [...(exportersByClass.get(type) ?? []), { source, exportName }]);
    }
  }

  const baseClasses = new Set([...exportersByClass.keys()].flatMap((type) => classChain(type).slice(0, -1)));
  const indexes = new Map(sources.map((source, index) => [source, index]));
  const membersBySource = new Map<RouteSource, ExportedClass[]>();
  for (const [type, exporters] of exportersByClass) {
    const { source, exportName } = chooseOwner(findWrapped(type) ?? type, exporters);
    const mounted = !baseClasses.has(type) || ownMetadata(type)?.group !== undefined;
    const members = membersBySource.get(source) ?? [];
    const alsoIn = exporters.flatMap((other) => (other.source === source ? [] : indexes.get(other.source)!));
    members.push({
      export: exportName,
      name: findWrapped(type)?.name ?? type.name,
      mounted,
      ...(hasSignedGroup(type) && { signed: true }),
      ...(alsoIn.length > 0 && { alsoIn }),
    });
    membersBySource.set(source, members);
  }
  return membersBySource;
}

/** An index file that passes a class on does not decide its place in the order. */
function chooseOwner(type: Class, exporters: readonly Exporter[]): Exporter {
  if (exporters.length === 1) return exporters[0]!;
  const { embedded } = projectFiles.get();
  if (embedded) {
    const declaresIt = ({ source, exportName }: Exporter): boolean =>
      source.kind === 'controllers' &&
      embedded
        .listClasses(source.file)
        .some((name) => name === type.name || (name === 'default' && name === exportName));
    return exporters.find(declaresIt) ?? exporters[0]!;
  }
  const files = exporters.flatMap((exporter) => {
    const { source } = exporter;
    return source.kind === 'controllers'
      ? { exporter, file: source.file, code: readFileSync(source.file, 'utf8') }
      : [];
  });
  // A file that runs as it is, minified or not, holds the very text of the class. One compiled on loading has its name.
  const classText = Function.prototype.toString.call(type);
  const declaring =
    files.find(({ code }) => code.includes(classText)) ??
    files.find(({ code, exporter }) => declaresClass(code, type.name, exporter.exportName));
  if (declaring) debug('guess: %s declares %s, by its text', declaring.file, type.name);
  return declaring?.exporter ?? exporters[0]!;
}

function declaresClass(code: string, className: string, exportName: string): boolean {
  // Spares an index file the scan.
  if (!/\bclass\b/.test(code)) return false;
  const words = [...tokenize(code)].map(([token]) => token).join(' ');
  const isDefault = exportName === 'default' && words.includes('export default class ');
  return (
    isDefault || [`class ${className} `, `${className} = class `].some((start) => ` ${words}`.includes(` ${start}`))
  );
}
