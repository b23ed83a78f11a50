import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findUp, readNearestManifest, realPath } from '../../core/finder/files';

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
