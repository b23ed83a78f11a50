import { dirname, resolve } from 'node:path';
import type { PluginBuild } from 'esbuild';
import { isInside, realPath } from '../../core/finder/files';
import { isEsm } from '../../core/finder/load-module';
import { readTsconfig, type CompilerOptions } from '../../core/finder/tsconfig';
import { IN_PACKAGE } from '../../engine/support/paths';
import { expandConditions } from '../../features/imports/module-resolution';
import { COMPILED_FILE, findCompilerOptions, resolveImport } from '../register/tsconfig';
import { readPackageName } from '../support/packages';

/** How one build compiles the project's files and follows their imports, by its esbuild options. */
export interface Toolchain {
  findOptions(file: string): CompilerOptions;
  /** The project's file that an import brings into the bundle, if it brings one. */
  findImportedFile(specifier: string, importer: string): Promise<string | undefined>;
}

export function createToolchain(build: PluginBuild, root: string): Toolchain {
  const { tsconfig, jsx, jsxImportSource, jsxFactory, jsxFragment } = build.initialOptions;
  const given = tsconfig ? readTsconfig(resolve(root, tsconfig)) : undefined;
  // As in esbuild, a tsconfig counts more than these.
  const defaults = {
    jsx: jsx === 'automatic' ? 'react-jsx' : undefined,
    jsxImportSource,
    jsxFactory,
    jsxFragmentFactory: jsxFragment,
  };
  return {
    findOptions: (file) => ({ ...defaults, ...(given ?? findCompilerOptions(file)) }),
    async findImportedFile(specifier, importer) {
      const kind = isEsm(importer) ? 'import-statement' : 'require-call';
      const found = await build.resolve(specifier, {
        kind,
        importer,
        namespace: 'file',
        resolveDir: dirname(importer),
      });
      const isLibrary = IN_PACKAGE.test(found.path) || isInside(found.path, dirname(__dirname));
      return found.namespace === 'file' && !found.external && !isLibrary ? found.path : undefined;
    },
  };
}

/** As routemark/register does it. esbuild's own `conditions` would also change what installed packages give. */
export function followCustomConditions(build: PluginBuild, toolchain: Toolchain, entries: readonly string[]): void {
  const { alias = {} } = build.initialOptions;
  const appConditions = entries.flatMap((entry) => toolchain.findOptions(entry).customConditions ?? []);
  build.onResolve({ filter: /^[@#\w]/, namespace: 'file' }, async ({ path, importer, kind, resolveDir }) => {
    if (!COMPILED_FILE.test(importer) || Object.hasOwn(alias, readPackageName(path))) return undefined;
    const options = toolchain.findOptions(importer);
    const targets = expandConditions(path, importer, [...appConditions, ...(options.customConditions ?? [])]);
    if (targets.length === 0 || (await build.resolve(path, { kind, resolveDir })).external) return undefined;
    const file = resolveImport(path, importer, options, appConditions);
    return file ? { path: realPath(file) } : undefined;
  });
}
