import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { findUp, readJson, readNearestManifest, realPath, tryStat } from '../../core/finder/files';
import { isEsm } from '../../core/finder/load-module';
import type { CompilerOptions } from '../../core/finder/tsconfig';
import { IN_PACKAGE } from '../../engine/support/paths';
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

/**
 * Where `customConditions` send an import of a workspace package, or a `#name`. Node's `require` takes no conditions.
 * Nothing if they make no difference, or for an installed package, which seldom ships what they name.
 */
export function expandConditions(specifier: string, from: string, custom?: readonly string[] | null): string[] {
  if (!custom?.length) return [];
  const [name = ''] = /^(?:@[^/]+\/)?[^/]+/.exec(specifier) ?? [];
  const isPrivate = name.startsWith('#');
  const isOwn = isPrivate || readNearestManifest(dirname(from)).name === name;
  const manifest = findUp(dirname(from), isOwn ? 'package.json' : join('node_modules', name, 'package.json'));
  if (!manifest || IN_PACKAGE.test(realPath(manifest))) return [];

  const { imports, exports } = readNearestManifest(dirname(manifest));
  const map = isPrivate ? imports : exports;
  const subpath = isPrivate ? specifier : `.${specifier.slice(name.length)}`;
  const entries = isPlainObject(map) && /^[.#]/.test(Object.keys(map)[0] ?? '') ? map : { '.': map };
  const keys = Object.keys(entries).sort((a, b) => compareAliases(a, b) || b.length - a.length);
  const key = keys.find((each) => applyAlias(subpath, each, ['']).length > 0);
  if (!key) return [];

  const usual = ['node', isEsm(from) ? 'import' : 'require', 'default'];
  const [target] = listTargets(entries[key], [...usual, ...custom]);
  if (!target?.startsWith('./') || target === listTargets(entries[key], usual)[0]) return [];
  return applyAlias(subpath, key, [target]).map((path) => join(dirname(realPath(manifest)), path));
}

/** The paths that an entry of `exports` or `imports` has for these conditions, in its own order. */
function listTargets(entry: unknown, conditions: readonly string[]): string[] {
  if (Array.isArray(entry)) return entry.flatMap((each) => listTargets(each, conditions));
  if (!isPlainObject(entry)) return [String(entry)];
  return Object.keys(entry).flatMap((key) => (conditions.includes(key) ? listTargets(entry[key], conditions) : []));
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
  const extensions = ['.ts', '.tsx', '.js', '.jsx', '.json'];
  const candidates = [
    path.replace(/\.([cm]?)js(x?)$/, '.$1ts$2'),
    path.replace(/\.js$/, '.tsx'),
    path,
    path.replace(/\.js$/, '.jsx'),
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
