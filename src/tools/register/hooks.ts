import { fileURLToPath, pathToFileURL } from 'node:url';
import { isEsm } from '../../core/finder/load-module';
import { TYPESCRIPT_FILE } from '../../engine/support/paths';
import { compile } from './compile';
import { resolveImport } from './tsconfig';
import Module from 'node:module';

// Neither hook awaits anything, so they serve as Node's synchronous hooks and as its older, threaded ones.

type NextHook = (specifier: string, context: object) => unknown;

export function resolve(
  specifier: string,
  context: { parentURL?: string; conditions: string[] },
  next: NextHook,
): unknown {
  const file = isRequire(context) ? undefined : resolveImport(specifier, toFilePath(context.parentURL));
  return next(file ? pathToFileURL(file).href : specifier, context);
}

export function load(url: string, context: { conditions: string[] }, next: NextHook): unknown {
  const file = toFilePath(url);
  if (!file || !TYPESCRIPT_FILE.test(file)) return next(url, context);
  if (isEsm(file)) return { format: 'module', source: compile(file, 'module'), shortCircuit: true };
  // Given a source, most Node versions would run it with a `require` of their own, which has no cache.
  return { format: 'commonjs', source: null, shortCircuit: true };
}

function isRequire({ conditions }: { conditions: Iterable<string> }): boolean {
  return [...conditions].includes('require');
}

function toFilePath(url: string | undefined): string | undefined {
  return url?.startsWith('file:') ? fileURLToPath(url) : undefined;
}

interface ModuleInternals {
  _resolveFilename(specifier: string, parent: { filename?: string | null } | undefined, ...rest: unknown[]): string;
}

interface CompilableModule extends NodeJS.Module {
  _compile(code: string, file: string): void;
}

/** Teaches `require` TypeScript. */
export function hookRequire(): void {
  for (const extension of ['.ts', '.tsx', '.cts', '.mts']) require.extensions[extension] = loadCommonJs;

  const internals = Module as unknown as ModuleInternals;
  const resolveFilename = internals._resolveFilename;
  internals._resolveFilename = function (specifier, parent, ...rest) {
    return resolveFilename.call(this, resolveImport(specifier, parent?.filename) ?? specifier, parent, ...rest);
  };
}

function loadCommonJs(module: NodeJS.Module, file: string): void {
  // Compiled to CommonJS, it would be a second copy of what `import` loads.
  if (isEsm(file)) {
    throw Object.assign(new Error(`${file} is an ES module. Load it with import().`), { code: 'ERR_REQUIRE_ESM' });
  }
  (module as CompilableModule)._compile(compile(file, 'commonjs'), file);
}
