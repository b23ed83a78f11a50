import { dirname, resolve } from 'node:path';
import type { App } from '../app/app';
import { createApp } from '../app/create-app';
import { APP_RULES, type AppOptions } from '../app/options';
import { hasRoutes } from '../controllers/class-routes';
import { fault } from '../errors/faults';
import { RouterError } from '../errors/router-error';
import { classesIn } from '../project/class-finder';
import { isInside, JSON_FILE, tryStat } from '../project/files';
import { findFiles } from '../project/find-files';
import { Project, TYPESCRIPT_FILE } from '../project/project';
import { isClass } from '../support/classes';
import { getMessage } from '../support/thrown';
import { isPlainObject } from '../support/type-guards';
import { registerTypeScript } from './typescript';

/**
 * The app that a command's first argument means.
 * @param adjust has a say unless the source has made the app itself. Looking at an app writes no cache, and logs to stderr.
 */
export async function loadApp(
  source: string,
  adjust = (options: AppOptions): AppOptions => ({ ...options, cache: undefined, logger: undefined }),
): Promise<App> {
  const path = resolve(source);
  const isFile = tryStat(path)?.isFile() ?? false;
  await prepareFor(source, isFile || !tryStat(path) ? dirname(path) : path);
  const found =
    isFile && !JSON_FILE.test(path) ? await exportOf(source, path) : { [isFile ? 'routes' : 'controllers']: source };
  return isApp(found) ? found : createApp(adjust(found));
}

async function prepareFor(source: string, folder: string): Promise<void> {
  // Discovery takes the entry file's place as the sign of whether to follow the build.
  process.argv[1] = resolve(source);
  const { configs } = new Project({});
  if (configs.some(({ outDir }) => outDir && isInside(process.argv[1]!, outDir))) return;
  const { files } = findFiles(new Project({ load: () => undefined }), source, []);
  const isTypeScript = files.some((file) => TYPESCRIPT_FILE.test(file));
  // A module in JavaScript may still name a folder of TypeScript.
  const problem = isTypeScript || configs.length > 0 ? await registerTypeScript(folder) : undefined;
  if (problem && isTypeScript) {
    const fix = 'Run: npm install -D @swc/core\nOr name the compiled files, as in dist/controllers.';
    throw new RouterError('ERR_LOAD', `${source} is TypeScript. ${problem}\n${fix}`);
  }
}

async function exportOf(source: string, path: string): Promise<App | AppOptions> {
  const exports = await new Project({}).load(path);
  const place = { label: source };
  for (const candidate of [exports.default, exports.app, exports.options, exports]) {
    try {
      const value: unknown = await (typeof candidate === 'function' && !isClass(candidate) ? candidate() : candidate);
      if (isApp(value) || isOptions(value)) return value;
    } catch (cause) {
      if ((cause as Partial<RouterError> | undefined)?.code?.startsWith?.('ERR_')) throw cause;
      throw fault('ERR_LOAD', `Making the app failed: ${getMessage(cause)}`, place, '', { cause });
    }
  }
  if (classesIn(exports).some(([, type]) => hasRoutes(type))) return { controllers: source };
  const fix = "Write: export default discoverControllers('src/controllers');\nCall listen in another file.";
  throw fault('ERR_LOAD', 'The module exports no app, no options of createApp and no controller', place, fix);
}

/** By shape: a bundle brings its own copy of the class. */
function isApp(value: unknown): value is App {
  return typeof value === 'object' && value !== null && 'parts' in value && 'router' in value;
}

function isOptions(value: unknown): value is AppOptions {
  return isPlainObject(value) && Object.keys(value).some((key) => Object.hasOwn(APP_RULES, key));
}
