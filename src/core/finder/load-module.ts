import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isClass, type Class } from '../../engine/support/classes';
import { getCode } from '../../engine/support/thrown';
import { guardAgainstDeadlock } from './deadlock-guard';
import { projectFiles, readNearestManifest } from './files';

export type Exports = Readonly<Record<string, unknown>>;
export type LoadFile = (file: string) => unknown;

/** In a box, because a promise would call a `then` that the module exports. */
interface BoxedExports {
  readonly exports: unknown;
}

const CANNOT_IMPORT = 'ERR_VM_DYNAMIC_IMPORT_CALLBACK_MISSING_FLAG';
const CANNOT_REQUIRE = ['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE'];
const isEsmByFolder = new Map<string, boolean>();

export function isEsm(file: string): boolean {
  if (/\.[cm][jt]s$/.test(file)) return /\.m.s$/.test(file);
  const folder = dirname(file);
  let isModule = isEsmByFolder.get(folder);
  if (isModule === undefined) {
    isModule = readNearestManifest(folder).type === 'module';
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
export async function loadModule(file: string, load: LoadFile | undefined): Promise<Exports> {
  const { embedded } = projectFiles.get();
  if (embedded) return normaliseExports(await guardAgainstDeadlock(file, embedded.load(file)));
  const { exports } = load ? { exports: await load(file) } : await loadByFormat(file);
  return normaliseExports(exports);
}

/** The wrong one of `require` and `import` can load a second copy, which splits singletons. So the format decides. */
async function loadByFormat(file: string): Promise<BoxedExports> {
  const isModule = isEsm(file);
  try {
    return isModule ? await importFile(file) : requireFile(file);
  } catch (error) {
    const code = getCode(error);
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

/** The exported classes, each under the first name that exports it. */
export function listExportedClasses(exports: Exports): [name: string, type: Class][] {
  const names = new Map<Class, string>();
  for (const [name, value] of Object.entries(exports)) {
    if (isClass(value) && !names.has(value)) names.set(value, name);
  }
  return [...names].map(([type, name]) => [name, type]);
}
