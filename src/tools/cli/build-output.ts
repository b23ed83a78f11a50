import { readFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { isInside, JSON_FILE, NOT_SOURCE, SCRIPT_FILE, tryStat } from '../../core/finder/files';
import { Project } from '../../core/finder/project';
import type { CompilerOptions } from '../../core/finder/tsconfig';
import { TYPESCRIPT_FILE } from '../../engine/support/paths';
import { addImportedFiles } from '../../features/imports/imports';
import { walkFolder } from '../support/walk-folder';

const OUTPUT_NAMES = ['dist', 'build', 'out', 'coverage'];
const ROUTE_CACHE_START = '{"format":"routemark-cache"';

/** The first of the changed files that is not the project's own output, or is output that the app may run from. */
export function findInput(files: readonly string[], source: string, root: string): string | undefined {
  try {
    const { configs } = new Project({});
    // Without a compiler, an app in JavaScript loads the build of the sources that it names.
    const mayRunBuild = tryStat(source)?.isFile() && !TYPESCRIPT_FILE.test(source);
    const outDirs = configs.flatMap(({ outDir }) => outDir ?? []);
    const unused = new Set<string>();
    return files.find((file) => {
      if (JSON_FILE.test(file) && tryStat(file) && readFileSync(file, 'utf8').startsWith(ROUTE_CACHE_START)) {
        return false;
      }
      const outDir = outDirs.find((folder) => isInside(file, folder));
      const output = outDir ?? findOutput(file, root);
      if (!output || (outDir && mayRunBuild)) return true;
      if (!unused.has(output) && isUsed(output, resolve(source), configs[0] ?? {})) return true;
      unused.add(output);
      return false;
    });
  } catch {
    // A file has gone, or cannot be read. A needless restart is better than a missed one.
    return files[0];
  }
}

/** The entry of the root that holds the file, if its name or a source map shows that a tool writes it. */
function findOutput(file: string, root: string): string | undefined {
  const [name = ''] = relative(root, file).split(sep);
  return isInside(file, root) && (OUTPUT_NAMES.includes(name) || tryStat(`${file}.map`)) ? join(root, name) : undefined;
}

/** Whether the source lies in the output, or names it in a path, or the code around the source imports from it. */
function isUsed(output: string, source: string, config: CompilerOptions): boolean {
  const isFile = tryStat(source)?.isFile();
  // A glob counts as the folder that it starts from.
  const folder = isFile ? dirname(source) : resolve(source.replace(/[^\\/]*[*{].*/, ''));
  if (isInside(source, output) || (!isFile && isInside(output, folder))) return true;
  const entryFiles = addImportedFiles(isFile ? [source] : [], config);
  const isNamedIn = (file: string): boolean =>
    readFileSync(file, 'utf8')
      .split(/['"`/]/)
      .includes(basename(output));
  if (entryFiles.some(isNamedIn)) return true;
  const around = [...walkFolder(folder)]
    .filter(([file, entry]) => entry.isFile() && SCRIPT_FILE.test(file) && !NOT_SOURCE.test(file))
    .flatMap(([file]) => (isInside(file, output) ? [] : file));
  return addImportedFiles(around, config).some((file) => isInside(file, output));
}
