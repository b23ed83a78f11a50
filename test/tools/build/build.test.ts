import { cpSync, existsSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { startNode } from '../../support/child';
import { routemark, TSCONFIG, typeScriptProject } from '../../support/cli';
import { project, type Files } from '../../support/project';

const PACKAGES = ['@swc/core', 'esbuild', 'class-transformer', 'class-validator', 'swagger-ui-dist', 'ws'];
const ESM = { 'package.json': '{"type":"module"}' };

const controller = (name: string, path = name.toLowerCase()) => `import { Get } from 'routemark';

export class ${name} {
  @Get('/${path}')
  show() {
    return '${name}';
  }
}`;

/** A program that prints the paths of the app's routes, or its fault. */
const main = (app: string, before = '') => `import { ClassFinder, createApp, discoverControllers } from 'routemark';
import { dirname, join } from 'node:path';
${before}
${app}.then((app) => console.log(app.router.routes.map((route) => route.path).join(' ')), (error) => console.log(error.message));`;

/** Builds, and moves the bundle to an empty folder. */
async function build(files: Files, out = 'main.mjs', ...flags: string[]) {
  const cwd = typeScriptProject(files, PACKAGES);
  const built = await routemark(cwd, 'build', 'src/main.ts', '--out', `build/${out}`, ...flags);
  const moved = project({});
  if (built.status === 0) cpSync(join(cwd, 'build'), moved, { recursive: true });
  const run = async (env = {}, ...nodeFlags: string[]) => {
    const { stdout, stderr } = await startNode([...nodeFlags, join(moved, out)], project({}), env).exited;
    expect([built.status, stderr]).toEqual([0, '']);
    return stdout.trim();
  };
  return { ...built, cwd, moved, run };
}

test('finds what discovery finds, in its order, and runs no code to do so', async () => {
  const { stdout, stderr, cwd, moved, run } = await build({
    'tsconfig.json': TSCONFIG.replace('"types"', '"paths":{"@/*":["./src/*"]},"types"'),
    'src/main.ts': main(
      'createApp({ ...options, routes: ["config/routes.json", `${__dirname}/routes.ts`], cache: "cache.json" })',
      "import { options } from '@/options';\nrequire('node:fs').writeFileSync('ran', '');",
    ),
    'src/options.ts': `import path from 'node:path';
      import { Direct } from './direct';
      const API = path.join(__dirname, 'api');
      export const options = {
        controllers: ['src/controllers', Direct, { from: [API + '/*.controller.ts'], path: '/api' }],
        exclude: ['src/controllers/legacy'],
        pages: path.resolve(process.cwd(), 'src/pages'),
      };`,
    'src/direct.ts': controller('Direct'),
    'src/controllers/a-index.ts': "export { C } from './c';",
    'src/controllers/b.ts': controller('B'),
    'src/controllers/c.ts': controller('C'),
    'src/controllers/b.test.ts': "import 'not-installed';",
    'src/controllers/legacy/old.ts': "import 'not-installed';",
    'src/api/d.controller.ts': controller('D'),
    'src/api/script.ts': "import 'not-installed';",
    'src/pages/[[id]]/e.get.ts': "export default () => 'e';",
    'src/routes.ts': "export default (router: any) => router.get('/module', () => 'module');",
    'src/stats.ts': 'export class Stats { show() {} }',
    'config/routes.json': '{ "routes": [{ "path": "/json", "handler": "../src/stats#Stats::show" }] } // comment',
  });
  expect(stderr).toBe('');
  expect(stdout).toMatch(/^Wrote build\/main.mjs \(\d+ kB\) and its source map.\nEmbedded 8 files:\n/);
  expect(existsSync(join(cwd, 'ran'))).toBe(false);
  const unbundled = await startNode(['--import', 'routemark/register', 'src/main.ts'], cwd).exited;
  expect(unbundled.stdout).toContain(`\n${await run()}\n`);
  expect(await run()).toMatch('/module /b /c /direct /json');
  expect(existsSync(join(moved, 'cache.json'))).toBe(false);
});

test.each(['main.mjs', 'main.cjs'])('follows import.meta and ClassFinder into %s', async (out) => {
  const { stderr, run } = await build(
    {
      ...ESM,
      'src/main.ts': main(
        `new ClassFinder().find('src/c').then((classes) => discoverControllers([
          join(import.meta.dirname, 'a'), fileURLToPath(new URL('./b', import.meta.url)), join(__dirname, 'd'), ...classes,
        ]))`,
        "import { fileURLToPath } from 'node:url';\nconst __dirname = dirname(fileURLToPath(import.meta.url));",
      ),
      ...Object.fromEntries(['A', 'B', 'C', 'D'].map((name) => [`src/${name.toLowerCase()}/x.ts`, controller(name)])),
    },
    out,
  );
  expect(stderr).toMatch(/^routemark: Warning: src\/main.ts: only the running app knows .*classes.*\n.*--include.\n$/);
  expect(await run()).toBe('/a /b /d /c');
});

test('a path that was not embedded names --include, even if a part of it was', async () => {
  const files = {
    'src/main.ts': main('discoverControllers(process.env.FROM!)'),
    'src/all/a/a.ts': controller('A'),
    'src/all/b/b.ts': controller('B'),
    'src/all/b/c.ts': controller('C'),
    'src/other/d.ts': controller('D'),
  };
  const { stderr, run } = await build(files, 'main.cjs', '--include', 'src/all/a', '--include', 'src/all/b/b*');
  expect(stderr).toContain('only the running app knows the paths in process.env.FROM');
  expect(stderr).not.toContain('--include');
  expect(await run({ FROM: 'src/all/a' })).toBe('/a');
  expect(await run({ FROM: 'src/other' })).toContain('--include "src/other"');
  expect(await run({ FROM: 'src/all' })).toContain('--include "src/all"');
  expect(await run({ FROM: 'src/all/b' })).toContain('--include "src/all/b/c.ts"');
});

test('a package of the workspace is found from a bundle that lies near the root of the disk', async () => {
  const deep = `${'a/'.repeat(6)}app`;
  const cwd = typeScriptProject(
    {
      [`${deep}/main.ts`]: main(`discoverControllers('${'../'.repeat(7)}shared')`),
      'shared/a.ts': controller('A'),
    },
    PACKAGES,
  );
  const out = join(project({}), 'main.cjs');
  await routemark(join(cwd, deep), 'build', 'main.ts', '--out', out);
  expect((await startNode([out], cwd).exited).stdout).toBe('/a\n');
});

test('a fault shows the class, the source file and the line when minified', async () => {
  const { run } = await build(
    {
      'src/main.ts': main("discoverControllers('src/controllers')"),
      'src/controllers/a.ts': controller('First', 'same'),
      'src/controllers/b.ts': controller('Second', 'same'),
    },
    'main.mjs',
    '--minify',
  );
  for (const fault of [await run(), await run({}, '--enable-source-maps')]) {
    expect(fault).toMatch(/First.*src\/controllers\/a.ts:4\n.*Second.*src\/controllers\/b.ts:4/);
  }
});

test('models, sockets, top-level await and the docs work with no node_modules', async () => {
  const { stdout, run } = await build(
    {
      'package.json': '{"name":"shop","version":"1.2.3","type":"module"}',
      'src/main.ts': `import { discoverControllers } from 'routemark';
        import { serveDocs } from 'routemark/openapi';
        import { WebSocket } from 'ws';
        import { once } from 'node:events';
        const app = await discoverControllers('src/controllers');
        serveDocs(app);
        const { url } = await app.listen(0);
        const post = (body: string) => fetch(url + '/users', { method: 'POST', body, headers: { 'content-type': 'application/json' } });
        const script = await fetch(url + '/docs/swagger-ui-bundle.js');
        const document = await (await fetch(url + '/docs/openapi.json')).json();
        const [greeting] = await once(new WebSocket(url.replace('http', 'ws') + '/live'), 'message');
        console.log(JSON.stringify([
          await (await post('{"name":"Ada"}')).json(), (await post('{"name":1}')).status, String(greeting),
          script.headers.get('content-type'), (await script.text()).includes('SwaggerUIBundle'),
          document.info, Object.keys(document.components.schemas).includes('NewUser'),
        ]));
        await app.close();`,
      'src/controllers/users.ts': `import { Exclude } from 'class-transformer';
        import { IsString } from 'class-validator';
        import { Body, Post, Upgrade } from 'routemark';
        const secret = await Promise.resolve('secret');
        class NewUser { @IsString() name!: string }
        class User { name = ''; @Exclude() password = secret }
        export class Users {
          @Post('/users') create(@Body() user: NewUser) { return Object.assign(new User(), user); }
          @Upgrade('/live') live(socket: any) { socket.send('hello'); }
        }`,
    },
    'main.mjs',
    '--minify',
  );
  expect(stdout).toContain('Embedded 1 file and Swagger UI');
  const info = { title: 'shop', version: '1.2.3' };
  const type = 'text/javascript; charset=utf-8';
  expect(JSON.parse(await run())).toEqual([{ name: 'Ada' }, 422, 'hello', type, true, info, true]);
});

test.each([
  ['require.main === module', 'main.mjs', {}],
  ['!(module !== require.main)', 'main.cjs', {}],
  ['import.meta.url === pathToFileURL(realpathSync(process.argv[1])).href', 'main.mjs', ESM],
  ['process.argv[1] === fileURLToPath(import.meta.url)', 'main.cjs', ESM],
  ['import.meta.main', 'main.mjs', ESM],
])('%s holds in the entry file of a started %s, and nowhere else', async (check, out, manifest) => {
  const say = (name: string) => `import { realpathSync } from 'node:fs';
    import { fileURLToPath, pathToFileURL } from 'node:url';
    console.log('${name}', ${check});`;
  const files = { ...manifest, 'src/main.ts': `import './other';\n${say('main')}`, 'src/other.ts': say('other') };
  const { run, moved } = await build(files, out);
  expect(await run()).toBe('other false\nmain true');
  expect((await startNode(['-e', `import('./${out}')`], moved).exited).stdout).toBe('other false\nmain false\n');
});

test('warns of a linked package whose build is older than its sources', async () => {
  const words = project({
    'package.json': '{"name":"words","main":"dist/cjs/index.js"}',
    'dist/cjs/package.json': '{"type":"commonjs"}',
    'dist/cjs/index.js': "exports.word = 'old';",
    'src/index.ts': "export const word = 'new';",
  });
  const cwd = typeScriptProject({ 'src/main.ts': "import { word } from 'words';\nconsole.log(word);" }, PACKAGES);
  symlinkSync(words, join(cwd, 'node_modules/words'), 'junction');
  const readWarnings = async () => (await routemark(cwd, 'build', 'src/main.ts', '--out', 'main.cjs')).stderr;
  expect(await readWarnings()).toBe('');
  utimesSync(join(words, 'dist/cjs/index.js'), 1000, 1000);
  expect(await readWarnings()).toMatch(/may be stale: .*src.index.ts is newer.\nBuild that package/);
});

test('warns of what the bundle would lack when it runs', async () => {
  const code = `import pino from 'pino';
    import { Upgrade } from 'routemark';
    pino({ transport: { target: 'pino/file' } });
    export class Live { @Upgrade('/live') live() {} }`;
  const cwd = typeScriptProject({ 'src/main.ts': code }, ['@swc/core', 'esbuild', 'pino']);
  const readWarnings = async (...flags: string[]) =>
    (await routemark(cwd, 'build', 'src/main.ts', '--out', 'main.cjs', ...flags)).stderr;
  expect(await readWarnings()).toMatch(/needs ws. Install it, and build again.\n.*--external pino/);
  expect(await readWarnings('--external', 'pino', '--external', 'ws')).toBe('');
});

test('native addons and --external stay outside, and it says so', async () => {
  const files = { 'src/main.ts': "import { version } from '@swc/core';\nimport 'elsewhere';\nconsole.log(version);" };
  const { stdout, stderr } = await build(files, 'main.cjs', '--external', 'elsewhere');
  expect(stderr).toContain('@swc/core is a native addon');
  expect(stdout).toContain('Embedded 0 files.\nExternal, to install beside it: @swc/core, elsewhere');
});

test.each<[string, Files, string[], RegExp]>([
  ['a wrong ending', { 'src/main.ts': '' }, ['main.js'], /ends in .mjs or .cjs/],
  ['a missing entry', {}, [], /Cannot find the entry file/],
  [
    'a missing folder',
    { 'src/main.ts': main("discoverControllers('nowhere')") },
    [],
    /src\/main.ts: Cannot find "nowhere"/,
  ],
  ['an empty --include', { 'src/main.ts': '' }, ['main.mjs', '--include', 'src/*.tsx'], /matches no module/],
  ['a missing package', { 'src/main.ts': "import 'not-installed';" }, [], /not-installed"\n.*--external/],
  ['await in CommonJS', { 'src/main.ts': 'await 1; export {};' }, ['main.cjs'], /Top-level await.*\n.*\.mjs/],
  [
    "tsc's output beside the sources",
    { 'src/main.ts': main("discoverControllers('dist/controllers')"), 'dist/controllers/a.js': '' },
    [],
    /one is a source and one is tsc's output/,
  ],
])('refuses %s', async (_, files, args, message) => {
  const { status, stderr, cwd } = await build(files, ...args);
  expect(stderr).toMatch(message);
  expect(status).not.toBe(0);
  expect(existsSync(join(cwd, 'build'))).toBe(false);
});

test("the plugin works in a build of one's own", async () => {
  const cwd = typeScriptProject(
    {
      'src/main.ts': main("discoverControllers('src/' + process.env.FROM)"),
      'src/a/a.ts': controller('A'),
      'build.mjs': `import { build } from 'esbuild';
        import { routemark } from 'routemark/esbuild';
        const options = { entryPoints: ['src/main.ts'], bundle: true, platform: 'node', outdir: 'out', logLevel: 'silent' };
        await build({ ...options, plugins: [routemark({ include: 'src/a' })] });
        await build({ ...options, packages: 'external', plugins: [routemark()] }).catch((error) => console.log(error.message));`,
    },
    PACKAGES,
  );
  expect((await startNode(['build.mjs'], cwd).exited).stdout).toContain('with routemark in it');
  expect((await startNode(['out/main.js'], cwd, { FROM: 'a' }).exited).stdout).toBe('/a\n');
});

test('an external package that loads class-transformer beside the bundle is warned of at start', async () => {
  const { cwd } = await build(
    {
      'node_modules/entities/index.js': `require('class-transformer');`,
      'src/main.ts': main('createApp()', "import 'entities';"),
    },
    'main.mjs',
    '--external',
    'entities',
  );
  expect((await startNode(['build/main.mjs'], cwd).exited).stderr).toContain('A second copy of class-transformer');
});

test('an import takes the source, and not a compiled file that was left beside it', async () => {
  const { run } = await build({
    ...ESM,
    'src/main.ts': "import { guard } from './guard.js'; console.log(guard);",
    'src/guard.ts': "export const guard = 'source';",
    'src/guard.js': "export const guard = 'stale';",
  });
  expect(await run()).toBe('source');
});

test('a folder that is pushed onto a list is embedded, and a look for it on the disk is warned of', async () => {
  const before = `import { existsSync } from 'node:fs';
    const folders = ['src/a'];
    folders.push('src/b');
    if (existsSync('src/c') || existsSync('.env')) folders.push('src/c');`;
  const { run, stderr } = await build({
    'src/main.ts': main('discoverControllers(folders)', before),
    'src/a/a.ts': controller('A'),
    'src/b/b.ts': controller('B'),
    'src/c/c.ts': controller('C'),
  });
  expect(await run()).toBe('/a /b');
  expect(stderr.match(/existsSync will not find "[^"]*"/g)).toEqual(['existsSync will not find "src/c"']);
});
