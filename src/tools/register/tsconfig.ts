import { isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import { findUp } from '../../core/finder/files';
import { followReferences, includesPath, type CompilerOptions, type Tsconfig } from '../../core/finder/tsconfig';

import { expandAlias, expandConditions, resolveSourceFile } from '../../features/imports/module-resolution';

export const COMPILED_FILE = /\.(?:[cm]?tsx?|jsx)$/;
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

/**
 * What TypeScript means by an import in one of its files, where Node would look elsewhere.
 * @param appConditions the app's `customConditions`, which also hold in the libraries that it imports
 */
export function resolveImport(
  specifier: string,
  from: string | undefined | null,
  given?: CompilerOptions,
  appConditions: readonly string[] = [],
): string | undefined {
  if (!from || !COMPILED_FILE.test(from) || isBuiltin(specifier)) return undefined;
  const options = given ?? findCompilerOptions(from);
  const conditions = [...appConditions, ...(options.customConditions ?? [])];
  const isRelative = /^\.\.?(?:\/|$)/.test(specifier);
  const candidates = isRelative
    ? [resolve(dirname(from), specifier)]
    : [...expandAlias(specifier, options), ...expandConditions(specifier, from, conditions)];
  return candidates.map(resolveSourceFile).find((file) => file && !/\.d\.[cm]?ts$/.test(file));
}
