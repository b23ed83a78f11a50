import { startNode } from '../../support/child';
import { typeScriptProject } from '../../support/cli';
import type { Files } from '../../support/project';

const tsconfig = (options: object = {}) =>
  JSON.stringify({
    compilerOptions: { target: 'ES2022', experimentalDecorators: true, emitDecoratorMetadata: true, ...options },
  });

const main = (source = "'src/controllers'", before = '') => `import { discoverControllers } from 'routemark';
${before}
discoverControllers(${source})
  .then((app) => app.fetch(new Request('http://localhost/?n=1')))
  .then((response) => response.text())
  .then(console.log, (error) => console.log(error.message));`;

const controller = (result: string, before = '') => `import { Get, QueryParam } from 'routemark';
${before}
export class Answer {
  @Get('/') show(@QueryParam('n') n: number) { return ${result}; }
}`;

/** What a bundle prints in its project. `options` is code for those of esbuild. */
async function run(files: Files, options = '', ...nodeFlags: string[]): Promise<string> {
  const script = `import { build } from 'esbuild';
    import { routemark } from 'routemark/esbuild';
    await build({ entryPoints: ['src/main.ts'], outdir: 'build', bundle: true, platform: 'node', plugins: [routemark()], ${options} });`;
  const cwd = typeScriptProject({ 'src/main.ts': main(), 'build.mjs': script, ...files }, ['@swc/core', 'esbuild']);
  expect((await startNode(['build.mjs'], cwd).exited).stderr).toBe('');
  const { stdout, stderr } = await startNode([...nodeFlags, 'build/main.js'], cwd).exited;
  expect(stderr).toBe('');
  return stdout.trim();
}

test("follows esbuild's tsconfig, alias, globs of entries and assets", async () => {
  const files = {
    'tsconfig.json': '{}',
    'tsconfig.server.json': tsconfig({ paths: { '@/*': ['./src/*'] } }),
    'src/main.ts': main('folder', "import { folder } from '@/options';"),
    'src/options.ts': "import { name } from 'places';\nexport const folder = 'src/' + name;",
    'src/places.ts': "export const name = 'api';",
    'src/api/a.ts': controller('[n + 1, typeof level]', "import level from '../level.map';"),
    'src/level.map': '#..#',
  };
  const options = `tsconfig: 'tsconfig.server.json', alias: { places: './src/places.ts' },
    entryPoints: ['src/ma*.ts'], loader: { '.map': 'file' }`;
  expect(await run(files, options)).toBe('[2,"string"]');
});

test.each([
  ['a tsconfig that preserves it', { jsx: 'preserve', jsxImportSource: 'tags' }, ''],
  ["esbuild's options", {}, "jsx: 'automatic', jsxImportSource: 'tags'"],
])('compiles JSX by %s', async (_, compilerOptions, options) => {
  const files = {
    'tsconfig.json': tsconfig(compilerOptions),
    'node_modules/tags/jsx-runtime.js': 'exports.jsx = (tag) => tag;',
    'src/view.jsx': "import { basename } from 'node:path';\nexport const view = [<i />, basename(__dirname)];",
    'src/controllers/a.tsx': controller('[<b />, ...view]', "import { view } from '../view';"),
  };
  expect(await run(files, options)).toBe('["b","i","src"]');
});

test.each(['commonjs', 'module'])("runs entities that import each other, with Nest's tsconfig, as %s", async (type) => {
  const entity = (name: string, other: string) => `import { ${other} } from 'src/${other}';
    import { Related } from 'src/related';
    const Relation = (target: () => unknown) => (prototype: any, key: string) => void (prototype.target = target);
    export class ${name} { @Relation(() => ${other}) other!: ${other}; @Relation(() => ${other}) wrapped!: Related<${other}>; }`;
  const files = {
    'package.json': JSON.stringify({ type }),
    'build/package.json': '{}',
    'tsconfig.json': tsconfig({ target: 'ES2021', module: 'commonjs', outDir: './dist', baseUrl: './' }),
    'tsconfig.build.json': '{ "extends": "./tsconfig.json", "exclude": ["test", "dist"] }',
    'dist/controllers/a.js': 'throw new Error("stale");',
    'src/related.ts': 'export type Related<T> = T;\nexport const version = 1;',
    'src/Author.ts': entity('Author', 'Book'),
    'src/Book.ts': entity('Book', 'Author'),
    'src/controllers/a.ts': controller('[(new Book() as any).target().name]', "import { Book } from 'src/Book';"),
  };
  expect(await run(files)).toBe('["Author"]');
});

test.each([[[]], [['--enable-source-maps']]])(
  'in its project, a fault names the real files, with %j',
  async (flags) => {
    const files = { 'src/controllers/a.ts': controller('1'), 'src/controllers/b.ts': controller('2') };
    expect(await run(files, '', ...flags)).toMatch(/[ (]src\/controllers\/a.ts:4.*\n.*[ (]src\/controllers\/b.ts:4/);
  },
);

test.each([
  ['', '["source","installed"]'],
  ["alias: { '#rate': './src/other.ts' }", '["other","installed"]'],
])(
  'customConditions select sources, but not in an installed package, with the options {%s}',
  async (options, reply) => {
    const exports = { source: './src/rate.ts', default: './built.js' };
    const files = {
      'package.json': JSON.stringify({ imports: { '#rate': exports } }),
      'tsconfig.json': tsconfig({ customConditions: ['source'] }),
      'built.js': "exports.rate = 'stale';",
      'src/rate.ts': "export const rate = 'source';",
      'src/other.ts': "export const rate = 'other';",
      'node_modules/tax/package.json': JSON.stringify({ exports }),
      'node_modules/tax/built.js': "exports.tax = 'installed';",
      'src/controllers/a.ts': controller('[rate, tax]', "import { rate } from '#rate';\nimport { tax } from 'tax';"),
    };
    expect(await run(files, options)).toBe(reply);
  },
);

test("a library with copies of its own gets the app's routemark and tsyringe", async () => {
  const files = {
    'src/main.ts': main("'libs/shop/src'"),
    'libs/shop/node_modules/routemark/index.js': "throw new Error('second routemark');",
    'libs/shop/node_modules/tsyringe/index.js': "throw new Error('second tsyringe');",
    'libs/shop/src/a.ts': controller('typeof container', "import { container } from 'tsyringe';"),
  };
  expect(await run(files)).toBe('object');
});

test("Node's stack traces name the real files", async () => {
  const files = {
    'src/main.ts': "console.log(new Error().stack!.replace(process.cwd(), '').replaceAll('\\\\', '/'));",
  };
  expect(await run(files, '', '--enable-source-maps')).toContain('(/src/main.ts:1:');
});
