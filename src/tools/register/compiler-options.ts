import { dirname } from 'node:path';
import { findUp } from '../../core/finder/files';
import { followReferences, includesPath, type CompilerOptions, type Tsconfig } from '../../core/finder/tsconfig';

const WITHOUT_TSCONFIG: CompilerOptions = { experimentalDecorators: true };
const configsByFolder = new Map<string, Tsconfig[]>();

/** The options of the tsconfig.json that is nearest to the file, and over them those of its reference that has the file. */
export function findCompilerOptions(file: string): CompilerOptions {
  const folder = dirname(file);
  let configs = configsByFolder.get(folder);
  if (!configs) {
    const tsconfig = findUp(folder, 'tsconfig.json');
    configs = tsconfig ? followReferences(tsconfig) : [];
    configsByFolder.set(folder, configs);
  }
  const [nearest, ...referenced] = configs;
  if (!nearest) return WITHOUT_TSCONFIG;
  const owner = referenced.find((config) => includesPath(config, file));
  return owner ? { ...nearest.options, ...owner.options } : nearest.options;
}
