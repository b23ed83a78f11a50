import { Faults } from '../../engine/errors/faults';
import { warnProcess } from '../../engine/errors/warnings';
import { isClass, type Class } from '../../engine/support/classes';
import { toList } from '../../engine/support/lists';
import { Exclusions } from './exclusions';
import { findFiles } from './find-files';
import type { Exports } from './load-module';
import { Project, type ProjectOptions } from './project';

export interface FindOptions {
  /** Folders, files or globs to leave out. */
  readonly exclude?: string | readonly string[];
}

/** The exported classes, each under the first name that exports it. */
export function listExportedClasses(exports: Exports): [name: string, type: Class][] {
  const names = new Map<Class, string>();
  for (const [name, value] of Object.entries(exports)) {
    if (isClass(value) && !names.has(value)) names.set(value, name);
  }
  return [...names].map(([type, name]) => [name, type]);
}

/**
 * Loads files and gives their exported classes, as discovery does.
 * @example await new ClassFinder().find(['src/controllers', 'src/api'], { exclude: ['src/api/legacy'] })
 */
export class ClassFinder {
  readonly #options: ProjectOptions;

  constructor(options: ProjectOptions = {}) {
    this.#options = options;
  }

  /** `paths` are folders, files or globs. Each class comes once, however many files export it. */
  async find(paths: string | readonly string[], { exclude }: FindOptions = {}): Promise<Class[]> {
    const project = new Project(this.#options);
    const faults = new Faults();
    const exclusions = new Exclusions(project, toList(exclude));
    const files = toList(paths).flatMap(
      (path) => faults.attempt(() => findFiles(project, path, exclusions).files) ?? [],
    );
    const classes = new Set<Class>();
    for (const file of files) {
      const exports = await faults.attemptAsync(() => project.load(file));
      for (const [, type] of listExportedClasses(exports ?? {})) classes.add(type);
    }
    faults.throwIfAny();
    for (const warning of exclusions.explainUnused()) warnProcess(warning);
    return [...classes];
  }
}
