// The project's files as a bundle knows them. Discovery in a bundle never looks at the disk.
import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { isInside, type FileKind, type ProjectFiles } from '../../core/finder/files';
import { formatFault } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import { toBundleName, type Bundle, type BundledFile } from './bundle';

const FILE: FileKind = { isFile: () => true, isDirectory: () => false, isSymbolicLink: () => false };
const FOLDER: FileKind = { isFile: () => false, isDirectory: () => true, isSymbolicLink: () => false };

export function createBundledFiles(within: Bundle): ProjectFiles {
  return {
    stat: (path) => statBundled(path, within),
    list: (folder) => readBundledFolder(folder, within),
    read: (file) => readDataFile(file, within),
    realPath: (path) => path,
    embedded: {
      root: within.root,
      load: (file) => loadBundled(file, within),
      listCandidates: (path) => listCandidates(path, within),
      listClasses: (file) => findBundledFile(file, within)?.classes ?? [],
      explainMissing: (path) => explainNotEmbedded(path, within),
    },
  };
}

function findBundledFile(path: string, { root, files }: Bundle): BundledFile | undefined {
  const name = toBundleName(root, path);
  return Object.hasOwn(files, name) ? files[name] : undefined;
}

/** A path that starts from `process.cwd()` means the project too, wherever the bundle was started. */
function listCandidates(path: string, { root }: Bundle): string[] {
  const fromCwd = isInside(path, process.cwd()) ? [join(root, relative(process.cwd(), path))] : [];
  return [...new Set(isInside(path, root) ? [path, ...fromCwd] : [...fromCwd, path])];
}

function statBundled(path: string, within: Bundle): FileKind | undefined {
  if (findBundledFile(path, within)) return FILE;
  const prefix = toPrefix(toBundleName(within.root, path));
  const leadsThrough = (name: string): boolean => name.startsWith(prefix);
  return within.folders.map(toPrefix).some(leadsThrough) || Object.keys(within.files).some(leadsThrough)
    ? FOLDER
    : undefined;
}

/** Refuses a folder that the bundle knows only in part, as that would drop routes in silence. */
function readBundledFolder(path: string, within: Bundle): (FileKind & { name: string })[] {
  const prefix = toPrefix(toBundleName(within.root, path));
  if (!within.folders.some((folder) => prefix.startsWith(toPrefix(folder)))) throw explainNotEmbedded(path, within);
  const kinds = new Map<string, FileKind>();
  for (const file of Object.keys(within.files).filter((name) => name.startsWith(prefix))) {
    const [name = '', ...below] = file.slice(prefix.length).split('/');
    kinds.set(name, below.length > 0 ? FOLDER : FILE);
  }
  return [...kinds].map(([name, kind]) => ({ ...kind, name }));
}

function loadBundled(file: string, within: Bundle): Promise<unknown> {
  const load = findBundledFile(file, within)?.load;
  if (!load) throw explainNotEmbedded(file, within);
  return load();
}

/** A JSON file that is embedded, or else the one on the disk. */
function readDataFile(file: string, within: Bundle): Buffer {
  const data = findBundledFile(file, within)?.data;
  return data === undefined ? readFileSync(file) : Buffer.from(data, 'base64');
}

function explainNotEmbedded(path: string, within: Bundle): RouterError {
  const name = toBundleName(within.root, path) || '.';
  const places = within.folders.map((folder) => ({ label: `the build looked in ${folder || '.'}` }));
  const fix = `Write the path as a literal, or build with: routemark build --include "${name}"`;
  return new RouterError('ERR_DISCOVERY', formatFault(`"${name}" is not embedded in this bundle`, places, fix));
}

function toPrefix(folder: string): string {
  return folder === '' ? '' : `${folder}/`;
}
