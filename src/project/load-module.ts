import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { fault } from '../errors/faults';
import { RouterError } from '../errors/router-error';
import { formatPath } from '../support/source';
import { getMessage } from '../support/thrown';
import { guardAgainstDeadlock } from './deadlock-guard';
import { findUp, readJson } from './files';

export type Exports = Readonly<Record<string, unknown>>;
export type Load = (file: string) => unknown;

/** In a box, because a promise would call a `then` that the module exports. */
interface BoxedExports {
  readonly exports: unknown;
}

const CANNOT_IMPORT = 'ERR_VM_DYNAMIC_IMPORT_CALLBACK_MISSING_FLAG';
const CANNOT_REQUIRE = ['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE'];
const HOW_TO_RUN = [
  'This process cannot load TypeScript with decorators. Do one of these:',
  '  node --import routemark/register src/main.ts   (after npm install -D @swc/core)',
  '  npx ts-node src/main.ts, or npx tsx src/main.ts',
  '  build with tsc, with "rootDir" and "outDir" in tsconfig.json, and run the output',
  'Under vitest, pass the option load: (file) => import(file).',
].join('\n');
const isEsmByFolder = new Map<string, boolean>();

export function isEsm(file: string): boolean {
  if (/\.[cm][jt]s$/.test(file)) return /\.m.s$/.test(file);
  const folder = dirname(file);
  let isModule = isEsmByFolder.get(folder);
  if (isModule === undefined) {
    const manifestFile = findUp(folder, 'package.json');
    const manifest = manifestFile ? (readJson(manifestFile) as { type?: string } | undefined) : undefined;
    isModule = manifest?.type === 'module';
    isEsmByFolder.set(folder, isModule);
  }
  return isModule;
}

/** Whether a compiler has hooked `require`. Node 23 lists its own type stripping there, as `loadTS`. */
export function hasTypeScriptHook(): boolean {
  const hook = require.extensions?.['.ts'];
  return hook !== undefined && hook.name !== 'loadTS';
}

/** The exports of a user's file, with `default` set whichever way it was exported. */
export async function loadModule(file: string, load: Load | undefined): Promise<Exports> {
  try {
    const { exports } = load ? { exports: await load(file) } : await loadByFormat(file);
    return normaliseExports(exports);
  } catch (cause) {
    if (cause instanceof RouterError) throw cause;
    const place = { label: formatPath(file) };
    const problem = `Cannot load a file: ${getMessage(cause)}`;
    throw fault('ERR_LOAD', problem, place, suggestFix(file, cause), { cause });
  }
}

function suggestFix(file: string, error: unknown): string {
  const { name, code = '' } = (error ?? {}) as { name?: string; code?: unknown };
  // A compiler that sees one file at a time keeps the import of a type that decorator metadata mentions.
  if (/Named export '|provide an export named/.test(getMessage(error))) {
    return 'If that export is a type, write "import type" for it.';
  }
  const isSyntaxError = name === 'SyntaxError' || /UNKNOWN_FILE_EXTENSION|TYPESCRIPT_SYNTAX/.test(String(code));
  const hasCompiler = hasTypeScriptHook() && code !== 'ERR_UNKNOWN_FILE_EXTENSION';
  if (/tsx?$/.test(file) && isSyntaxError && !hasCompiler) return HOW_TO_RUN;
  return 'Mend it, or leave it out with the "exclude" option.';
}

/** The wrong one of `require` and `import` can load a second copy, which splits singletons. So the format decides. */
async function loadByFormat(file: string): Promise<BoxedExports> {
  const isModule = isEsm(file);
  try {
    return isModule ? await importFile(file) : requireFile(file);
  } catch (error) {
    const code = (error as { code?: string } | null)?.code ?? '';
    if (isModule && code === CANNOT_IMPORT) return requireFile(file);
    if (!isModule && CANNOT_REQUIRE.includes(code)) return importFile(file);
    throw error;
  }
}

function requireFile(file: string): BoxedExports {
  return { exports: createRequire(file)(file) };
}

async function importFile(file: string): Promise<BoxedExports> {
  return { exports: await guardAgainstDeadlock(file, import(pathToFileURL(file).href)) };
}

/** The same shape for every module format: a plain object with `default` set and no `then`. */
export function normaliseExports(exported: unknown): Exports {
  if (typeof exported === 'function') return { ...exported, default: exported };
  const exports = { ...(exported as Record<string, unknown>) };
  const inner = exports.default as { __esModule?: boolean } | undefined;
  // `import()` of compiled CommonJS puts the real exports under `default`.
  if (inner?.__esModule) return normaliseExports(inner);
  delete exports.then;
  return exports;
}
