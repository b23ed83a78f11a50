import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { BuildOptions, BuildResult, OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from 'esbuild';
import { findUp, isInside, readNearestManifest, realPath, tryStat } from '../../core/finder/files';
import { findFiles } from '../../core/finder/find-files';
import { RouterError } from '../../engine/errors/router-error';
import { toList } from '../../engine/support/lists';
import { IN_PACKAGE, TYPESCRIPT_FILE } from '../../engine/support/paths';
import { getMessage } from '../../engine/support/thrown';
import { isString } from '../../engine/support/type-guards';
import { toBundleName } from '../../features/bundle/bundle';
import { resolveSourceFile } from '../../features/imports/module-resolution';
import { resolveImport } from '../register/tsconfig';
import { findPackage, isNativeAddon, readPackageName } from '../support/packages';
import { writeBundleModule } from './bundle-module';
import { Contents, openProject } from './contents';
import { embedHiddenRequires, LIBRARIES_CODE } from './hidden-requires';
import { readProjectCode } from './project-code';
import { warnOfStalePackages } from './stale-packages';
import { keepCommentsAscii } from './syntax';
import { createToolchain, followCustomConditions, type Toolchain } from './toolchain';

/** What a build has done, for the command to print. */
export interface Report {
  readonly embedded: Set<string>;
  readonly nativeAddons: Set<string>;
  hasDocs: boolean;
}

const BUNDLE_MODULE = 'routemark:bundle';
const LIBRARIES_MODULE = 'routemark:libraries';
/** They keep what decorators have said, so an app can have only one of each. */
const SHARED_PACKAGES = ['routemark', 'tsyringe'];
const OWN_FOLDER = dirname(findUp(__dirname, 'package.json')!);
/** CommonJS packages require Node's own modules, and an ES module has no `require` to do it with. */
const REQUIRE_BANNER =
  // Under its older compatibility dates, workerd gives a module no URL.
  "import.meta.url ??= 'file:///bundle/main.mjs'; " +
  "import { createRequire as __routemarkRequire } from 'node:module'; const require = __routemarkRequire(import.meta.url);";

export function createPlugin(include: readonly string[], report?: Report, routeCache?: string): Plugin {
  return { name: 'routemark', setup: (build) => setUp(build, include, report, routeCache) };
}

function setUp(build: PluginBuild, include: readonly string[], report?: Report, routeCache?: string): void {
  const options = build.initialOptions;
  const root = realPath(options.absWorkingDir ?? process.cwd());
  const isEsm = options.format === 'esm';
  const entries = listEntries(options, root);
  const toolchain = createToolchain(build, root);
  const nativeAddons = report?.nativeAddons ?? new Set<string>();
  applyOptions(options, isEsm);

  build.onResolve({ filter: /^routemark:(?:bundle|libraries)$/ }, ({ path }) => ({ path, namespace: 'routemark' }));
  build.onResolve({ filter: /^routemark\/register$/ }, ({ path }) => ({ path, namespace: 'routemark' }));
  build.onLoad({ filter: /^/, namespace: 'routemark' }, async ({ path }) => {
    if (path === LIBRARIES_MODULE) {
      return { contents: LIBRARIES_CODE, resolveDir: findPackage('class-transformer', root) ? root : OWN_FOLDER };
    }
    // All is compiled already, so routemark/register has nothing to do.
    if (path !== BUNDLE_MODULE) return { contents: '' };
    try {
      const contents = new Contents(root, entries, include, toolchain);
      await contents.read();
      const docsFolder = contents.servesDocs ? findPackage('swagger-ui-dist', root) : undefined;
      for (const file of contents.embedded) report?.embedded.add(file);
      if (report) report.hasDocs = docsFolder !== undefined;
      const listed = [...contents.folders.values()].flat();
      return {
        contents: writeBundleModule(root, contents, docsFolder, isEsm, routeCache),
        resolveDir: OWN_FOLDER,
        warnings: [...contents.warnings, ...checkPackages(contents, root, options)].map((text) => ({ text })),
        watchFiles: [...contents.sources, ...contents.embedded],
        watchDirs: [...contents.folders.keys(), ...listed.map((file) => dirname(file))],
      };
    } catch (error) {
      return { errors: [{ text: getMessage(error) }] };
    }
  });

  build.onLoad({ filter: /\.(?:[cm]?[jt]s|[jt]sx)$/, namespace: 'file' }, ({ path }) => {
    if (isInside(path, dirname(__dirname))) return { contents: readOwnCode(path), loader: 'js' };
    const isBuilt = IN_PACKAGE.test(path) && !TYPESCRIPT_FILE.test(path);
    if (isBuilt && path.endsWith('.jsx')) return undefined;
    try {
      const code = isBuilt
        ? undefined
        : readProjectCode(path, root, entries.includes(path), toolchain.findOptions(path));
      const text = code ?? readFileSync(path, 'utf8');
      const mended = embedHiddenRequires(text) ?? code;
      const contents = (isBuilt ? keepCommentsAscii(mended ?? text) : undefined) ?? mended;
      return contents === undefined ? undefined : { contents, loader: 'js' };
    } catch (error) {
      return { errors: [{ text: getMessage(error) }] };
    }
  });

  build.onResolve({ filter: /\.[cm]?jsx?$/, namespace: 'file' }, (args) => preferSource(args, toolchain));
  followCustomConditions(build, toolchain, entries);
  resolvePackages(build, [dirname(entries[0]!), root], nativeAddons);
  build.onEnd((result) => {
    if (result.errors.length > 0) return undefined;
    rebaseSourceMaps(result, root);
    const addons = [...nativeAddons].map((name) => ({
      text: `${name} is a native addon, so it stays external. Install it beside the bundle.`,
    }));
    return { warnings: [...addons, ...warnOfStalePackages(result.metafile!, root, OWN_FOLDER)] };
  });
}

/** What stands before an arrow function that is a local constant or a property, in the layout of our build. */
const BEFORE_LOCAL_FUNCTION = /^ +(?:const \w+ =|\w+:) (?=(?:async )?\([^()]*\) =>)/gm;

/**
 * One of routemark's own files, as it goes into a bundle. `keepNames` would define the name of each local function
 * anew whenever it is made, in each request too. It leaves alone a function that is the result of a condition.
 */
function readOwnCode(file: string): string {
  return readFileSync(file, 'utf8').replace(BEFORE_LOCAL_FUNCTION, '$&0 ? 0 : ');
}

/** esbuild takes a `guard.js` that an earlier tsc has left beside `guard.ts`. TypeScript means the source. */
function preferSource({ path, importer }: OnResolveArgs, toolchain: Toolchain): OnResolveResult | undefined {
  const file = resolveImport(path, importer, toolchain.findOptions(importer));
  if (!file || !TYPESCRIPT_FILE.test(file)) return undefined;
  return tryStat(file.replace(/tsx?$/, 'js')) ? { path: realPath(file) } : undefined;
}

/** Names the sources from the project's folder, and that folder apart, as the bundle may be moved away from it. */
function rebaseSourceMaps({ metafile, outputFiles }: BuildResult, root: string): void {
  const toUrl = (from: string, path: string): string => toBundleName(from, path).replace(/[%#?]/g, encodeURIComponent);
  for (const [name, { inputs }] of Object.entries(metafile!.outputs)) {
    // An asset may end in .map too. It is the copy of an input.
    if (!name.endsWith('.map') || Object.keys(inputs).length > 0) continue;
    const file = resolve(root, name);
    const inMemory = outputFiles?.find(({ path }) => path === file);
    const map = JSON.parse(inMemory?.text ?? readFileSync(file, 'utf8')) as { sources: string[]; sourceRoot?: string };
    map.sources = map.sources.map((source) => toUrl(root, resolve(dirname(file), decodeURIComponent(source))));
    map.sourceRoot ??= `${toUrl(dirname(file), root) || '.'}/`;
    if (inMemory) inMemory.contents = Buffer.from(JSON.stringify(map));
    else writeFileSync(file, JSON.stringify(map));
  }
}

/** What the app would find out only when it runs. */
function checkPackages(contents: Contents, root: string, { external = [] }: BuildOptions): string[] {
  const problems: string[] = [];
  if (contents.servesDocs && !findPackage('swagger-ui-dist', root)) {
    problems.push('serveDocs needs swagger-ui-dist. Install it.');
  }
  if (contents.servesSockets && !findPackage('ws', root) && !external.includes('ws')) {
    problems.push('An @Upgrade route needs ws. Install it, and build again.');
  }
  if (contents.usesPinoTransport && !external.includes('pino')) {
    problems.push("pino's transports run files of their own, which a bundle lacks. Add --external pino.");
  }
  return problems;
}

function resolvePackages(build: PluginBuild, appFolders: readonly string[], nativeAddons: Set<string>): void {
  const { peerDependencies } = readNearestManifest(OWN_FOLDER) as { peerDependencies: object };
  const keepExternal = (name: string, path: string): OnResolveResult => {
    nativeAddons.add(name);
    return { path, external: true };
  };

  build.onResolve({ filter: /\.node$/ }, ({ path, resolveDir }) =>
    resolveSourceFile(resolve(resolveDir, path))?.endsWith('.node') ? keepExternal(path, path) : undefined,
  );
  build.onResolve({ filter: /^[@\w]/, namespace: 'file' }, (args: OnResolveArgs) => {
    const { path, importer, resolveDir, kind } = args;
    if (kind === 'entry-point') return undefined;
    // Its main file hides `require` from bundlers.
    if (path === 'jsonc-parser') return build.resolve('jsonc-parser/lib/esm/main.js', { kind, resolveDir });
    // @nestjs/mapped-types falls back on this file of versions before 0.3.2.
    if (path === 'class-transformer/storage') return { path, external: true };
    const name = readPackageName(path);
    // A linked routemark would otherwise bring a second copy of each peer.
    const isOwnPeer = isInside(importer, dirname(__dirname)) && Object.hasOwn(peerDependencies, name);
    // So would a package of the workspace that has copies of its own.
    const isShared = isOwnPeer || (SHARED_PACKAGES.includes(name) && !IN_PACKAGE.test(importer));
    const appFolder = isShared && appFolders.find((each) => findPackage(name, each));
    if (appFolder) return build.resolve(path, { kind, resolveDir: appFolder });
    const folder = findPackage(name, resolveDir);
    if (!folder && kind !== 'import-statement' && isOptionalPeer(name, importer)) return { path, external: true };
    return folder && isNativeAddon(folder) ? keepExternal(name, path) : undefined;
  });
}

/** Nest, which @nestjs/swagger imports, requires its optional peers where esbuild sees no `try`. */
function isOptionalPeer(name: string, importer: string): boolean {
  const { peerDependenciesMeta = {} } = readNearestManifest(dirname(importer));
  return (
    IN_PACKAGE.test(importer) &&
    (peerDependenciesMeta as Record<string, { optional?: boolean }>)[name]?.optional === true
  );
}

function listEntries({ entryPoints = [] }: BuildOptions, root: string): string[] {
  const given = Array.isArray(entryPoints) ? entryPoints : Object.values(entryPoints);
  const paths = given.map((entry) => (isString(entry) ? entry : entry.in));
  if (paths.length === 0) throw new RouterError('ERR_OPTION', 'routemark/esbuild needs the option entryPoints.');
  return paths.flatMap((path) => {
    const files = path.includes('*')
      ? findFiles(openProject(root), path).files
      : toList(resolveSourceFile(resolve(root, path)));
    if (files.length === 0) throw new RouterError('ERR_OPTION', `Cannot find the entry file "${path}".`);
    return files.map((file) => realPath(file));
  });
}

function applyOptions(options: BuildOptions, isEsm: boolean): void {
  const refuse = (fix: string): never => {
    throw new RouterError('ERR_OPTION', `routemark/esbuild makes one file for Node, with routemark in it. ${fix}`);
  };
  if (!options.bundle) refuse('Set bundle: true.');
  if (options.platform !== 'node') refuse("Set platform: 'node'.");
  if (options.splitting) refuse('Remove the option splitting.');
  if (options.packages === 'external' || options.external?.includes('routemark')) {
    refuse('Name the other packages in the option external.');
  }

  options.keepNames = true;
  options.metafile = true;
  options.sourcemap ??= true;
  options.inject = [BUNDLE_MODULE, LIBRARIES_MODULE, ...(options.inject ?? [])];
  // For packages. The project's own files are given their place one by one.
  const ownPlace: Record<string, string> = isEsm
    ? { __dirname: 'import.meta.dirname', __filename: 'import.meta.filename' }
    : {
        'import.meta.url': '__routemarkOwnUrl',
        'import.meta.dirname': '__dirname',
        'import.meta.filename': '__filename',
      };
  options.define = { ...ownPlace, ...options.define };
  const banner = options.banner?.js ?? '';
  if (isEsm && !banner.includes('createRequire')) {
    options.banner = { ...options.banner, js: [banner, REQUIRE_BANNER].filter(Boolean).join('\n') };
  }
}
