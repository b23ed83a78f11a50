import { buildSync } from 'esbuild';
import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { installed, ROOT, startNode } from '../../support/child';
import { controller, type Files } from '../../support/project';

const MAIN = `require('routemark').discoverControllers(process.argv[2] ?? 'src/controllers').then(
  async (app) => console.log(await (await app.fetch(new Request('http://localhost/'))).text()),
  (error) => console.log(error.message),
);`;
const OPTIONS = { rootDir: 'src', outDir: 'dist', experimentalDecorators: true };
const BIN = join(ROOT, 'dist/cli/bin.js');

const json = JSON.stringify;
const built = (reply: string) => `class Home { show() { return '${reply}'; } }
  require('routemark').Get('/')(Home.prototype, 'show', Object.getOwnPropertyDescriptor(Home.prototype, 'show'));
  exports.Home = Home;`;

async function run(cwd: string, ...args: string[]): Promise<string> {
  const { stdout, stderr } = await startNode(args, cwd).exited;
  return (stdout + stderr).trim();
}

describe('a tsconfig of references only', () => {
  const references = ['./tsconfig.spec.json', './web', './gone', './tsconfig.json', './tsconfig.app.json'];
  const folder = installed(
    {
      'tsconfig.json': json({ files: [], references: references.map((path) => ({ path })) }),
      'tsconfig.spec.json': json({ compilerOptions: { outDir: 'out' }, include: ['src/**/*.spec.ts'] }),
      'tsconfig.app.json': json({ compilerOptions: OPTIONS, include: ['src/**/*.ts'] }),
      'web/tsconfig.json': json({ compilerOptions: { outDir: 'dist' } }),
      'web/dist/controllers/home.js': built('web'),
      'src/main.ts': MAIN,
      'src/controllers/home.ts': `import { Get, QueryParam } from 'routemark';
        export class Home { @Get('/') show(@QueryParam('name') name: string = 'source') { return name; } }`,
      'dist/main.js': MAIN,
      'dist/controllers/home.js': built('build'),
      'start.js': MAIN,
    },
    ['@swc/core'],
  );

  test.each(['dist/main.js', 'start.js'])('%s runs the build of the one that has the path', async (entry) => {
    expect(await run(folder, entry)).toBe('build');
  });

  test('routemark/register takes the options of the one that has the file', async () => {
    expect(await run(folder, '--import', 'routemark/register', 'src/main.ts')).toBe('source');
  });

  test('an error names the paths and tsconfigs', async () => {
    const message = await run(folder, 'dist/main.js', 'src/missing');
    expect(message).toContain(`looked at ${join(folder, 'dist/missing')}`);
    expect(message).toContain(`followed ${join(folder, 'tsconfig.app.json')}`);
    expect(message).toContain(`passed over ${join(folder, 'web/tsconfig.json')}`);
  });
});

test.each([OPTIONS, { outDir: 'dist' }])('a release below a tsconfig with %j runs its own build', async (options) => {
  const folder = installed({
    'tsconfig.json': json({ compilerOptions: options }),
    'dist/controllers/home.js': built('repository'),
    'release/dist/main.js': MAIN,
    'release/dist/controllers/home.js': built('release'),
  });
  expect(await run(join(folder, 'release'), 'dist/main.js')).toBe('release');
});

describe('a build beside its sources', () => {
  const create = (more: Files = {}) =>
    installed({
      'tsconfig.json': json({ compilerOptions: OPTIONS }),
      'src/controllers/home.ts': controller('Home', '/'),
      'dist/main.js': MAIN,
      'dist/controllers/home.js': built('build'),
      ...more,
    });

  test('runs in silence if it is fresh, though it leaves a source out', async () => {
    expect(await run(create({ 'src/controllers/mock.ts': '' }), 'dist/main.js')).toBe('build');
  });

  test('is warned of if a source is newer', async () => {
    const folder = create();
    utimesSync(join(folder, 'dist/controllers/home.js'), 1000, 1000);
    expect(await run(folder, 'dist/main.js')).toMatch(/^build\n.*WARN_STALE_BUILD.*src\/controllers\/home.ts is newer/);
  });

  test('is warned of if a source was deleted', async () => {
    const printed = await run(create({ 'dist/controllers/old.js': '' }), 'dist/main.js');
    expect(printed).toMatch(/^build\n.*WARN_STALE_BUILD.*dist\/controllers\/old.js has no source/);
  });

  test('is named when it has no controller', async () => {
    const folder = create({ 'dist/controllers/home.js': '' });
    const message = await run(folder, 'dist/main.js');
    expect(message).toContain(`looked at ${join(folder, 'dist/controllers')}`);
    expect(message).toContain(`followed ${join(folder, 'tsconfig.json')}`);
  });
});

describe.each(['cjs', 'esm'] as const)('a plain %s bundle', (format) => {
  function runBundle(contents: string, files: Files): Promise<string> {
    const packages = ['class-transformer', 'swagger-ui-dist'];
    const folder = installed({ 'tsconfig.json': json({ compilerOptions: OPTIONS }), ...files }, packages);
    const outfile = join(folder, format === 'esm' ? 'dist/bundle.mjs' : 'dist/bundle.cjs');
    const js = "import { createRequire as create } from 'node:module'; const require = create(import.meta.url);";
    buildSync({
      stdin: { contents, resolveDir: folder },
      banner: format === 'esm' ? { js } : {},
      outfile,
      format,
      bundle: true,
      platform: 'node',
      external: ['express', 'ws', 'class-validator'],
      logLevel: 'error',
    });
    return run(folder, outfile);
  }
  const PAGES = MAIN.replace(/discoverControllers\(.*?\)/, "createApp({ pages: 'src/pages' })");

  test.each<[string, string, Files, RegExp]>([
    ['a build', MAIN, { 'dist/controllers/home.js': built('build') }, /second copy of routemark/],
    ['sources', MAIN, { 'src/controllers/home.ts': controller('Home', '/') }, /Cannot load a file/],
    ['nothing', MAIN, {}, /Cannot find "src\/controllers"/],
    [
      'a page with a model',
      PAGES,
      { 'dist/pages/index.js': "require('class-transformer'); module.exports = () => 'page';" },
      /second copy of class-transformer/,
    ],
  ])('that finds %s in its folder names routemark build', async (_, main, files, problem) => {
    const message = await runBundle(main, files);
    expect(message).toMatch(problem);
    expect(message).toContain('routemark build');
  });

  test('loads a file that needs no second copy', async () => {
    expect(await runBundle(PAGES, { 'dist/pages/index.js': "module.exports = () => 'page';" })).toBe('page');
  });

  test('serves the docs', async () => {
    const main = `require('routemark').createApp().then(async (app) => {
      require('routemark/openapi').serveDocs(app);
      console.log((await app.fetch(new Request('http://localhost/docs/swagger-ui.css', { method: 'HEAD' }))).status);
    });`;
    expect(await runBundle(main, {})).toBe('200');
  });
});

describe('without the peers, as Yarn installs it', () => {
  const hide = (names: string) => `const Module = require('node:module');
    const resolve = Module._resolveFilename;
    Module._resolveFilename = function (name, ...rest) {
      if (!/^(${names})/.test(name)) return resolve.call(this, name, ...rest);
      throw Object.assign(new Error("Cannot find module '" + name + "'"), { code: 'MODULE_NOT_FOUND' });
    };`;
  const ADVICE = 'yarn add tsyringe class-transformer';

  test('init runs, and it and the other commands say what to add', async () => {
    const folder = installed(
      { 'package.json': '{}', 'yarn.lock': '', 'hide.js': hide('tsyringe|class-transformer') },
      [],
    );
    expect(await run(folder, '-r', './hide.js', BIN, 'init')).toContain(ADVICE);
    expect(await run(folder, '-r', './hide.js', BIN, 'routes', 'src/app.ts')).toContain(ADVICE);
  });

  test('an app that sends an instance says what to add', async () => {
    const folder = installed({
      'hide.js': hide('class-transformer'),
      'main.js': MAIN,
      'src/controllers/home.js': built('').replace("''", 'new (class User {})()'),
    });
    expect(await run(folder, '-r', './hide.js', 'main.js')).toContain(ADVICE);
  });
});

describe('in a monorepo', () => {
  const files = {
    'apps/api/package.json': '{}',
    'apps/api/src/controllers/a.js': "require('words');",
    'node_modules/words/package.json': '{"main":"dist/index.js"}',
    'main.js':
      "require('routemark').discoverControllers(process.argv[2]).catch((error) => console.log(error.message));",
  };
  const readFault = async (path: string) => (await startNode(['main.js', path], installed(files)).exited).stdout;

  test('a start from the top names the folder that has the path', async () => {
    expect(await readFault('src/controllers')).toContain('apps/api has that path. Start the app there');
  });

  test('a package without its build is to be built, not excluded', async () => {
    expect(await readFault('apps/api/src/controllers')).toContain('If it is a package of your workspace, build it.');
  });
});

describe('a build without rootDir', () => {
  const build = { 'dist/main.js': MAIN, 'dist/home/home.controller.js': built('build') };
  const tsconfig = { 'tsconfig.json': json({ compilerOptions: { outDir: 'dist' } }) };
  const sources = (root: string): Files => ({
    [`${root}/main.ts`]: MAIN,
    [`${root}/home/home.controller.ts`]: controller('Home', '/'),
  });

  test.each<[string, string, Files]>([
    ['beside its sources', 'src', { ...tsconfig, ...sources('src') }],
    ['beside sources of another name', 'server', { ...tsconfig, ...sources('server') }],
    ['without its sources', 'src', tsconfig],
    ['on its own', 'src', {}],
  ])('is found from the root of the sources, %s', async (_, root, files) => {
    expect(await run(installed({ ...files, ...build }), 'dist/main.js', `${root}/**/*.controller.ts`)).toBe('build');
  });

  test('does not stand for a folder that is missing', async () => {
    expect(await run(installed({ ...tsconfig, ...build }), 'dist/main.js', 'gone')).toContain('Cannot find "gone"');
  });
});

test('discovery takes a folder that it may not read as the top', async () => {
  const folder = installed({ 'package.json': '{}', 'dist/main.js': MAIN, 'dist/controllers/home.js': built('build') });
  const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
  const allowed = [folder, ROOT].map((each) => `--allow-fs-read=${join(each, '*')}`);
  const { stdout } = await startNode([flag, ...allowed, 'dist/main.js'], folder).exited;
  expect(stdout.trim()).toBe('build');
});
