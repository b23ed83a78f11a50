import { dirname, resolve } from 'node:path';
import type { Discovery } from '../../core/finder/discovery';
import { tryStat } from '../../core/finder/files';
import type { Project } from '../../core/finder/project';
import { fault } from '../../engine/errors/faults';
import { isClass, type Class } from '../../engine/support/classes';
import { suggest } from '../../engine/support/did-you-mean';
import { formatPath, formatSource } from '../../engine/support/source';
import { resolveSourceFile } from '../imports/module-resolution';
import type { ImportClass } from './json-routes';

/** Resolves the `./file#Export` references of route files. With a fresh cache, the file loads on first use. */
export function createClassImporter(discovery: Discovery): ImportClass {
  const { project } = discovery.finder;
  const { classes } = discovery;
  return async (reference, position) => {
    const [path, name] = reference.split('#') as [string, string];
    const place = { label: formatSource(position) };
    const file = findReferencedFile(project, path, position.file);
    if (!file) {
      throw fault(
        'ERR_ROUTE_FILE',
        `Cannot find "${path}"`,
        place,
        'Write its path from the folder of the route file.',
      );
    }
    const loadClass = async (): Promise<Class> => {
      const exports = await project.load(file);
      const classNames = Object.keys(exports).filter((key) => isClass(exports[key]));
      if (!classNames.includes(name)) {
        throw fault(
          'ERR_ROUTE_FILE',
          `${formatPath(file)} exports no class "${name}"`,
          place,
          suggest(name, classNames),
        );
      }
      return exports[name] as Class;
    };
    discovery.referencedFiles.push(file);
    if (!discovery.deferredModules) return loadClass();
    const key = `${project.relative(file)}#${name}`;
    classes.addLoader(key, async () => classes.add(key, await loadClass()));
    return key;
  };
}

/** The path is relative to the route file, or else to the project. */
export function findReferencedFile(project: Project, path: string, routeFile: string): string | undefined {
  return [dirname(routeFile), project.cwd]
    .flatMap((folder) => project.listCandidates(resolve(folder, path)))
    .map((candidate) => (tryStat(candidate)?.isFile() ? candidate : resolveSourceFile(candidate)))
    .find(Boolean);
}
