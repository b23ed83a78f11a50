import { dirname } from 'node:path';
import { findUp } from '../project/files';
import { readTsconfig, type CompilerOptions } from '../project/tsconfig';

const WITHOUT_TSCONFIG: CompilerOptions = { experimentalDecorators: true };
const optionsByFolder = new Map<string, CompilerOptions>();

/** The options of the tsconfig.json that is nearest to the file. */
export function findCompilerOptions(file: string): CompilerOptions {
  const folder = dirname(file);
  let options = optionsByFolder.get(folder);
  if (!options) {
    const tsconfig = findUp(folder, 'tsconfig.json');
    options = tsconfig ? readTsconfig(tsconfig) : WITHOUT_TSCONFIG;
    optionsByFolder.set(folder, options);
  }
  return options;
}
