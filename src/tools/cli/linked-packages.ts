import { dirname, join, sep } from 'node:path';
import { findUp, isInside, readJson, realPath, SCRIPT_FILE, tryStat } from '../../core/finder/files';
import { TYPESCRIPT_FILE } from '../../engine/support/paths';
import { listSpecifiers, readCode } from '../../features/imports/imports';
import { walkFolder } from '../support/walk-folder';

const PACKAGE_NAME = /^(?:@[\w.-]+\/)?\w[\w.-]*(?=\/|$)/;

/**
 * The real folders of the linked packages that code in a folder imports, and of those that they import.
 * It reads the code and runs none, so it also knows the package that keeps the app from starting.
 */
export function findLinkedPackages(root: string): string[] {
  const folders = new Set([root]);
  // The loop also visits the folders that it adds.
  for (const folder of folders) {
    for (const [file, entry] of walkFolder(folder)) {
      if (!entry.isFile() || !SCRIPT_FILE.test(file)) continue;
      for (const name of listImportedPackages(file)) {
        // A linked folder need not have a package.json.
        const installed = findUp(dirname(file), join('node_modules', name));
        const packageFolder = installed && realPath(installed);
        // pnpm links every package, but to a store inside node_modules.
        if (packageFolder && !packageFolder.split(sep).includes('node_modules')) folders.add(packageFolder);
      }
    }
  }
  folders.delete(root);
  return [...folders];
}

function listImportedPackages(file: string): string[] {
  try {
    const names = listSpecifiers(readCode(file)).flatMap((specifier) => PACKAGE_NAME.exec(specifier)?.[0] ?? []);
    return names.filter((name) => name !== 'routemark');
  } catch {
    // It is gone, or cannot be read. If the app needs it, the server says so.
    return [];
  }
}

/** Whether the file is a source of a package whose manifest offers only JavaScript. */
export function needsBuild(file: string, folder: string): boolean {
  if (!TYPESCRIPT_FILE.test(file) || !isInside(file, join(folder, 'src'))) return false;
  const manifest = join(folder, 'package.json');
  const { main, exports } = ((tryStat(manifest) && readJson(manifest)) ?? {}) as Record<string, unknown>;
  const offered = JSON.stringify(exports ?? main ?? '');
  return /\.[cm]?js"/.test(offered) && !/(?<!\.d)\.[cm]?tsx?"/.test(offered);
}
