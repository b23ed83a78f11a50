import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { JSON_FILE, readNearestManifest } from '../../core/finder/files';
import { toBundleName, type Bundle } from '../../features/bundle/bundle';
import { ASSETS } from '../openapi/swagger-ui';
import type { Contents } from './contents';

/** The code of the module that gives features/bundle/bundle.ts its `Bundle`. */
export function writeBundleModule(
  root: string,
  contents: Contents,
  docsFolder: string | undefined,
  isEsm: boolean,
  routeCache: string | undefined,
): string {
  const toName = (path: string): string => toBundleName(root, path);
  const files = new Map([...contents.folders.values()].flat().map((file) => [toName(file), '{}']));
  for (const file of contents.embedded) files.set(toName(file), describeFile(file, contents));
  const { name, version } = readNearestManifest(root);
  const data: Omit<Bundle, 'file' | 'root' | 'files'> = {
    manifest: { name, version },
    folders: [...contents.folders.keys()].map(toName),
    sources: contents.sources.map(toName),
    routeCache,
    docsAssets: docsFolder === undefined ? undefined : readDocsAssets(docsFolder),
  };
  // tsyringe refuses to load before reflect-metadata, and a user's file may import tsyringe before routemark.
  return `import 'reflect-metadata';
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const file = ${isEsm ? 'fileURLToPath(import.meta.url)' : '__filename'};
const root = dirname(file);

export const __routemarkPath = (name) => join(root, name);
export const __routemarkUrl = (name) => pathToFileURL(join(root, name)).href;
export const __routemarkOwnUrl = pathToFileURL(file).href;
export const __routemarkIsMain = () => existsSync(process.argv[1] ?? '') && realpathSync(process.argv[1]) === realpathSync(file);
export const __routemarkBundle = {
  file,
  root,
  ...${JSON.stringify(data)},
  files: {
${[...files].map(([name, value]) => `    [${JSON.stringify(name)}]: ${value},`).join('\n')}
  },
};
`;
}

function describeFile(file: string, contents: Contents): string {
  if (JSON_FILE.test(file)) return JSON.stringify({ data: readFileSync(file, 'base64') });
  const { classes } = contents.readModule(file);
  return `{ load: () => import(${JSON.stringify(file)}), classes: ${JSON.stringify(classes)} }`;
}

function readDocsAssets(folder: string): Record<string, string> {
  // Not every version of Swagger UI has each of them.
  const present = ASSETS.filter((name) => existsSync(join(folder, name)));
  return Object.fromEntries(present.map((name) => [name, readFileSync(join(folder, name), 'base64')]));
}
