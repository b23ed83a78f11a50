import { readdirSync, type Dirent } from 'node:fs';
import { join } from 'node:path';
import { isIgnored } from '../../core/finder/files';

/** What a folder holds at any depth, without node_modules and hidden names. A folder comes before it is read. */
export function* walkFolder(folder: string): Generator<[path: string, entry: Dirent]> {
  let entries: Dirent[];
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch {
    // It is gone, or cannot be read. The watcher reports the latter.
    return;
  }
  for (const entry of entries.filter(({ name }) => !isIgnored(name))) {
    const path = join(folder, entry.name);
    yield [path, entry];
    if (entry.isDirectory()) yield* walkFolder(path);
  }
}
