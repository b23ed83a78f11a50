import { isAbsolute, relative, resolve } from 'node:path';
import { withSlashes } from '../../engine/support/paths';

/** What routemark/esbuild has put into a bundle. Names are paths from the project's folder, with forward slashes. */
export interface Bundle {
  /** The file that runs. */
  readonly file: string;
  /** Its folder, which stands for the project's. */
  readonly root: string;
  /** The name and version in the project's package.json. */
  readonly manifest: { readonly name?: unknown; readonly version?: unknown };
  /** The folders of which `files` names every module, at any depth. */
  readonly folders: readonly string[];
  readonly files: Readonly<Record<string, BundledFile>>;
  /** The project's own modules, embedded or imported. */
  readonly sources: readonly string[];
  /** The content of the route cache, as JSON. */
  readonly routeCache?: string;
  /** The files of Swagger UI, in base64. */
  readonly docsAssets?: Readonly<Record<string, string>>;
}

/** Empty for a module that lies in a listed folder and was left out. */
export interface BundledFile {
  readonly load?: () => Promise<unknown>;
  /** The classes that a module declares. */
  readonly classes?: readonly string[];
  /** The bytes of a JSON file, in base64. */
  readonly data?: string;
}

// esbuild binds this name. A property of globalThis would mix up two bundles in one process.
declare const __routemarkBundle: Bundle | undefined;

export const bundle = typeof __routemarkBundle === 'undefined' ? undefined : settleNames(__routemarkBundle);

/** From `/app`, `../../shared` and `../shared` are one folder. Each name gets the spelling that a path leads to. */
function settleNames(given: Bundle): Bundle {
  const settle = (name: string): string =>
    name.startsWith('..') ? toBundleName(given.root, resolve(given.root, name)) : name;
  const files = Object.fromEntries(Object.entries(given.files).map(([name, file]) => [settle(name), file]));
  return { ...given, files, folders: given.folders.map(settle), sources: given.sources.map(settle) };
}

export function toBundleName(root: string, path: string): string {
  const name = relative(root, path);
  return isAbsolute(name) ? name : withSlashes(name);
}
