import Module from 'node:module';
import { isEsm } from '../../core/finder/load-module';
import { compile } from './compile';
import { resolveImport } from './resolve-import';

interface ModuleInternals {
  _resolveFilename(specifier: string, parent: { filename?: string | null } | undefined, ...rest: unknown[]): string;
}

interface CompilableModule extends NodeJS.Module {
  _compile(code: string, file: string): void;
}

/** Teaches `require` TypeScript. */
export function hookRequire(): void {
  for (const extension of ['.ts', '.tsx', '.cts', '.mts']) require.extensions[extension] = load;

  const internals = Module as unknown as ModuleInternals;
  const resolveFilename = internals._resolveFilename;
  internals._resolveFilename = function (specifier, parent, ...rest) {
    return resolveFilename.call(this, resolveImport(specifier, parent?.filename) ?? specifier, parent, ...rest);
  };
}

function load(module: NodeJS.Module, file: string): void {
  // Compiled to CommonJS, it would be a second copy of what `import` loads.
  if (isEsm(file)) {
    throw Object.assign(new Error(`${file} is an ES module. Load it with import().`), { code: 'ERR_REQUIRE_ESM' });
  }
  (module as CompilableModule)._compile(compile(file, 'commonjs'), file);
}
