import { TYPESCRIPT_FILE } from '../../engine/support/paths';
import { IS_JEST } from '../../engine/support/slot';
import { realPath } from './files';
import { hasTypeScriptHook } from './load-module';

// What this process can load, and how it was started.
const TYPESCRIPT_LOADER = /\b(tsx|ts-node|swc-node|jiti|routemark\/register)\b/;
const MAX_STACK_FRAMES = 30;
/** Evaluated code goes by its file's name. V8 drops a name with a space in it, and then tells who evaluated the code. */
const SOURCE_ORIGIN = /\.[cm]?tsx?$|[\\/]node_modules[\\/]vite[\\/]/;

export function canProcessLoadTypeScript(): boolean {
  const { bun, deno } = process.versions;
  const isVitest = Boolean(process.env.VITEST) && '__vitest_worker__' in globalThis;
  if (bun || deno || IS_JEST || isVitest) return true;
  const nodeFlags = [...process.execArgv, process.env.NODE_OPTIONS ?? ''].join(' ');
  return TYPESCRIPT_LOADER.test(nodeFlags) || hasTypeScriptHook() || TYPESCRIPT_FILE.test(findEntryFile());
}

export function findEntryFile(): string {
  return realPath(process.argv[1] ?? '');
}

/**
 * Whether a caller is a source that a tool such as Vite evaluates. Node's loader knows nothing of that tool.
 * The text of a stack would not tell, as a source map gives a build the names of its sources.
 */
export function isCalledFromSource(): boolean {
  const { prepareStackTrace, stackTraceLimit } = Error;
  // Reflect.set does not throw where Error is frozen.
  Reflect.set(Error, 'prepareStackTrace', (_: Error, sites: NodeJS.CallSite[]) => sites);
  Reflect.set(Error, 'stackTraceLimit', MAX_STACK_FRAMES);
  const sites: unknown = new Error().stack;
  Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
  Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  if (!Array.isArray(sites)) return false;
  return (sites as NodeJS.CallSite[]).some((site) => site.isEval() && SOURCE_ORIGIN.test(site.getEvalOrigin() ?? ''));
}
