import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { Slot } from '../../engine/support/slot';
import { isObject } from '../../engine/support/type-guards';
import { normaliseCase } from './path-case';

export const SCRIPT_FILE = /\.[cm]?[jt]sx?$/;
export const NOT_SOURCE = /\.d\.[cm]?ts$|\.(?:test|spec)\.\w+$/;
export const JSON_FILE = /\.jsonc?$/i;

export interface FileKind {
  isFile(): boolean;
  isDirectory(): boolean;
  isSymbolicLink(): boolean;
}

/** Where discovery looks: on the disk, or among the files that a bundle holds. */
export interface ProjectFiles {
  /** Follows symlinks. Nothing for a path that leads nowhere. */
  stat(path: string): FileKind | undefined;
  list(folder: string): (FileKind & { name: string })[];
  read(file: string): Buffer;
  realPath(path: string): string;
  /** Set for a bundle, which needs no tsconfig and no loader. */
  readonly embedded?: {
    /** The folder that stands for the project's. */
    readonly root: string;
    load(file: string): Promise<unknown>;
    /** The paths that a path may mean, in the order to try them. */
    listCandidates(path: string): string[];
    /** The names of the classes that a module declares. */
    listClasses(file: string): readonly string[];
    explainMissing(path: string): Error;
  };
}

export const projectFiles = new Slot<ProjectFiles>(() => ({
  stat: statOnDisk,
  list: (folder) => readdirSync(folder, { withFileTypes: true }),
  read: (file) => readFileSync(file),
  realPath: (path) => (statOnDisk(path) ? normaliseCase(realpathSync(path)) : path),
}));

/** Names in a folder that hold no source of the project's. */
export function isIgnored(name: string): boolean {
  return name === 'node_modules' || (name.startsWith('.') && name !== '.well-known');
}

/** The nearest file of that name in the folder or above it. A folder that the process may not read is the top. */
export function findUp(folder: string, name: string): string | undefined {
  const file = join(folder, name);
  try {
    if (existsSync(file)) return file;
  } catch {
    return undefined;
  }
  return dirname(folder) === folder ? undefined : findUp(dirname(folder), name);
}

export function readJson(file: string): unknown {
  const text = readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
  try {
    return JSON.parse(text);
  } catch {
    return (require('jsonc-parser') as typeof import('jsonc-parser')).parse(text);
  }
}

/** The package.json in the folder or above it. Empty if there is none. */
export function readNearestManifest(folder: string): Readonly<Record<string, unknown>> {
  const file = findUp(folder, 'package.json');
  const manifest = file && readJson(file);
  return isObject(manifest) ? manifest : {};
}

export function tryStat(path: string): FileKind | undefined {
  return projectFiles.get().stat(path);
}

function statOnDisk(path: string): FileKind | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function readFolder(folder: string): (FileKind & { name: string })[] {
  return projectFiles.get().list(folder);
}

export function isInside(path: string, folder: string): boolean {
  const fromFolder = relative(folder, path);
  return fromFolder !== '..' && !fromFolder.startsWith(`..${sep}`) && !isAbsolute(fromFolder);
}

export function realPath(path: string): string {
  return projectFiles.get().realPath(path);
}

/** Whether a file or folder at any depth has such a name. */
export function holdsName(folder: string, isWanted: (name: string) => boolean): boolean {
  try {
    return readFolder(folder)
      .filter(({ name }) => !isIgnored(name))
      .some((entry) => isWanted(entry.name) || (entry.isDirectory() && holdsName(join(folder, entry.name), isWanted)));
  } catch {
    // It is no folder, or is gone.
    return false;
  }
}

export function canResolve(from: NodeJS.Require, specifier: string): boolean {
  try {
    return Boolean(from.resolve(specifier));
  } catch {
    return false;
  }
}
