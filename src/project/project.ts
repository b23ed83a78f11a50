import { dirname, join, relative, resolve, sep } from 'node:path';
import { findUp, isInside, realPath, tryStat } from './files';
import { hasTypeScriptHook, loadModule, type Exports, type Load } from './load-module';
import { readTsconfig, type CompilerOptions } from './tsconfig';

export interface ProjectOptions {
  /** What paths are relative to. The process's own by default. */
  readonly cwd?: string;
  /** Replaces the loader, as in `(file) => import(file)`. */
  readonly load?: Load;
}

export const TYPESCRIPT_FILE = /\.([cm]?)tsx?$/;

/** The user's files: where they are, whether this process runs the sources or their build, and how to load them. */
export class Project {
  readonly cwd: string;
  readonly #load: Load | undefined;
  #configs: CompilerOptions[] | undefined;

  constructor({ cwd = '.', load }: ProjectOptions) {
    this.cwd = realPath(resolve(cwd));
    this.#load = load;
  }

  /** Node's own type stripping does not count: it cannot compile decorators. */
  get loadsTypeScript(): boolean {
    const { bun, deno } = process.versions;
    const { JEST_WORKER_ID, VITEST, NODE_OPTIONS = '' } = process.env;
    const hasLoader = /\b(tsx|ts-node|swc-node|jiti|routemark\/register)\b/.test(
      [...process.execArgv, NODE_OPTIONS].join(' '),
    );
    // Child processes inherit the variables of a test runner, but not its globals.
    const isTest =
      (JEST_WORKER_ID && Symbol.for('jest-native-promise') in globalThis) ||
      (VITEST && '__vitest_worker__' in globalThis);
    return Boolean(
      this.#load || bun || deno || isTest || hasLoader || hasTypeScriptHook() || TYPESCRIPT_FILE.test(entryFile()),
    );
  }

  /** tsconfig.json, then the tsconfig.build.json beside it. */
  get configs(): CompilerOptions[] {
    return (this.#configs ??= ['tsconfig.json', 'tsconfig.build.json'].flatMap((name) => {
      const file = findUp(this.cwd, name);
      return file ? [readTsconfig(file)] : [];
    }));
  }

  /** The places that a path may mean, in the order to try them: its build first, if this process runs the build. */
  placesOf(path: string): string[] {
    const written = resolve(this.cwd, path);
    const entry = entryFile();
    const built = this.configs.flatMap(({ rootDir, outDir }) => {
      const runsBuild = outDir && (isInside(entry, outDir) || !this.loadsTypeScript);
      return runsBuild && !isInside(written, outDir)
        ? this.#rootsOf(written, rootDir).map((root) => join(outDir, relative(root, written)))
        : [];
    });
    // An image may ship neither sources nor tsconfig. The build then lies around the entry file.
    if (this.configs.length === 0 && !this.loadsTypeScript && isInside(entry, this.cwd) && !tryStat(written)) {
      const [top = ''] = relative(this.cwd, dirname(entry)).split(sep);
      if (top)
        built.push(
          ...this.#rootsOf(written)
            .slice(-2)
            .map((root) => join(this.cwd, top, relative(root, written))),
        );
    }
    const beside = this.loadsTypeScript && tryStat(written) ? [] : [written];
    return [...new Set([...[...built, ...beside].map((place) => place.replace(TYPESCRIPT_FILE, '.$1js')), written])];
  }

  load(file: string): Promise<Exports> {
    return loadModule(file, this.#load);
  }

  /** With forward slashes, as the cache stores it. */
  relative(file: string): string {
    return relative(this.cwd, file).replaceAll(sep, '/');
  }

  /** Without `rootDir`, tsc takes the folder that all sources share, which may be any between the path and the project. */
  #rootsOf(path: string, rootDir?: string): string[] {
    if (rootDir) return isInside(path, rootDir) ? [rootDir] : [];
    const parent = dirname(path);
    return parent !== path && isInside(parent, this.cwd) ? [parent, ...this.#rootsOf(parent)] : [];
  }
}

function entryFile(): string {
  return realPath(process.argv[1] ?? '');
}
