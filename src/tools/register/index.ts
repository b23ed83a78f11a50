// `node --import routemark/register` and `node -r routemark/register`: runs TypeScript with decorator metadata.

// tsyringe refuses to load before reflect-metadata, and a user's file may import tsyringe before routemark.
import 'reflect-metadata';
import Module from 'node:module';
import { pathToFileURL } from 'node:url';
import { isMainThread, parentPort } from 'node:worker_threads';
import { loadSwc } from './compile';
import { hookRequire, load, resolve } from './hooks';
import { expandTestGlobs } from './test-globs';

// `-r` also runs in the thread that Node starts for the hooks, which has no port.
if (isMainThread || parentPort) {
  loadSwc();
  process.setSourceMapsEnabled(true);
  expandTestGlobs();
  hookRequire();
  const { registerHooks } = Module as { registerHooks?: (hooks: object) => void };
  // From Node 26 on, the threaded hooks are deprecated and print a warning.
  const prefersSyncHooks = parseInt(process.versions.node) >= 26;
  if (registerHooks && prefersSyncHooks) registerHooks({ resolve, load });
  else Module.register('./hooks.js', pathToFileURL(__filename));
}
