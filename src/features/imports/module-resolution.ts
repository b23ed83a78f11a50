import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { readJson, realPath, tryStat } from '../../core/finder/files';
import type { CompilerOptions } from '../../core/finder/tsconfig';
import { isPlainObject, isString } from '../../engine/support/type-guards';

/** Where `paths` and `baseUrl` send a bare import, in the order to try. */
export function expandAlias(specifier: string, { paths = {}, baseUrl, pathsBase = '.' }: CompilerOptions): string[] {
  const candidates = Object.entries(paths)
    .sort(([a], [b]) => compareAliases(a, b))
    .flatMap(([alias, targets]) => applyAlias(specifier, alias, targets))
    .map((target) => resolve(baseUrl ?? pathsBase, target));
  if (baseUrl) candidates.push(resolve(baseUrl, specifier));
  return candidates;
}

/** An alias without a wildcard comes first, then the one with the longest prefix. */
function compareAliases(a: string, b: string): number {
  if (a.includes('*') !== b.includes('*')) return a.includes('*') ? 1 : -1;
  return b.indexOf('*') - a.indexOf('*');
}

function applyAlias(specifier: string, alias: string, targets: readonly string[]): readonly string[] {
  const [prefix = '', suffix] = alias.split('*');
  if (suffix === undefined) return alias === specifier ? targets : [];
  if (!specifier.startsWith(prefix) || !specifier.endsWith(suffix)) return [];
  const wildcard = specifier.slice(prefix.length, specifier.length - suffix.length);
  // A function, so that a `$` in the specifier stays as it is.
  return targets.map((target) => target.replace('*', () => wildcard));
}

/** The file that TypeScript means by an import path: `./a`, `./a.js` and `./a/` can all be `.ts` files. */
export function resolveSourceFile(path: string): string | undefined {
  const extensions = ['.ts', '.tsx', '.js', '.json'];
  const candidates = [
    path.replace(/\.([cm]?)js(x?)$/, '.$1ts$2'),
    path.replace(/\.js$/, '.tsx'),
    path,
    ...extensions.map((extension) => path + extension),
    ...extensions.map((extension) => join(path, `index${extension}`)),
  ];
  return candidates.find((candidate) => tryStat(candidate)?.isFile());
}

/** As `require.resolve`, but it also finds the entry of a package that offers itself only to `import`. */
export function resolveImport(specifier: string, from: string): string {
  const { resolve: resolveRequired } = createRequire(from);
  try {
    return resolveRequired(specifier);
  } catch (error) {
    const folders = (resolveRequired.paths(specifier) ?? []).map((folder) => join(folder, specifier));
    const folder = folders.find((each) => tryStat(join(each, 'package.json')));
    if (!folder) throw error;
    let target = (readJson(join(folder, 'package.json')) as { exports?: unknown }).exports;
    while (isPlainObject(target)) target = target['.'] ?? target.node ?? target.import ?? target.default;
    if (!isString(target) || !tryStat(join(folder, target))) throw error;
    return realPath(join(folder, target));
  }
}
