import { projectFiles, realPath, tryStat } from '../../core/finder/files';
import { hasTypeScriptHook } from '../../core/finder/load-module';
import { HOW_TO_BUNDLE, isPlainBundle } from '../../core/finder/plain-bundle';
import type { CompilerOptions } from '../../core/finder/tsconfig';
import { formatFault, type Place } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import { findThrowSource, formatPath } from '../../engine/support/source';
import { getCode, getErrorName, getMessage } from '../../engine/support/thrown';
import { findImportCircle } from '../imports/imports';

const HOW_TO_RUN = [
  'This process cannot load TypeScript with decorators. Do one of these:',
  '  node --import routemark/register src/main.ts   (after npm install -D @swc/core)',
  '  npx ts-node src/main.ts, or npx tsx src/main.ts',
  '  build with tsc, with "rootDir" and "outDir" in tsconfig.json, and run the output',
  'Under vitest or Vite, pass the option load: (file) => import(file).',
].join('\n');
const HOW_TO_BREAK_A_CIRCLE = [
  'One of them uses the other before that has loaded. Do one of these:',
  '  move what both need to a file of its own, and import from files, not from an index',
  "  for a service, write @inject(delay(() => Other)) other: Pick<Other, keyof Other>, with tsyringe's delay",
  '  for a TypeORM relation, write the type as Relation<Other>',
].join('\n');
/** How an export that is not there yet shows: in an ES module, and in CommonJS. */
const USED_TOO_EARLY =
  /before initialization|uninitialized variable|\bundefined\b|is not a (?:function|constructor)|in a cycle/;
const MISSING_PACKAGE_FILE = /^Cannot find (?:module|package) '[^']*[\\/]node_modules[\\/]/;

export function explainLoadFailure(file: string, cause: unknown, config: CompilerOptions): RouterError {
  const message = getMessage(cause);
  const source = findThrowSource(cause);
  const places: Place[] = [{ label: formatPath(file) }];
  if (source) places.push({ label: 'thrown at', source });

  const mayBeCircle = !projectFiles.get().embedded && source && tryStat(source.file) && USED_TOO_EARLY.test(message);
  const circle = mayBeCircle ? findImportCircle(realPath(source.file), config) : undefined;
  const fix = circle
    ? `These files import each other: ${circle.map(formatPath).join(' -> ')}\n${HOW_TO_BREAK_A_CIRCLE}`
    : suggestFix(file, cause);
  return new RouterError('ERR_LOAD', formatFault(`Cannot load a file: ${message}`, places, fix), { cause });
}

function suggestFix(file: string, error: unknown): string {
  if (isPlainBundle()) return HOW_TO_BUNDLE;
  const code = getCode(error);
  // A compiler that sees one file at a time keeps the import of a type that decorator metadata mentions.
  if (/Named export '|provide an export named/.test(getMessage(error))) {
    return 'If that export is a type, write "import type" for it.';
  }
  if (code.endsWith('MODULE_NOT_FOUND') && MISSING_PACKAGE_FILE.test(getMessage(error))) {
    return 'The package is there, but that file of it is not. If it is a package of your workspace, build it.';
  }
  const isSyntaxError = getErrorName(error) === 'SyntaxError' || /UNKNOWN_FILE_EXTENSION|TYPESCRIPT_SYNTAX/.test(code);
  const hasCompiler = hasTypeScriptHook() && code !== 'ERR_UNKNOWN_FILE_EXTENSION';
  if (!projectFiles.get().embedded && /tsx?$/.test(file) && isSyntaxError && !hasCompiler) return HOW_TO_RUN;
  return 'Mend it, or leave it out with the "exclude" option.';
}
