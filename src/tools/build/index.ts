import type { Plugin } from 'esbuild';
import { checkOptions } from '../../engine/errors/option-errors';
import { toList } from '../../engine/support/lists';
import { PATHS } from '../../engine/support/option-rules';
import { createPlugin } from './plugin';

export interface PluginOptions {
  /** Folders, files or globs to embed, beside those that the app names with literal paths. */
  readonly include?: string | readonly string[];
}

/**
 * The esbuild plugin that embeds controllers, pages and route files, and keeps type metadata. Needs @swc/core.
 * @example await build({ entryPoints: ['src/main.ts'], bundle: true, platform: 'node', outfile, plugins: [routemark()] })
 */
export function routemark(options: PluginOptions = {}): Plugin {
  checkOptions('option of routemark/esbuild', { include: PATHS }, options);
  return createPlugin(toList(options.include));
}
