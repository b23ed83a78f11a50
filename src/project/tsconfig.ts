import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { toList } from '../support/lists';
import { readJson, tryStat } from './files';

/** What we read of a tsconfig, with `extends` followed and folders made absolute. */
export interface CompilerOptions {
  readonly rootDir?: string;
  readonly outDir?: string;
  readonly baseUrl?: string;
  readonly paths?: Readonly<Record<string, readonly string[]>>;
  /** The folder of the file that has `paths`. */
  readonly pathsBase?: string;
  readonly [option: string]: unknown;
}

/** Tolerant of mistakes: those are for the compiler to report. */
export function readTsconfig(file: string, leaf = dirname(file), visited: readonly string[] = []): CompilerOptions {
  if (visited.includes(file)) return {};
  const config = readJson(file) as
    { extends?: string | string[]; compilerOptions?: Record<string, unknown> } | undefined;
  const own = { ...config?.compilerOptions };
  for (const key of ['rootDir', 'outDir', 'baseUrl']) {
    if (typeof own[key] === 'string') own[key] = resolve(dirname(file), own[key].replace('${configDir}', leaf));
  }
  if (own.paths) own.pathsBase = dirname(file);
  const bases = toList(config?.extends).flatMap((name) => resolveBase(String(name), file) ?? []);
  return Object.assign(
    {},
    ...bases.map((base) => readTsconfig(base, leaf, [...visited, file])),
    own,
  ) as CompilerOptions;
}

function resolveBase(name: string, from: string): string | undefined {
  for (const candidate of [`${name}.json`, `${name}/tsconfig.json`, name]) {
    try {
      return createRequire(from).resolve(candidate);
    } catch {
      continue;
    }
  }
  return undefined;
}

/** Where `paths` and `baseUrl` send a bare import. */
export function aliasTargets(specifier: string, { paths = {}, baseUrl, pathsBase }: CompilerOptions): string[] {
  const targets = Object.entries(paths)
    .sort(([a], [b]) => Number(a.includes('*')) - Number(b.includes('*')) || b.indexOf('*') - a.indexOf('*'))
    .flatMap(([pattern, places]) => {
      const [before = '', after] = pattern.split('*');
      if (after === undefined) return pattern === specifier ? places : [];
      const fits = specifier.startsWith(before) && specifier.endsWith(after);
      return fits
        ? places.map((place) =>
            place.replace('*', () => specifier.slice(before.length, specifier.length - after.length)),
          )
        : [];
    });
  return [
    ...targets.map((target) => resolve(baseUrl ?? pathsBase!, target)),
    ...(baseUrl ? [resolve(baseUrl, specifier)] : []),
  ];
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
