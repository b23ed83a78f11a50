// `node --import routemark/register` and `node -r routemark/register`: runs TypeScript with decorator metadata.

// tsyringe refuses to load before reflect-metadata, and a user's file may import tsyringe before routemark.
import 'reflect-metadata';
import Module from 'node:module';
import { resolve as resolvePath } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isMainThread, MessageChannel, parentPort } from 'node:worker_threads';
import { loadSwc } from './compile';
import { hookRequire, initialize, load, resolve } from './hooks';
import { expandTestGlobs } from './test-globs';
import { findCompilerOptions } from './tsconfig';

// `-r` also runs in the thread that Node starts for the hooks, which has no port.
if (isMainThread || parentPort) {
  loadSwc();
  process.setSourceMapsEnabled(true);
  expandTestGlobs();
  const conditions = findCompilerOptions(resolvePath(process.argv[1] ?? 'index.ts')).customConditions ?? [];

  hookRequire();
  const { registerHooks } = Module as { registerHooks?: (hooks: object) => void };
  // From Node 26 on, the threaded hooks are deprecated and print a warning.
  const prefersSyncHooks = parseInt(process.versions.node) >= 26;
  if (registerHooks && prefersSyncHooks) {
    initialize({ conditions });
    registerHooks({ resolve, load });
  } else {
    const { port1, port2 } = new MessageChannel();
    initialize({ conditions, port: port1 });
    Module.register('./hooks.js', pathToFileURL(__filename), {
      data: { conditions, port: port2 },
      transferList: [port2],
    });
  }
}
