import { readdirSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { findUp, isIgnored, realPath, SCRIPT_FILE } from '../../core/finder/files';
import { listSpecifiers, readCode } from '../../core/finder/imports';

const PACKAGE_NAME = /^(?:@[\w.-]+\/)?\w[\w.-]*(?=\/|$)/;

/**
 * The real folders of the linked packages that code in a folder imports, and of those that they import.
 * It reads the code and runs none, so it also knows the package that keeps the app from starting.
 */
export function findLinkedPackages(root: string): string[] {
  const folders = new Set([root]);
  // The loop also visits the folders that it adds.
  for (const folder of folders) {
    for (const file of listScripts(folder)) {
      for (const name of listImportedPackages(file)) {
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

function listScripts(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      if (isIgnored(entry.name)) return [];
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return listScripts(path);
      return entry.isFile() && SCRIPT_FILE.test(entry.name) ? [path] : [];
    });
  } catch {
    // The watcher reports a folder that cannot be read.
    return [];
  }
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
