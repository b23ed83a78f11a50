import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { toList } from '../support/lists';
import { readJson } from './files';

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

interface TsconfigJson {
  readonly extends?: string | string[];
  readonly compilerOptions?: Record<string, unknown>;
}

const FOLDER_OPTIONS = ['rootDir', 'outDir', 'baseUrl'];

/** Tolerant of mistakes: those are for the compiler to report. */
export function readTsconfig(file: string): CompilerOptions {
  return readWithBases(file, dirname(file), []);
}

/** @param configDir what `${configDir}` means: the folder of the file that the chain of `extends` starts from */
function readWithBases(file: string, configDir: string, visited: readonly string[]): CompilerOptions {
  if (visited.includes(file)) return {};
  const config = readJson(file) as TsconfigJson | undefined;
  const own = { ...config?.compilerOptions };
  const fillConfigDir = (path: string): string => String(path).replace('${configDir}', () => configDir);
  for (const key of FOLDER_OPTIONS) {
    const folder = own[key];
    if (typeof folder === 'string') own[key] = resolve(dirname(file), fillConfigDir(folder));
  }
  if (own.paths) {
    const aliases = Object.entries(own.paths as Record<string, string[]>);
    own.paths = Object.fromEntries(aliases.map(([alias, targets]) => [alias, toList(targets).map(fillConfigDir)]));
    own.pathsBase = dirname(file);
  }
  const bases = toList(config?.extends).flatMap((name) => resolveBase(String(name), file) ?? []);
  const inherited = bases.map((base) => readWithBases(base, configDir, [...visited, file]));
  return Object.assign({}, ...inherited, own) as CompilerOptions;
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
