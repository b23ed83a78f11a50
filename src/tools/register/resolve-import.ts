import { isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import { expandAlias, resolveSourceFile } from '../../core/finder/module-resolution';
import { TYPESCRIPT_FILE } from '../../engine/support/paths';
import { findCompilerOptions } from './compiler-options';

/** What TypeScript means by an import in one of its files, where Node would look elsewhere. */
export function resolveImport(specifier: string, from: string | undefined | null): string | undefined {
  if (!from || !TYPESCRIPT_FILE.test(from) || isBuiltin(specifier)) return undefined;
  const isRelative = /^\.\.?(?:\/|$)/.test(specifier);
  const candidates = isRelative
    ? [resolve(dirname(from), specifier)]
    : expandAlias(specifier, findCompilerOptions(from));
  return candidates.map(resolveSourceFile).find((file) => file && !/\.d\.[cm]?ts$/.test(file));
}
