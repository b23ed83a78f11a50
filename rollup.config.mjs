// Joins what tsc has written into a few files. Each module is in one file only, so the entry points share all state.
import { readFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { dts } from 'rollup-plugin-dts';

const COMPILED = resolve('.cache/build');
/** Each file of the build that is found by its path, and the module that it is made from. */
const PUBLIC_ENTRIES = {
  index: 'index',
  'esbuild/index': 'tools/build/index',
  'openapi/index': 'tools/openapi/index',
  'otel/index': 'tools/otel/index',
  'register/index': 'tools/register/index',
};
/** For Node and the command. */
const PATH_ENTRIES = {
  'register/hooks': 'tools/register/hooks',
  'cli/bin': 'tools/cli/bin',
  'cli/main': 'tools/cli/main',
};
/** For the soak and the tests. They are not published. */
const PRIVATE_ENTRIES = {
  'http/limits': 'engine/http/limits',
  'models/limits': 'features/models/limits',
  'routing/matcher/scan': 'core/table/matcher/scan',
};
/** These must load quickly, and without tsyringe. */
const LIGHT_MODULES = ['tools/register/index', 'tools/cli/main', 'tools/cli/commands/init', 'engine/support/source'];
const OWN_MANIFEST = /require\('(?:\.\.\/)+package\.json'\)/g;
const LAZY_REQUIRE = /require\('(\.[^']*(?<!\.json))'\)/g;

const toFile = (name, ending = '.js') => join(COMPILED, name + ending);
const toName = (file) => relative(COMPILED, file).replaceAll(sep, '/').replace(/\.js$/, '');
const isPackage = (id) => !id.startsWith('.') && !isAbsolute(id);

/** A file that is required inside a function stays a file of its own, and loads on first use. */
const lazyFiles = {
  name: 'lazy-files',
  async transform(code, id) {
    const references = new Map();
    for (const [, path] of code.matchAll(LAZY_REQUIRE)) {
      const found = (await this.resolve(path, id)) ?? (await this.resolve(`${path}/index`, id));
      references.set(path, this.emitFile({ type: 'chunk', id: found.id }));
    }
    const replace = (_, path) => `require(import.meta.ROLLUP_FILE_URL_${references.get(path)})`;
    // No line moves, so the map still holds.
    return {
      code: code.replace(LAZY_REQUIRE, replace).replace(OWN_MANIFEST, "require('../../package.json')"),
      map: null,
    };
  },
  resolveFileUrl: ({ relativePath }) => `'${relativePath.startsWith('.') ? '' : './'}${relativePath}'`,
};

/** Says where each part of a file comes from: by a comment for readers, and by a source map for coverage. */
const origins = {
  name: 'origins',
  load(id) {
    const code = readFileSync(id, 'utf8').replace(/^\/\/# sourceMappingURL=.*/m, '');
    const map = JSON.parse(readFileSync(`${id}.map`, 'utf8'));
    if (code.startsWith('#!')) return { code, map };
    // Each semicolon moves the map down by one of the two lines that are added.
    return { code: `// ---- src/${toName(id)}.ts\n\n${code}`, map: { ...map, mappings: `;;${map.mappings}` } };
  },
};

/** One character beyond ASCII makes Node decode a whole file slowly, and keep it at two bytes a character. */
const asciiOnly = {
  name: 'ascii-only',
  renderChunk(code) {
    const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
    // No line moves, so the map still holds.
    return { code: code.replace(/[\u0080-\uffff]/g, escape), map: null };
  },
};

function listReachable(names, getModuleInfo) {
  const reached = new Set(names.map((name) => toFile(name)));
  // The loop also visits the files that it adds.
  for (const id of reached) for (const imported of getModuleInfo(id)?.importedIds ?? []) reached.add(imported);
  return reached;
}

let reachable;

/** What the main entry loads: what it shares with the light modules, what serves a request, and what makes an app. */
function chooseChunk(id, { getModuleInfo }) {
  reachable ??= {
    light: listReachable(LIGHT_MODULES, getModuleInfo),
    serving: listReachable(['core/app/app'], getModuleInfo),
    // An unpublished entry must hold no code that a published file needs.
    main: listReachable(['index', ...Object.values(PRIVATE_ENTRIES)], getModuleInfo),
  };
  if (!reachable.main.has(id) || id === toFile('index')) return undefined;
  if (reachable.light.has(id)) return 'support/shared';
  return reachable.serving.has(id) ? 'app/app' : 'app/create-app';
}

/** A chunk lies in a folder that is named after its room, one level down, where `__dirname` expects it. */
function nameChunk({ name, facadeModuleId, moduleIds }) {
  if (name.includes('/')) return `${name}.js`;
  const [side, room] = toName(facadeModuleId ?? moduleIds.at(-1)).split('/');
  return `${side === 'lints' ? side : room}/${name}.js`;
}

const code = {
  input: Object.fromEntries(
    Object.entries({ ...PUBLIC_ENTRIES, ...PATH_ENTRIES, ...PRIVATE_ENTRIES }).map(([name, from]) => [
      name,
      toFile(from),
    ]),
  ),
  external: isPackage,
  treeshake: false,
  plugins: [origins, lazyFiles, asciiOnly],
  output: {
    dir: 'dist',
    format: 'cjs',
    esModule: true,
    exports: 'named',
    generatedCode: { preset: 'es2015', symbols: false },
    hoistTransitiveImports: false,
    manualChunks: chooseChunk,
    chunkFileNames: nameChunk,
    // The maps are not published, as the files are readable.
    sourcemap: 'hidden',
  },
};

/** Within one file no module can be augmented, so route/ imports the types that http/ would merge into it. */
const httpTypes = {
  name: 'http-types',
  load(id) {
    const text = readFileSync(id, 'utf8');
    return text
      .replace(/^declare module '\.\.\/route\/handler' \{\s*([^]*?)^\}/m, 'export $1')
      .replace(/^export interface HttpTypes \{\s*\}/m, "import type { HttpTypes } from '../http/chain';");
  },
};

/**
 * types.d.ts exports what the modules export, and index.d.ts lists what is public. An alias that its module keeps to
 * itself stays unexported: TypeScript then spells it out in a user's declarations, where it could not name it.
 */
const publicList = {
  name: 'public-list',
  generateBundle(_, bundle) {
    const types = bundle['types.d.ts'];
    const modules = [...this.getModuleIds()].filter((id) => isAbsolute(id)).map((id) => readFileSync(id, 'utf8'));
    const listNames = (text, pattern) => [...text.matchAll(pattern)].map(([, name]) => name);
    const localAliases = new Set(listNames(modules.join('\n'), /^type (\w+)/gm));
    const declared = new Set(listNames(types.code, /^(?:declare (?:abstract )?\w+|interface|type) ([\w$]+)/gm));
    const exported = [...declared].filter((name) => !localAliases.has(name));
    types.code = `${types.code.replace(/^export (?:type )?\{.*\};$/gm, '')}export { ${exported.join(', ')} };\n`;
    const lists = readFileSync(toFile('index', '.d.ts'), 'utf8').match(/^export .* from /gm);
    const source = lists.map((list) => `${list}'./types.js';\n`).join('');
    this.emitFile({ type: 'asset', fileName: 'index.d.ts', source });
  },
};

/** A class or a symbol has one identity, so the other entry points import what lies outside their folder. */
function isShared(id, importer, entry) {
  return importer !== undefined && dirname(resolve(dirname(importer), id)) !== dirname(entry);
}

const types = Object.entries(PUBLIC_ENTRIES).map(([name, from]) => {
  const input = toFile(from, '.d.ts');
  if (name === 'index') {
    return { input, external: isPackage, plugins: [httpTypes, dts(), publicList], output: { file: 'dist/types.d.ts' } };
  }
  return {
    input,
    external: (id, importer) => isPackage(id) || isShared(id, importer, input),
    plugins: [dts()],
    // routemark/register exports nothing.
    onwarn: (warning, warn) => warning.code !== 'EMPTY_BUNDLE' && warn(warning),
    output: {
      file: `dist/${name}.d.ts`,
      paths: (id) => (isPackage(id) ? id : '../types.js'),
    },
  };
});

export default [code, ...types];
