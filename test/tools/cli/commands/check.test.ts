import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installed, ROOT, startNode } from '../../../support/child';
import { BIN, routemark, start, typeScriptProject, TSCONFIG } from '../../../support/cli';
import { send, until } from '../../../support/client';
import { write } from '../../../support/project';

jest.setTimeout(120_000);

const listCodes = (text: string) => text.match(/WARN_\w+/g) ?? [];

/** One warning from before the app is made, one of its start, and one that only the checks find. */
function faultyProject(options = {}) {
  return installed({
    'app.js': `const { createApp, RouteBuilder } = require('routemark');
      RouteBuilder.create(null, '/a', 'more');
      const locate = (router) => {
        router.get('/u/{id}', () => 'u', { requirements: { '<i>': 'a' } });
        router.get('/p/{x:(?!a).+}', () => 'p');
      };
      exports.default = createApp({ ...${JSON.stringify(options)}, locators: [{ locate }] });`,
  });
}
const CODES = ['WARN_ARGUMENT', 'WARN_REQUIREMENT', 'WARN_SLOW_REQUIREMENT'];

test('each warning is a finding, and is printed once', async () => {
  const { status, stdout, stderr } = await routemark(faultyProject(), 'check', 'app.js');
  expect([status, stdout, listCodes(stderr)]).toEqual([1, '2 routes, 3 findings\n', CODES]);
});

test('ignoreWarnings holds for every finding', async () => {
  const checked = await routemark(faultyProject({ ignoreWarnings: CODES }), 'check', 'app.js');
  expect(checked).toMatchObject({ status: 0, stdout: '2 routes, 0 findings\n', stderr: '' });
});

test('warnings are printed beside a fault', async () => {
  const { status, stderr } = await routemark(faultyProject({ controllers: 'nowhere' }), 'check', 'app.js');
  expect([status, stderr]).toEqual([1, expect.stringMatching(/WARN_ARGUMENT[^]*nowhere/)]);
});

test("the compiler's finding replaces the start's warning about the same value, and no other", async () => {
  const source = `import { Get, QueryParam } from 'routemark';
    export class Search {
      @Get('/') find(@QueryParam('ids') ids: number[], @QueryParam('tags') tags: string[]) {}
    }`;
  const cwd = typeScriptProject({ 'src/search.ts': source }, ['@swc/core', 'typescript']);
  const { stdout, stderr } = await routemark(cwd, 'check', 'src');
  expect(stdout).toBe('1 route, 2 findings\n');
  expect(stderr).toMatch(/'tags'\) is a list of an unknown type[^]*'ids'\) is not converted/);
});

test('serve --dev prints each finding once, and the explorer lists those of the app', async () => {
  const child = start(faultyProject(), 'serve', 'app.js', '--port=0', '--dev');
  await until(() => child.stderr.includes('WARN_SLOW_REQUIREMENT'));
  expect(listCodes(child.stderr).sort()).toEqual(CODES);
  const { text } = await send(Number(/127\.0\.0\.1:(\d+)/.exec(child.stdout)![1]), '/_routemark');
  expect(listCodes(text)).toEqual(CODES.slice(1));
  expect([text.includes('&lt;i&gt;'), text.includes('<i>')]).toEqual([true, false]);
});

describe('there is no finding in', () => {
  const CLEAN = { status: 0, stdout: expect.stringMatching(/ 0 findings/), stderr: '' };
  const RECIPES = join(ROOT, 'docs/recipes');
  const PACKAGES = `@swc/core @types @electric-sql class-transformer class-validator express express-session
    jsonwebtoken openapi-fetch pino typescript zod cookie-parser csrf-csrf method-override
    preact preact-render-to-string react react-dom passport passport-jwt typeorm`.split(/\s+/);

  // The tests of the tasks example check that one, as it needs a database.
  test.each(['blog', 'site'])('the example %s', async (name) => {
    // In place, it would share one tsconfig.json with the other examples and the sources of the package.
    const cwd = typeScriptProject(
      { 'tsconfig.json': TSCONFIG.replace('"strict"', '"jsx":"react-jsx","strict"') },
      PACKAGES,
    );
    cpSync(join(ROOT, 'examples', name, 'src'), join(cwd, 'src'), { recursive: true });
    const { status, stdout, stderr } = await routemark(cwd, 'check', 'src/app.ts');
    expect({ status, stdout, stderr }).toEqual(CLEAN);
  });

  test.each(['', ...readdirSync(RECIPES).filter((name) => name !== 'README.md')])(
    "init's app with the recipe %j",
    async (recipe) => {
      const cwd = installed({ 'package.json': '{}' }, [...PACKAGES, 'tsyringe']);
      await routemark(cwd, 'init');
      const page = recipe && readFileSync(join(RECIPES, recipe), 'utf8');
      const blocks = [...page.matchAll(/```ts\n\/\/ (\S+)\n([^]*?)```/g)];
      write(cwd, Object.fromEntries(blocks.map(([, name, code]) => [name!, code!])));
      const env = { JWT_SECRET: 'secret', SESSION_SECRET: 'secret' };
      const { status, stdout, stderr } = await startNode([BIN, 'check', 'src/app.ts'], cwd, env).exited;
      expect({ status, stdout, stderr }).toEqual(CLEAN);
    },
  );
});

test('a guard on a method without a route is a finding, unless a subclass or code gives it one', async () => {
  const source = `import { discoverControllers, Get, Use } from 'routemark';
    const deny = () => 'denied';
    class Base {
      @Use(deny) list() {}
    }
    class Reports extends Base {
      @Get('/list') override list() {}
      @Get('/') show() { return this.read(); }
      @Use(deny) read() {}
      @Use(deny) later() {}
    }
    export default discoverControllers(Reports).then((app) => (app.router.get('/later', [Reports, 'later']), app));`;
  const cwd = typeScriptProject({ 'src/app.ts': source }, ['@swc/core', 'typescript']);
  const { stdout, stderr } = await routemark(cwd, 'check', 'src/app.ts');
  expect(stdout).toBe('3 routes, 1 finding\n');
  expect(stderr).toMatch(/Reports.read has a guard but no route.*WARN_IGNORED_GUARD/);
});

test('a bundle is refused, with what to name in its place', async () => {
  const files = {
    'src/app.ts': `import { discoverControllers } from 'routemark';
      export default discoverControllers('src/controllers');`,
    'src/controllers/home.ts': `import { Get } from 'routemark';
      export class Home { @Get('/') show() {} }`,
  };
  const cwd = typeScriptProject(files, ['@swc/core', 'esbuild', 'typescript']);
  await routemark(cwd, 'build', 'src/app.ts', '--out', 'build/app.mjs', '--minify');
  const { status, stderr } = await routemark(cwd, 'check', 'build/app.mjs');
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^routemark: build\/app.mjs is a bundle[^]*src\/app.ts/)]);
});
