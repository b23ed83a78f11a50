import { fileURLToPath, pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import type { MessagePort } from 'node:worker_threads';
import { isEsm } from '../../core/finder/load-module';

import { Formats, type Format } from './formats';
import { compileToRun, writeFacade } from './interop';
import { COMPILED_FILE, resolveImport } from './tsconfig';
import Module from 'node:module';

// Neither hook awaits anything, so they serve as Node's synchronous hooks and as its older, threaded ones.

type NextHook = (specifier: string, context: object) => unknown;

let appConditions: readonly string[] = [];
let formats: Formats | undefined;
let entryUrl: string | undefined;

/** Called once in each thread. Synchronous hooks need no port. */
export function initialize({ conditions, port }: { conditions: readonly string[]; port?: MessagePort }): void {
  appConditions = conditions;
  formats = port && new Formats(port);
}

export function resolve(
  specifier: string,
  context: { parentURL?: string; conditions: string[] },
  next: NextHook,
): unknown {
  const file = isRequire(context)
    ? undefined
    : resolveImport(specifier, toFilePath(context.parentURL), undefined, appConditions);
  if (!context.parentURL) entryUrl = specifier;
  return next(file ? pathToFileURL(file).href : specifier, context);
}

export function load(url: string, context: { conditions: string[] }, next: NextHook): unknown {
  const file = toFilePath(url);
  if (!file || !COMPILED_FILE.test(file)) return next(url, context);
  if (isEsm(file) && formats?.settle(file, 'module') !== 'commonjs') {
    return { format: 'module', source: compileToRun(file, 'module'), shortCircuit: true };
  }
  // Behind a facade, the entry file would not be `require.main`.
  const facade = url === entryUrl || isRequire(context) ? undefined : writeFacade(file, appConditions);
  if (facade) return { format: 'module', source: facade, shortCircuit: true };
  // Given a source, most Node versions would run it with a `require` of their own, which has no cache.
  return { format: 'commonjs', source: null, shortCircuit: true };
}

function isRequire({ conditions = [] }: { conditions?: Iterable<string> }): boolean {
  return [...conditions].includes('require');
}

function toFilePath(url: string | undefined): string | undefined {
  return url?.startsWith('file:') ? fileURLToPath(url) : undefined;
}

interface ModuleInternals {
  _resolveFilename(specifier: string, parent: { filename?: string | null } | undefined, ...rest: unknown[]): string;
}

interface CompilableModule extends NodeJS.Module {
  _compile(code: string, file: string, format?: Format): void;
}

/** Teaches `require` TypeScript. */
export function hookRequire(): void {
  for (const extension of ['.ts', '.tsx', '.cts', '.mts']) require.extensions[extension] = loadRequired;
  require.extensions['.jsx'] ??= loadRequired;

  const internals = Module as unknown as ModuleInternals;
  const resolveFilename = internals._resolveFilename;
  internals._resolveFilename = function (specifier, parent, ...rest) {
    return resolveFilename.call(
      this,
      resolveImport(specifier, parent?.filename, undefined, appConditions) ?? specifier,
      parent,
      ...rest,
    );
  };
}

function loadRequired(module: NodeJS.Module, file: string): void {
  const target = module as CompilableModule;
  if (!isEsm(file)) return target._compile(compileToRun(file, 'commonjs'), file);
  const code = formats && compileModuleToCommonJs(file);
  if (code && formats?.settle(file, 'commonjs') === 'commonjs') return target._compile(code, file);
  target._compile(compileToRun(file, 'module'), file, 'module');
}

function compileModuleToCommonJs(file: string): string {
  // In a block, it may declare a __dirname of its own.
  const code = `'use strict'; {${compileToRun(file, 'commonjs')}\n}`;
  try {
    compileFunction(code);
    return code;
  } catch (cause) {
    const message = `${file} is an ES module that cannot be required, as when it awaits at the top level. Load it with import().`;
    throw Object.assign(new Error(message, { cause }), { code: 'ERR_REQUIRE_ESM' });
  }
}
