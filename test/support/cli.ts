import { join } from 'node:path';
import { installed, ROOT, startNode, type Child } from './child';
import type { Files } from './project';

export const BIN = join(ROOT, 'dist/cli/bin.js');

export function start(cwd: string, ...args: string[]): Child {
  return startNode([BIN, ...args], cwd);
}

export function routemark(cwd: string, ...args: string[]): Promise<Child> {
  return start(cwd, ...args).exited;
}

export const TSCONFIG = JSON.stringify({
  compilerOptions: {
    target: 'ES2022',
    module: 'node16',
    strict: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    rootDir: 'src',
    outDir: 'dist',
    types: [],
    skipLibCheck: true,
  },
});

/** A TypeScript project that has swc, unless other packages are named. */
export function typeScriptProject(files: Files, packages = ['@swc/core']): string {
  return installed({ 'package.json': '{"name":"shop","version":"1.2.3"}', 'tsconfig.json': TSCONFIG, ...files }, [
    'tsyringe',
    ...packages,
  ]);
}

/** A project whose app.js exports the options of an app with these routes. */
export function tableProject(routes: object[], options = {}): string {
  const add = `(router) => router.add(...${JSON.stringify(routes)}.map((route) => ({ ...route, handler() {} })))`;
  return installed({ 'app.js': `module.exports = { ...${JSON.stringify(options)}, locators: [{ locate: ${add} }] };` });
}
