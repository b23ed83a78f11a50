import { dirname, resolve } from 'node:path';
import type { PluginBuild } from 'esbuild';
import { isInside } from '../../core/finder/files';
import { isEsm } from '../../core/finder/load-module';
import { readTsconfig, type CompilerOptions } from '../../core/finder/tsconfig';
import { IN_PACKAGE } from '../../engine/support/paths';
import { findCompilerOptions } from '../register/tsconfig';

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
