import type { CompilerOptions } from '../../core/finder/tsconfig';
import { requirePeer } from '../support/packages';
import { findCompilerOptions } from './tsconfig';

type Swc = typeof import('@swc/core');

/** Before ES2022, TypeScript assigns class fields by default instead of defining them. */
const TARGET_BEFORE_ES2022 = /^es(?:5|6|201\d|202[01])$/i;
let swc: Swc | undefined;

export function loadSwc(): Swc {
  const missing = 'routemark/register compiles with @swc/core, which cannot be loaded.\nRun: npm install -D @swc/core';
  swc ??= requirePeer<Swc>('@swc/core', [__dirname, process.cwd()], missing);
  return swc;
}

/** JavaScript with an inline source map. Types are not checked. */
export function compile(file: string, format: 'module' | 'commonjs', options = findCompilerOptions(file)): string {
  try {
    return transform(file, format, options);
  } catch (error) {
    // After the excerpt of the user's code comes swc's own, native trace.
    if (error instanceof Error) error.message = error.message.replace(/\s+Caused by:\s+Syntax Error[^]*/, '');
    throw error;
  }
}

function transform(file: string, format: 'module' | 'commonjs', options: CompilerOptions): string {
  const usesLegacyDecorators = options.experimentalDecorators === true;
  const definesFields = options.useDefineForClassFields ?? !TARGET_BEFORE_ES2022.test(String(options.target));
  // "preserve" leaves JSX to the next tool, which is this one.
  const importsJsxRuntime =
    String(options.jsx).startsWith('react-jsx') || (options.jsx !== 'react' && Boolean(options.jsxImportSource));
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
        ...(usesLegacyDecorators ? { legacyDecorator: true } : { decoratorVersion: '2022-03' }),
        decoratorMetadata: usesLegacyDecorators && options.emitDecoratorMetadata !== false,
        useDefineForClassFields: definesFields as boolean,
        verbatimModuleSyntax: options.verbatimModuleSyntax === true,
        react: {
          runtime: importsJsxRuntime ? 'automatic' : 'classic',
          importSource: options.jsxImportSource as string | undefined,
          pragma: options.jsxFactory as string | undefined,
          pragmaFrag: options.jsxFragmentFactory as string | undefined,
        },
      },
    },
  }).code;
}
