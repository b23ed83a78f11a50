import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';

const DRIVE_LETTER = /^[a-z]:/;
const namesByFolder = new Map<string, readonly string[]>();

/**
 * Windows opens `c:\Src` and `C:\src` alike, but Node loads a module once for each spelling, which splits singletons.
 * This gives the spelling that the app's own imports have. They take it from the entry file as far as they share its
 * folders, and from the disk after that. It follows no links.
 */
export function normaliseCase(path: string): string {
  if (process.platform !== 'win32') return path;
  const names = spellAsOnDisk(resolve(path)).split(sep);
  let shared: string[] = [];
  for (const start of listStartingPoints()) {
    const difference = spellAsOnDisk(start)
      .split(sep)
      .findIndex((name, index) => name !== names[index]);
    const sharedWithStart = start.split(sep).slice(0, difference === -1 ? undefined : difference);
    if (sharedWithStart.length > shared.length) shared = sharedWithStart;
  }
  return [...shared, ...names.slice(shared.length)].join(sep);
}

/** An entry file in node_modules is a tool, such as a test runner, which finds the app from the current folder. */
function listStartingPoints(): string[] {
  const entry = process.argv[1];
  return entry && !entry.split(sep).includes('node_modules') ? [resolve(entry), process.cwd()] : [process.cwd()];
}

/** `realpathSync.native` would also replace a mapped or substituted drive, which Node's loader keeps. */
function spellAsOnDisk(path: string): string {
  if (dirname(path) === path) return path.replace(DRIVE_LETTER, (drive) => drive.toUpperCase());
  const folder = spellAsOnDisk(dirname(path));
  return join(folder, findListedName(folder, basename(path)));
}

function findListedName(folder: string, name: string): string {
  if (namesByFolder.get(folder)?.includes(name)) return name;
  const names = listNamesAround(folder, name);
  if (names.length === 0) return name;
  namesByFolder.set(folder, names);
  if (names.includes(name)) return name;
  return names.find((listed) => listed.toLowerCase() === name.toLowerCase()) ?? name;
}

function listNamesAround(folder: string, name: string): string[] {
  try {
    return existsSync(join(folder, name)) ? readdirSync(folder) : [];
  } catch {
    // A user may have the right to pass through a folder, but not to list it.
    return [];
  }
}
