import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { explain, fault } from '../errors/faults';
import { RouterError } from '../errors/router-error';
import { formatPath } from '../support/source';
import { getMessage } from '../support/thrown';
import { findUp, readJson } from './files';

export type Exports = Readonly<Record<string, unknown>>;
export type Load = (file: string) => unknown;

const HOW_TO_RUN = [
  'This process cannot load TypeScript with decorators. Do one of these:',
  '  node --import routemark/register src/main.ts   (after npm install -D @swc/core)',
  '  npx ts-node src/main.ts, or npx tsx src/main.ts',
  '  build with tsc, with "rootDir" and "outDir" in tsconfig.json, and run the output',
  'Under vitest, pass the option load: (file) => import(file).',
].join('\n');
const DEADLOCK =
  'It, or a file that it imports, may import the module that is awaiting the app. Move what they share to a file of its own.';
const SLOW_MS = 10_000;
const formats = new Map<string, boolean>();

export function isEsm(file: string): boolean {
  if (/\.[cm][jt]s$/.test(file)) return /\.m.s$/.test(file);
  const folder = dirname(file);
  if (!formats.has(folder)) {
    const manifest = findUp(folder, 'package.json');
    formats.set(
      folder,
      manifest !== undefined && (readJson(manifest) as { type?: string } | undefined)?.type === 'module',
    );
  }
  return formats.get(folder)!;
}

/** Whether a compiler has hooked `require`. Node 23 lists its own type stripping there, as `loadTS`. */
export function hasTypeScriptHook(): boolean {
  const hook = require.extensions?.['.ts'];
  return hook !== undefined && hook.name !== 'loadTS';
}

/** The exports of a user's file, with `default` set whichever way it was exported. */
export async function loadModule(file: string, load: Load | undefined): Promise<Exports> {
  try {
    const { exports } = load ? { exports: await load(file) } : await byFormat(file);
    return normalise(exports);
  } catch (cause) {
    if (cause instanceof RouterError) throw cause;
    const place = { label: formatPath(file) };
    const problem = `Cannot load a file: ${getMessage(cause)}`;
    throw fault('ERR_LOAD', problem, place, fixFor(file, cause), { cause });
  }
}

function fixFor(file: string, error: unknown): string {
  const { name, code = '' } = (error ?? {}) as { name?: string; code?: unknown };
  // A compiler that sees one file at a time keeps the import of a type that decorator metadata mentions.
  if (/Named export '|provide an export named/.test(getMessage(error))) {
    return 'If that export is a type, write "import type" for it.';
  }
  const isSyntax = name === 'SyntaxError' || /UNKNOWN_FILE_EXTENSION|TYPESCRIPT_SYNTAX/.test(String(code));
  const hasCompiler = hasTypeScriptHook() && code !== 'ERR_UNKNOWN_FILE_EXTENSION';
  return /tsx?$/.test(file) && isSyntax && !hasCompiler
    ? HOW_TO_RUN
    : 'Mend it, or leave it out with the "exclude" option.';
}

/** The wrong one of `require` and `import` can load a second copy, which splits singletons. So the format decides. */
async function byFormat(file: string): Promise<{ exports: unknown }> {
  // Wrapped, because a module may export a `then`.
  const required = (): { exports: unknown } => ({ exports: requireFrom(file) });
  const imported = async (): Promise<{ exports: unknown }> => ({
    exports: await watched(file, import(pathToFileURL(file).href)),
  });
  const [first, second, codes] = isEsm(file)
    ? [imported, required, ['ERR_VM_DYNAMIC_IMPORT_CALLBACK_MISSING_FLAG']]
    : [required, imported, ['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE']];
  try {
    return await first();
  } catch (error) {
    if (!codes.includes((error as { code?: string } | null)?.code ?? '')) throw error;
    return second();
  }
}

function requireFrom(file: string): unknown {
  return createRequire(file)(file);
}

/** An import that waits for the module that is waiting for it never settles, and Node then exits without a word. */
function watched<T>(file: string, loading: Promise<T>): Promise<T> {
  const message = (problem: string): string => explain(problem, [{ label: formatPath(file) }], DEADLOCK);
  return new Promise((resolve, reject) => {
    const stuck = (): void => reject(new RouterError('ERR_LOAD', message('A file never finishes loading')));
    // An open handle keeps the process from running dry, and then time is the only sign.
    const timer = setTimeout(() => process.emitWarning(message('A file is taking long to load')), SLOW_MS).unref();
    if (waiting.size === 0) process.on('beforeExit', failWaiting);
    waiting.add(stuck);
    void loading.then(resolve, reject).finally(() => {
      clearTimeout(timer);
      waiting.delete(stuck);
      if (waiting.size === 0) process.off('beforeExit', failWaiting);
    });
  });
}

const waiting = new Set<() => void>();

function failWaiting(): void {
  for (const fail of waiting) fail();
}

export function normalise(exported: unknown): Exports {
  if (typeof exported === 'function') return { ...exported, default: exported };
  const exports = { ...(exported as Record<string, unknown>) };
  const inner = exports.default as { __esModule?: boolean } | undefined;
  // `import()` of compiled CommonJS puts the real exports under `default`.
  if (inner?.__esModule) return normalise(inner);
  delete exports.then;
  return exports;
}
