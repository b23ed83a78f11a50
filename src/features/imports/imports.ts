import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import type { Discovery } from '../../core/finder/discovery';
import { realPath, tryStat } from '../../core/finder/files';
import { listSourceFiles } from '../../core/finder/route-sources';
import type { CompilerOptions } from '../../core/finder/tsconfig';
import { IN_PACKAGE, TYPESCRIPT_FILE } from '../../engine/support/paths';
import { expandAlias, expandConditions, resolveImport, resolveSourceFile } from './module-resolution';

// A match inside a comment or a string only makes the cache watch one more file.
const IMPORT = /\b(?:from|import|require)\s*\(?\s*(['"`])([^'"`\n]+)\1/g;
const TYPE_IMPORT = /\b(?:import|export)\s+type\s[^'";=]*?\bfrom\s*(['"])[^'"]+\1/g;
const OWN_PACKAGE = /^routemark(?:\/|$)/;

/** The files, and every project file that one of them imports at any depth. */
export function addImportedFiles(files: readonly string[], config: CompilerOptions): string[] {
  const all = new Set(files);
  // The loop also visits the files that it adds.
  for (const file of all) {
    for (const imported of listImports(file, readCode(file), config)) all.add(imported);
  }
  return [...all];
}

/** The files of an app's sources and `others`, with the project's files that they import. */
export function listAppFiles({ sources, finder }: Discovery, others: readonly string[]): string[] {
  return addImportedFiles([...others, ...listSourceFiles(sources)], finder.project.configs[0] ?? {});
}

/** The shortest chain of imports that leads from a file back to it, with that file at both ends. */
export function findImportCircle(start: string, config: CompilerOptions): string[] | undefined {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    for (const imported of listImports(file, readCode(file).replace(TYPE_IMPORT, ''), config)) {
      if (imported === start) return [...chain, start];
      if (!chains.has(imported)) chains.set(imported, [...chain, imported]);
    }
  }
  return undefined;
}

export function readCode(file: string): string {
  return /\.(?:json|node)$/.test(file) ? '' : readFileSync(file, 'utf8');
}

export function listSpecifiers(code: string): string[] {
  return [...code.matchAll(IMPORT)].map(([, , specifier = '']) => specifier);
}

export function listImports(file: string, code: string, config: CompilerOptions): string[] {
  return listSpecifiers(code).flatMap((specifier) => findImportedFile(specifier, realPath(file), config) ?? []);
}

/** The file in node_modules that an import means, if it means one. */
export function findImportedPackageFile(specifier: string, from: string): string | undefined {
  if (isBuiltin(specifier) || OWN_PACKAGE.test(specifier)) return undefined;
  if (specifier.startsWith('.') && !IN_PACKAGE.test(from)) return undefined;
  try {
    const file = resolveImport(specifier, from);
    return IN_PACKAGE.test(file) ? file : undefined;
  } catch {
    return undefined;
  }
}

/** The project's file that an import means, if it means one. */
export function findImportedFile(specifier: string, from: string, config: CompilerOptions): string | undefined {
  if (isBuiltin(specifier) || OWN_PACKAGE.test(specifier)) return undefined;
  const isFromTypeScript = TYPESCRIPT_FILE.test(from);
  if (/^[./]/.test(specifier)) {
    const path = resolve(dirname(from), specifier);
    if (isFromTypeScript) return resolveSourceFile(path);
    const compiled = [path, `${path}.js`].find((candidate) => tryStat(candidate)?.isFile());
    return compiled ?? resolveSourceFile(path);
  }
  const aliasTargets = isFromTypeScript
    ? [...expandAlias(specifier, config), ...expandConditions(specifier, from, config.customConditions)]
    : [];
  const aliased = aliasTargets.map(resolveSourceFile).find(Boolean);
  try {
    // A workspace package is linked into node_modules, but its real path lies outside.
    const file = aliased ?? resolveImport(specifier, from);
    return IN_PACKAGE.test(file) ? undefined : file;
  } catch {
    return undefined;
  }
}
