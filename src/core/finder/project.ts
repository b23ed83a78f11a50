import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import type { Place } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import { debug } from '../../engine/support/debug';
import { TYPESCRIPT_FILE, withSlashes } from '../../engine/support/paths';
import { diagnostics } from '../diagnostics';
import { findUp, isInside, projectFiles, realPath, tryStat } from './files';
import { loadModule, type Exports, type LoadFile } from './load-module';
import { normaliseCase } from './path-case';
import { isPlainBundle, refuseSecondCopy } from './plain-bundle';
import { canProcessLoadTypeScript, findEntryFile, isCalledFromSource } from './runtime';
import { followReferences, hasOnlyReferences, includesPath, type CompilerOptions, type Tsconfig } from './tsconfig';

export interface ProjectOptions {
  /** What paths are relative to. The process's own by default. */
  readonly cwd?: string;
  /** Replaces the loader, as in `(file) => import(file)`. */
  readonly load?: LoadFile;
}

const TSCONFIG_NAMES = ['tsconfig.json', 'tsconfig.build.json'];

/** The user's files: where they are, whether this process runs the sources or their build, and how to load them. */
export class Project {
  readonly cwd: string;
  /** Whether a tool such as Vite runs the file that makes the app. */
  readonly isAppSource = isCalledFromSource();
  readonly embedded = projectFiles.get().embedded;
  readonly #load: LoadFile | undefined;
  #tsconfigs: Tsconfig[] | undefined;

  constructor({ cwd = '.', load }: ProjectOptions) {
    this.cwd = realPath(resolve(this.embedded?.root ?? '.', cwd));
    this.#load = load;
  }

  /** Node's own type stripping does not count: it cannot compile decorators. */
  get loadsTypeScript(): boolean {
    return Boolean(this.embedded ?? this.#load) || canProcessLoadTypeScript();
  }

  /** The options of each tsconfig that compiles something, that of the running build first. */
  get configs(): CompilerOptions[] {
    const configs = this.#readTsconfigs();
    const compiling = configs.filter((config) => !hasOnlyReferences(config));
    return (compiling.length > 0 ? compiling : configs).map(({ options }) => options);
  }

  /** For an error that says where discovery has looked. */
  describeSearch(paths: readonly string[]): Place[] {
    const looked = new Set(paths.flatMap((path) => this.listCandidates(path)));
    const followed = new Set(paths.flatMap((path) => this.#listTsconfigsOf(resolve(this.cwd, path))));
    const labels = [...looked].map((candidate) => `looked at ${candidate}`);
    for (const config of this.#readTsconfigs()) {
      const { file, options } = config;
      if (hasOnlyReferences(config)) labels.push(`followed the references of ${file}`);
      else if (followed.has(config)) labels.push(`followed ${file}${options.outDir ? '' : ', which has no "outDir"'}`);
      else labels.push(`passed over ${file}, which does not include the path`);
    }
    if (!this.embedded && paths.length > 0 && this.#readTsconfigs().length === 0) {
      labels.push(`found no tsconfig.json in or above ${this.cwd}`);
    }
    return labels.map((label) => ({ label }));
  }

  /** The absolute paths that a path may mean, in the order to try them: its build first, if this process runs the build. */
  listCandidates(path: string): string[] {
    const written = normaliseCase(resolve(this.cwd, path));
    if (this.embedded) return this.embedded.listCandidates(written);
    const compiled = [...this.#guessBuildPaths(written), ...this.#mapToOutDirs(written)];
    // The compiler may also have put its output beside the source.
    const loadsAsWritten = this.loadsTypeScript && tryStat(written);
    if (!loadsAsWritten) compiled.push(written);
    return [...new Set([...compiled.map(toCompiledPath), written])];
  }

  async load(file: string): Promise<Exports> {
    try {
      const exports = await loadModule(normaliseCase(file), this.#load);
      if (isPlainBundle()) refuseSecondCopy(file);
      return exports;
    } catch (cause) {
      throw cause instanceof RouterError
        ? cause
        : diagnostics.get().explainLoadFailure(file, cause, this.configs[0] ?? {});
    }
  }

  /** With forward slashes, as the cache stores it. */
  relative(file: string): string {
    return withSlashes(relative(this.cwd, file));
  }

  /** tsconfig.json and tsconfig.build.json, with their references. The one whose build is running comes first. */
  #readTsconfigs(): Tsconfig[] {
    if (this.embedded) return [];
    this.#tsconfigs ??= TSCONFIG_NAMES.flatMap((name) => findUp(this.cwd, name) ?? [])
      .flatMap(followReferences)
      .sort((a, b) => Number(isRunning(b)) - Number(isRunning(a)));
    return this.#tsconfigs;
  }

  /** A tsconfig from above, or one of several references, may be that of other sources. */
  #listTsconfigsOf(written: string): Tsconfig[] {
    const ownFiles = TSCONFIG_NAMES.map((name) => join(this.cwd, name));
    return this.#readTsconfigs().filter((config) => {
      const isAroundEntry = isRunning(config) && isInside(written, dirname(config.file));
      return ownFiles.includes(config.file) || isAroundEntry || includesPath(config, written);
    });
  }

  #mapToOutDirs(written: string): string[] {
    return this.#listTsconfigsOf(written).flatMap((config) => {
      const { rootDir, outDir } = config.options;
      if (!outDir || isInside(written, outDir)) return [];
      if (this.loadsTypeScript && !isRunning(config)) return [];
      const built = this.#listSourceRoots(written, rootDir).map((root) => join(outDir, relative(root, written)));
      return !rootDir && mayBeSourceRoot(written, outDir) ? [...built, outDir] : built;
    });
  }

  /** A release may ship neither sources nor a tsconfig of its own. The build then lies around the entry file. */
  #guessBuildPaths(written: string): string[] {
    const entry = findEntryFile();
    if (this.loadsTypeScript || !isInside(entry, this.cwd) || tryStat(written)) return [];
    if (this.#readTsconfigs().some(isRunning)) return [];
    const [buildFolder] = relative(this.cwd, dirname(entry)).split(sep);
    if (!buildFolder || buildFolder === 'node_modules') return [];
    debug('guess: the build of %s is in %s, by the entry file', written, buildFolder);
    // The two outermost: a folder such as `src`, and the project itself.
    const likelyRoots = this.#listSourceRoots(written).slice(-2);
    if (written === join(this.cwd, 'src')) likelyRoots.push(written);
    return likelyRoots.map((root) => join(this.cwd, buildFolder, relative(root, written)));
  }

  /** Without `rootDir`, tsc takes the folder that all sources share, which may be any between the path and the project. */
  #listSourceRoots(path: string, rootDir?: string): string[] {
    if (rootDir) return isInside(path, rootDir) ? [rootDir] : [];
    const parent = dirname(path);
    return parent !== path && isInside(parent, this.cwd) ? [parent, ...this.#listSourceRoots(parent)] : [];
  }
}

/** `a.ts` becomes `a.js`, and `a.mts` becomes `a.mjs`. Any other path stays as it is. */
export function toCompiledPath(path: string): string {
  return path.replace(TYPESCRIPT_FILE, '.$1js');
}

/** Whether the whole build may come from this folder: by its name, or as it holds the entry file's source. */
function mayBeSourceRoot(folder: string, outDir: string): boolean {
  const entry = findEntryFile();
  if (!isInside(entry, outDir)) return basename(folder) === 'src' && !isInside(entry, folder);
  const entrySource = join(folder, relative(outDir, entry)).replace(/js$/, 'ts');
  return tryStat(folder) ? Boolean(tryStat(entrySource)) : basename(folder) === 'src';
}

function isRunning({ options: { outDir } }: Tsconfig): boolean {
  return outDir !== undefined && isInside(findEntryFile(), outDir);
}
