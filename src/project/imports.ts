import { readFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import { realPath, tryStat } from './files';
import { TYPESCRIPT_FILE, type Project } from './project';
import { aliasTargets, resolveSourceFile } from './tsconfig';

// A match inside a comment or a string only makes the cache watch one more file.
const IMPORT = /\b(?:from|import|require)\s*\(?\s*(['"`])([^'"`\n]+)\1/g;

/** The files, and every project file that one of them imports at any depth. */
export function withImports(files: readonly string[], project: Project): string[] {
  const all = new Set(files);
  for (const file of all) {
    if (file.endsWith('.json')) continue;
    for (const [, , specifier] of readFileSync(file, 'utf8').matchAll(IMPORT)) {
      const imported = resolveImport(specifier!, realPath(file), project);
      if (imported) all.add(imported);
    }
  }
  return [...all];
}

function resolveImport(specifier: string, from: string, project: Project): string | undefined {
  if (isBuiltin(specifier) || /^routemark(?:\/|$)/.test(specifier)) return undefined;
  if (/^[./]/.test(specifier)) {
    const path = resolve(dirname(from), specifier);
    const compiled = TYPESCRIPT_FILE.test(from)
      ? undefined
      : [path, `${path}.js`].find((each) => tryStat(each)?.isFile());
    return compiled ?? resolveSourceFile(path);
  }
  const aliased = TYPESCRIPT_FILE.test(from)
    ? aliasTargets(specifier, project.configs[0] ?? {})
        .map(resolveSourceFile)
        .find(Boolean)
    : undefined;
  try {
    // A workspace package is linked into node_modules, but its real path lies outside.
    const file = aliased ?? createRequire(from).resolve(specifier);
    return /[\\/]node_modules[\\/]/.test(file) ? undefined : file;
  } catch {
    return undefined;
  }
}
