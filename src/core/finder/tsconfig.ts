import { createRequire } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import { toList } from '../../engine/support/lists';
import { withSlashes } from '../../engine/support/paths';
import { isInside, readJson, SCRIPT_FILE, tryStat } from './files';

/** What we read of a tsconfig, with `extends` followed and folders made absolute. */
export interface CompilerOptions {
  readonly rootDir?: string;
  readonly outDir?: string;
  readonly baseUrl?: string;
  readonly paths?: Readonly<Record<string, readonly string[]>>;
  /** The folder of the file that has `paths`. */
  readonly pathsBase?: string;
  readonly customConditions?: readonly string[] | null;
  readonly [option: string]: unknown;
}

/** Paths and globs, made absolute. */
type Inputs = Partial<Record<(typeof INPUT_LISTS)[number], string[]>>;

export interface Tsconfig {
  readonly file: string;
  readonly options: CompilerOptions;
  readonly inputs: Inputs;
  readonly references: readonly string[];
}

interface TsconfigJson extends Inputs {
  readonly extends?: string | string[];
  readonly compilerOptions?: Record<string, unknown>;
  readonly references?: ({ readonly path?: string } | null)[];
}

const FOLDER_OPTIONS = ['rootDir', 'outDir', 'baseUrl'];
const INPUT_LISTS = ['files', 'include', 'exclude'] as const;
const FROM_FIRST_WILDCARD = /[\\/][^\\/]*[*?].*/;

/** Tolerant of mistakes: those are for the compiler to report. */
export function readTsconfig(file: string): CompilerOptions {
  return readWithBases(file, dirname(file), []).options;
}

/** The tsconfig and, if it leaves the compiling to those that it refers to, those at any depth. */
export function followReferences(start: string): Tsconfig[] {
  const files = new Set([start]);
  const configs: Tsconfig[] = [];
  // The loop also visits the files that it adds.
  for (const file of files) {
    const config = readWithBases(file, dirname(file), []);
    configs.push(config);
    if (hasOnlyReferences(config)) for (const referenced of config.references) files.add(referenced);
  }
  return configs;
}

export function hasOnlyReferences({ options, inputs, references }: Tsconfig): boolean {
  if (references.length === 0) return false;
  if (!inputs.files && !inputs.include) return Object.keys(options).length === 0;
  return !inputs.files?.length && !inputs.include?.length;
}

/** Whether the tsconfig compiles the file, or may compile files of the folder. */
export function includesPath(config: Tsconfig, path: string): boolean {
  if (hasOnlyReferences(config)) return false;
  const { files, include = files ? [] : [dirname(config.file)], exclude = [] } = config.inputs;
  // What a listed file imports is compiled too, and mostly lies around it.
  if (files?.some((file) => isInside(path, dirname(file)))) return true;
  if (!SCRIPT_FILE.test(path)) return include.some((each) => isInside(path, each.replace(FROM_FIRST_WILDCARD, '')));
  return include.some((each) => matches(each, path)) && !exclude.some((each) => matches(each, path));
}

function matches(pattern: string, file: string): boolean {
  const base = pattern.replace(FROM_FIRST_WILDCARD, '');
  if (!isInside(file, base)) return false;
  if (base === pattern) return true;
  // A tsconfig knows no other wildcards than * and ?.
  const glob = withSlashes(pattern.slice(base.length + 1)).replace(/[()[\]{}!+@]/g, '\\$&');
  const picomatch = require('picomatch') as typeof import('picomatch');
  const globs = /\.\w+$/.test(glob) ? [glob] : [glob, `${glob}/**`];
  return picomatch(globs, { dot: true })(withSlashes(relative(base, file)));
}

/** @param configDir what `${configDir}` means: the folder of the file that the chain of `extends` starts from */
function readWithBases(file: string, configDir: string, visited: readonly string[]): Tsconfig {
  if (visited.includes(file)) return { file, options: {}, inputs: {}, references: [] };
  const config = readJson(file) as TsconfigJson | undefined;
  const own = { ...config?.compilerOptions };
  const fillConfigDir = (path: string): string => String(path).replace('${configDir}', () => configDir);
  const toAbsolute = (path: string): string => resolve(dirname(file), fillConfigDir(path));
  for (const key of FOLDER_OPTIONS) {
    const folder = own[key];
    if (typeof folder === 'string') own[key] = toAbsolute(folder);
  }
  if (own.paths) {
    const aliases = Object.entries(own.paths as Record<string, string[]>);
    own.paths = Object.fromEntries(aliases.map(([alias, targets]) => [alias, toList(targets).map(fillConfigDir)]));
    own.pathsBase = dirname(file);
  }
  const ownInputs: Inputs = {};
  for (const key of INPUT_LISTS) if (config?.[key]) ownInputs[key] = toList(config[key]).map(toAbsolute);

  const bases = toList(config?.extends).flatMap((name) => resolveBase(String(name), file) ?? []);
  const inherited = bases.map((base) => readWithBases(base, configDir, [...visited, file]));
  return {
    file,
    options: Object.assign({}, ...inherited.map(({ options }) => options), own) as CompilerOptions,
    inputs: Object.assign({}, ...inherited.map(({ inputs }) => inputs), ownInputs) as Inputs,
    references: toList(config?.references).flatMap((each) => (each?.path ? findReferenced(toAbsolute(each.path)) : [])),
  };
}

/** An image may ship only some of the projects. */
function findReferenced(path: string): string[] {
  return [path, join(path, 'tsconfig.json')].filter((file) => tryStat(file)?.isFile());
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
