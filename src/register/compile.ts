import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { RouterError } from '../errors/router-error';
import { findUp } from '../project/files';
import { readTsconfig, type CompilerOptions } from '../project/tsconfig';

type Swc = typeof import('@swc/core');

const WITHOUT_TSCONFIG: CompilerOptions = { experimentalDecorators: true };
const optionsByFolder = new Map<string, CompilerOptions>();
let swc: Swc | undefined;

export function loadSwc(): Swc {
  let cause: unknown;
  for (const from of [__filename, join(process.cwd(), 'index.js')]) {
    try {
      return (swc ??= createRequire(from)('@swc/core') as Swc);
    } catch (error) {
      cause ??= error;
    }
  }
  const message = 'routemark/register compiles with @swc/core, which cannot be loaded.\nRun: npm install -D @swc/core';
  throw new RouterError('ERR_LOAD', message, { cause });
}

/** Those of the nearest tsconfig.json. */
export function optionsFor(file: string): CompilerOptions {
  const folder = dirname(file);
  if (!optionsByFolder.has(folder)) {
    const tsconfig = findUp(folder, 'tsconfig.json');
    optionsByFolder.set(folder, tsconfig ? readTsconfig(tsconfig) : WITHOUT_TSCONFIG);
  }
  return optionsByFolder.get(folder)!;
}

/** JavaScript with an inline source map. Types are not checked. */
export function compile(file: string, format: 'module' | 'commonjs'): string {
  try {
    return transform(file, format);
  } catch (error) {
    // After the excerpt of the user's code comes swc's own, native trace.
    if (error instanceof Error) error.message = error.message.replace(/\s+Caused by:\s+Syntax Error[^]*/, '');
    throw error;
  }
}

function transform(file: string, format: 'module' | 'commonjs'): string {
  const options = optionsFor(file);
  const legacy = options.experimentalDecorators === true;
  const definesFields = options.useDefineForClassFields ?? !/^es(?:5|6|201\d|202[01])$/i.test(String(options.target));
  return loadSwc().transformFileSync(file, {
    swcrc: false,
    sourceMaps: 'inline',
    module: format === 'module' ? { type: 'es6' } : { type: 'commonjs', ignoreDynamic: true },
    jsc: {
      target: 'es2022',
      keepClassNames: true,
      parser: { syntax: 'typescript', decorators: true, tsx: file.endsWith('x') },
      experimental: { keepImportAttributes: true },
      transform: {
        ...(legacy ? { legacyDecorator: true } : { decoratorVersion: '2022-03' }),
        decoratorMetadata: legacy && options.emitDecoratorMetadata !== false,
        useDefineForClassFields: definesFields as boolean,
        verbatimModuleSyntax: options.verbatimModuleSyntax === true,
        react: {
          runtime: String(options.jsx).startsWith('react-jsx') ? 'automatic' : 'classic',
          importSource: options.jsxImportSource as string | undefined,
          pragma: options.jsxFactory as string | undefined,
          pragmaFrag: options.jsxFragmentFactory as string | undefined,
        },
      },
    },
  }).code;
}
