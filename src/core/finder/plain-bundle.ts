import { createRequire } from 'node:module';
import { fault } from '../../engine/errors/faults';
import { canResolve, projectFiles } from './files';

/** Whether this is a bundle made without our plugin. A bundler gives each module an object that names no file. */
export function isPlainBundle(): boolean {
  return !projectFiles.get().embedded && (typeof module === 'undefined' || typeof module.filename !== 'string');
}

export const HOW_TO_BUNDLE =
  'This is a bundle, and it holds no files of that path. Make it with "routemark build", or pass the classes, as in discoverControllers([Users]).';

/** The packages that keep what decorators say, each with the copy that this code uses. */
const OWN_COPIES: Record<string, () => unknown> = {
  routemark: () => undefined,
  tsyringe: () => require('tsyringe') as unknown,
  'class-transformer': () => require('class-transformer') as unknown,
};

/** A file from the disk does not import what a bundle holds. Singletons would split, and `@Exclude` would not hold. */
export function refuseSecondCopy(loadedFile: string): void {
  const fileRequire = createRequire(loadedFile);
  for (const [name, loadOwn] of Object.entries(OWN_COPIES)) {
    const onDisk = canResolve(fileRequire, name) ? fileRequire.cache[fileRequire.resolve(name)] : undefined;
    if (!onDisk || onDisk.exports === loadOwn()) continue;
    const problem = `Files outside the bundle would run with a second copy of ${name}`;
    throw fault('ERR_LOAD', problem, { label: onDisk.filename }, HOW_TO_BUNDLE);
  }
}
