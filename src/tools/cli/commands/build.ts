import { statSync } from 'node:fs';
import { extname, resolve } from 'node:path';
import type { BuildFailure, Message } from 'esbuild';
import { formatPath } from '../../../engine/support/source';
import { isString } from '../../../engine/support/type-guards';
import { createPlugin, type Report } from '../../build/plugin';
import { requirePeer } from '../../support/packages';
import { makeBundleCache } from '../bundle-cache';
import { EXIT_FAILURE, EXIT_SUCCESS, UsageError, type Run } from '../command';
import { complain, formatCount, print } from '../output';

const NO_ESBUILD = 'routemark build needs esbuild.\nRun: npm install -D esbuild @swc/core';
const FORMATS = new Map<string, 'esm' | 'cjs'>([
  ['.mjs', 'esm'],
  ['.cjs', 'cjs'],
]);
const HINTS: readonly [RegExp, string][] = [
  [/^No matching export/, 'If that export is a type, write "import type" for it.'],
  [/^Top-level await/, 'Give --out a name that ends in .mjs.'],
  [
    /^Could not resolve "[@\w]/,
    'Install that package, or leave it out with --external. If it is one of your workspace, build it.',
  ],
];

export const run: Run = async (entry, _operands, flags) => {
  const out = isString(flags.out) ? flags.out : '';
  const format = FORMATS.get(extname(out));
  if (!format) throw new UsageError('Give --out a file that ends in .mjs or .cjs, as in --out build/main.mjs.');
  const report: Report = { embedded: new Set(), nativeAddons: new Set(), hasDocs: false };
  const external = (flags.external ?? []) as string[];
  const esbuild = requirePeer<typeof import('esbuild')>('esbuild', [process.cwd(), __dirname], NO_ESBUILD);
  const routeCache = isString(flags.cache) ? await makeBundleCache(entry, flags.cache) : undefined;
  try {
    const { warnings } = await esbuild.build({
      entryPoints: [resolve(entry)],
      outfile: out,
      bundle: true,
      platform: 'node',
      target: 'node20.19',
      format,
      minify: flags.minify === true,
      external,
      logLevel: 'silent',
      plugins: [createPlugin((flags.include ?? []) as string[], report, routeCache)],
    });
    for (const warning of warnings) complain(`Warning: ${formatMessage(warning)}`);
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    if (!errors) throw error;
    for (const text of new Set(errors.map(formatMessage))) complain(text);
    return EXIT_FAILURE;
  }
  print(formatReport(out, report, external));
  if (routeCache) print('It starts from its route cache.');
  return EXIT_SUCCESS;
};

/** The place of a plugin's message is one in compiled code, and its text names the file itself. */
function formatMessage({ text, location, pluginName }: Message): string {
  const place = location && !pluginName ? `${location.file}: ` : '';
  const hint = HINTS.find(([pattern]) => pattern.test(text))?.[1];
  return place + text + (hint ? `\n${hint}` : '');
}

function formatReport(out: string, { embedded, nativeAddons, hasDocs }: Report, external: readonly string[]): string {
  const kilobytes = Math.ceil(statSync(out).size / 1000);
  const outside = [...new Set([...nativeAddons, ...external])];
  return [
    `Wrote ${formatPath(resolve(out))} (${kilobytes} kB) and its source map.`,
    `Embedded ${formatCount(embedded.size, 'file')}${hasDocs ? ' and Swagger UI' : ''}${embedded.size > 0 ? ':' : '.'}`,
    ...[...embedded].map((file) => `  ${formatPath(file)}`),
    ...(outside.length > 0 ? [`External, to install beside it: ${outside.join(', ')}`] : []),
  ].join('\n');
}
