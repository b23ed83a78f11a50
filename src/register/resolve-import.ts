import { isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import { TYPESCRIPT_FILE } from '../project/project';
import { aliasTargets, resolveSourceFile } from '../project/tsconfig';
import { optionsFor } from './compile';

/** What TypeScript means by an import in one of its files, where Node would look elsewhere. */
export function resolveImport(specifier: string, from: string | undefined | null): string | undefined {
  if (!from || !TYPESCRIPT_FILE.test(from) || isBuiltin(specifier)) return undefined;
  const isPath = /^\.\.?(?:\/|$)/.test(specifier);
  const places = isPath ? [resolve(dirname(from), specifier)] : aliasTargets(specifier, optionsFor(from));
  return places.map(resolveSourceFile).find((file) => file && !/\.d\.[cm]?ts$/.test(file));
}
