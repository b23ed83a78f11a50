import '../../preset';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { App } from '../../core/app/app';
import { APP_RULES, type AppOptions } from '../../core/app/options';
import { findHost } from '../../core/app/plugin';
import { createApp } from '../../core/discover';
import { canResolve, isInside, JSON_FILE, tryStat } from '../../core/finder/files';
import { findFiles } from '../../core/finder/find-files';
import { hasTypeScriptHook, isEsm, listExportedClasses } from '../../core/finder/load-module';
import { Project } from '../../core/finder/project';
import { hasRoutes } from '../../engine/declarations/metadata';
import { fault } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import { isClass } from '../../engine/support/classes';
import { TYPESCRIPT_FILE } from '../../engine/support/paths';
import { getCode, getMessage } from '../../engine/support/thrown';
import { isPlainObject } from '../../engine/support/type-guards';

/**
 * The app that a command's first argument means.
 * @param adjustOptions is not called if the source has made the app itself
 */
export async function loadApp(source: string, adjustOptions = adjustForInspection): Promise<App> {
  const path = resolve(source);
  const stats = tryStat(path);
  const isFile = stats?.isFile() ?? false;
  // Discovery takes the entry file's place as the sign of whether to follow the build.
  process.argv[1] = path;
  // What does not exist may be a glob.
  await enableTypeScript(source, isFile || !stats ? dirname(path) : path);

  if (!isFile) return createApp(adjustOptions({ controllers: source })).catch(suggestAppModule);
  if (JSON_FILE.test(path)) return createApp(adjustOptions({ routes: source }));
  const exported = await loadExport(source, path);
  if (isApp(exported)) return exported;
  const creating = createApp(adjustOptions(exported));
  return exported.controllers === source ? creating.catch(suggestAppModule) : creating;
}

/** Controllers on their own lack what the app's module would have registered. */
function suggestAppModule(error: unknown): never {
  const faults = error instanceof RouterError ? (error.faults ?? [error]) : [];
  if (error instanceof RouterError && faults.some(({ code }) => code === 'ERR_SERVICE')) {
    error.message +=
      "\nIf the app's module registers it, name that module in place of the controllers, as in src/app.ts.";
  }
  throw error;
}

/** Looking at an app writes no cache, and logs to stderr. */
function adjustForInspection(options: AppOptions): AppOptions {
  return { ...options, cache: undefined, logger: undefined };
}

/** Registers a compiler, if the source may need one. */
async function enableTypeScript(source: string, folder: string): Promise<void> {
  const { configs } = new Project({});
  const isCompiled = configs.some(({ outDir }) => outDir && isInside(resolve(source), outDir));
  if (isCompiled) return;
  const { files } = findFiles(new Project({ load: () => undefined }), source);
  const isTypeScript = files.some((file) => TYPESCRIPT_FILE.test(file));
  // A module in JavaScript may still name a folder of TypeScript.
  if (!isTypeScript && configs.length === 0) return;
  const problem = await registerTypeScript(folder);
  if (problem && isTypeScript) {
    const fix = 'Run: npm install -D @swc/core\nOr name the compiled files, as in dist/controllers.';
    throw new RouterError('ERR_LOAD', `${source} is TypeScript. ${problem}\n${fix}`);
  }
}

/**
 * Teaches this process TypeScript with a compiler of the project's. Gives what went wrong, or nothing.
 * tsx comes last, as it records no type metadata.
 */
async function registerTypeScript(folder: string): Promise<string | undefined> {
  if (hasTypeScriptHook() || process.versions.bun || process.versions.deno) return undefined;
  const projectRequire = createRequire(join(folder, 'index.js'));
  const compilers: Record<string, () => unknown> = {
    '@swc/core': () => require('../register'),
    'ts-node': () => {
      if (isEsm(join(folder, 'index.ts'))) throw new Error('it is used for CommonJS projects only');
      const tsNode = projectRequire('ts-node') as { register(options: object): unknown };
      // A type error must not keep `routemark types` from writing the file that mends it.
      tsNode.register({ transpileOnly: true, projectSearchDir: folder });
    },
    tsx: () => import(pathToFileURL(projectRequire.resolve('tsx')).href),
  };

  const failures: string[] = [];
  for (const [name, register] of Object.entries(compilers)) {
    if (!canResolve(projectRequire, name)) continue;
    try {
      await register();
      return undefined;
    } catch (error) {
      failures.push(`${name} cannot be used: ${getMessage(error).split('\n')[0]}`);
    }
  }
  return failures.join('\n') || 'The project has none of @swc/core, tsx and ts-node.';
}

async function loadExport(source: string, path: string): Promise<App | AppOptions> {
  const exports = await new Project({}).load(path);
  const place = { label: source };
  for (const candidate of [exports.default, exports.app, exports.options, exports]) {
    try {
      const isFactory = typeof candidate === 'function' && !isClass(candidate);
      const value: unknown = await (isFactory ? candidate() : candidate);
      if (isApp(value) || isOptions(value)) return value;
    } catch (cause) {
      if (getCode(cause).startsWith('ERR_')) throw cause;
      throw fault('ERR_LOAD', `Making the app failed: ${getMessage(cause)}`, place, '', { cause });
    }
  }
  if (listExportedClasses(exports).some(([, type]) => hasRoutes(type))) return { controllers: source };
  const fix = "Write: export default discoverControllers('src/controllers');\nCall listen in another file.";
  throw fault('ERR_LOAD', 'The module exports no app, no options of createApp and no controller', place, fix);
}

/** Not `instanceof`: a bundle brings its own copy of the class. */
function isApp(value: unknown): value is App {
  return findHost(value) !== undefined;
}

function isOptions(value: unknown): value is AppOptions {
  return isPlainObject(value) && Object.keys(value).some((key) => Object.hasOwn(APP_RULES, key));
}
