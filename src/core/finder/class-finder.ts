import { Faults } from '../../engine/errors/faults';
import { warnProcess } from '../../engine/errors/warnings';
import type { Class } from '../../engine/support/classes';
import { toList } from '../../engine/support/lists';
import { isString } from '../../engine/support/type-guards';
import { Exclusions } from './exclusions';
import { listExportedClasses, type Exports } from './load-module';
import { readEntries, type SourceEntry } from './mount';
import { Project, type ProjectOptions } from './project';
import { findEntryFiles, NAMED, type EntryMatch, type RouteSource } from './route-sources';

export interface FindOptions {
  /** Folders, files or globs to leave out. */
  readonly exclude?: string | readonly string[];
}

/**
 * Loads files and gives their exported classes, as discovery does.
 * @example await new ClassFinder().find(['src/controllers', 'src/api'], { exclude: ['src/api/legacy'] })
 */
export class ClassFinder {
  /** @internal */
  readonly project: Project;

  constructor(options: ProjectOptions = {}) {
    this.project = new Project(options);
  }

  /** `paths` are folders, files or globs. Each class comes once, however many files export it. */
  async find(paths: string | readonly string[], { exclude }: FindOptions = {}): Promise<Class[]> {
    const faults = new Faults();
    const exclusions = new Exclusions(this.project, toList(exclude));
    const sources = this.findSources(readEntries('controllers', paths, this.project), exclusions, faults);
    const exportsBySource = await this.loadSources(sources, faults);
    faults.throwIfAny();
    for (const warning of exclusions.explainUnused()) warnProcess(warning);
    return [...new Set([...exportsBySource.values()].flatMap(listExportedClasses).map(([, type]) => type))];
  }

  /** @internal The files and classes that the entries name, each once, with the entries that lead to it. */
  findSources(entries: readonly SourceEntry[], exclude: Exclusions, faults: Faults): RouteSource[] {
    const matchesBySource = new Map<string | Class, EntryMatch[]>();
    const add = (key: string | Class, match: EntryMatch): void => {
      matchesBySource.set(key, [...(matchesBySource.get(key) ?? []), match]);
    };
    for (const entry of entries) {
      for (const from of entry.from) {
        if (isString(from)) {
          const found = faults.attempt(() => findEntryFiles(this.project, entry, from, exclude)) ?? [];
          for (const { file, match } of found) add(file, match);
        } else {
          add(from, { entry, closeness: NAMED });
        }
      }
    }
    return [...matchesBySource].map(([key, matches]) =>
      isString(key) ? { kind: 'controllers', file: key, matches } : { kind: 'class', type: key, matches },
    );
  }

  /** @internal The exports of each source that loads. The others are faults. */
  async loadSources(sources: readonly RouteSource[], faults: Faults): Promise<Map<RouteSource, Exports>> {
    const exportsBySource = new Map<RouteSource, Exports>();
    for (const source of sources) {
      const exports = await faults.attemptAsync(() => this.load(source));
      if (exports) exportsBySource.set(source, exports);
    }
    return exportsBySource;
  }

  /** @internal */
  async load(source: RouteSource): Promise<Exports> {
    return source.kind === 'class' ? { default: source.type } : this.project.load(source.file);
  }
}
