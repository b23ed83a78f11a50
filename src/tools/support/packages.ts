import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { canResolve, findUp, readNearestManifest, realPath } from '../../core/finder/files';
import { RouterError } from '../../engine/errors/router-error';

const ADDON_LOADER = /^(?:bindings|node-gyp-build.*|prebuild-install|(?:@mapbox\/)?node-pre-gyp)$/;
/** A package that holds the binary of one platform. */
const PLATFORM_PACKAGE = /(?:linux(?:musl)?|darwin|win32)-(?:x64|arm64)/;

/** `a` of `a/b`, and `@a/b` of `@a/b/c`. */
export function readPackageName(specifier: string): string {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}

export function findPackage(name: string, from: string): string | undefined {
  const manifest = findUp(from, join('node_modules', name, 'package.json'));
  return manifest && realPath(dirname(manifest));
}

/** Such a package finds its binary from its own folder, so its JavaScript cannot be bundled either. */
export function isNativeAddon(folder: string): boolean {
  const { main, gypfile, napi, dependencies, optionalDependencies } = readNearestManifest(folder);
  return (
    Boolean(gypfile ?? napi) ||
    String(main).endsWith('.node') ||
    existsSync(join(folder, 'binding.gyp')) ||
    Object.keys(dependencies ?? {}).some((name) => ADDON_LOADER.test(name)) ||
    Object.keys(optionalDependencies ?? {}).some((name) => PLATFORM_PACKAGE.test(name))
  );
}

/** The `require` of the first folder that has the package. A linked routemark does not see those of its project. */
export function findPeer(name: string, folders: readonly string[]): NodeJS.Require | undefined {
  return folders.map((folder) => createRequire(join(folder, 'index.js'))).find((each) => canResolve(each, name));
}

/** @param missing the message, if it is not there or fails to load */
export function requirePeer<Peer>(name: string, folders: readonly string[], missing: string): Peer {
  try {
    return (findPeer(name, folders) ?? createRequire(__filename))(name) as Peer;
  } catch (cause) {
    throw new RouterError('ERR_LOAD', missing, { cause });
  }
}
