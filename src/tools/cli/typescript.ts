import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { hasTypeScriptHook, isEsm } from '../../core/finder/load-module';
import { canResolve } from '../../core/finder/module-resolution';
import { getMessage } from '../../engine/support/thrown';

/**
 * Teaches this process TypeScript with a compiler of the project's. Gives what went wrong, or nothing.
 * tsx comes last, as it records no type metadata.
 */
export async function registerTypeScript(folder: string): Promise<string | undefined> {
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
