import { readFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import { realPath, tryStat } from './files';
import { expandAlias, resolveSourceFile } from './module-resolution';
import { TYPESCRIPT_FILE, type Project } from './project';

// A match inside a comment or a string only makes the cache watch one more file.
const IMPORT = /\b(?:from|import|require)\s*\(?\s*(['"`])([^'"`\n]+)\1/g;

/** The files, and every project file that one of them imports at any depth. */
export function addImportedFiles(files: readonly string[], project: Project): string[] {
  const all = new Set(files);
  // The loop also visits the files that it adds.
  for (const file of all) {
    if (file.endsWith('.json')) continue;
    for (const [, , specifier = ''] of readFileSync(file, 'utf8').matchAll(IMPORT)) {
      const imported = findImportedFile(specifier, realPath(file), project);
      if (imported) all.add(imported);
    }
  }
  return [...all];
}

function findImportedFile(specifier: string, from: string, project: Project): string | undefined {
  if (isBuiltin(specifier) || /^routemark(?:\/|$)/.test(specifier)) return undefined;
  const isFromTypeScript = TYPESCRIPT_FILE.test(from);
  if (/^[./]/.test(specifier)) {
    const path = resolve(dirname(from), specifier);
    if (isFromTypeScript) return resolveSourceFile(path);
    const compiled = [path, `${path}.js`].find((candidate) => tryStat(candidate)?.isFile());
    return compiled ?? resolveSourceFile(path);
  }
  const aliasTargets = isFromTypeScript ? expandAlias(specifier, project.configs[0] ?? {}) : [];
  const aliased = aliasTargets.map(resolveSourceFile).find(Boolean);
  try {
    // A workspace package is linked into node_modules, but its real path lies outside.
    const file = aliased ?? createRequire(from).resolve(specifier);
    return /[\\/]node_modules[\\/]/.test(file) ? undefined : file;
  } catch {
    return undefined;
  }
}
