import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ClassFinder, discoverControllers } from 'routemark';
import { controller, project } from '../../support/project';
import { faultOf, serve } from '../../support/serve';

const THROWS = 'throw new Error("must not load");';
const pathsOf = async (...args: Parameters<typeof discoverControllers>) =>
  (await discoverControllers(...args)).router.routes.map(({ path }) => path);

test('finds controllers at any depth, in order of their paths, and skips what is no source', async () => {
  const cwd = project({
    'src/controllers/b.ts': controller('B', '/b'),
    'src/controllers/b.js': THROWS,
    'src/controllers/a/deep.ts': controller('A', '/a'),
    'src/controllers/index.ts': "export * from './a/deep';",
    ...Object.fromEntries(
      ['x.d.ts', 'x.js.map', 'x.test.ts', 'x.spec.js', '.hidden/x.ts', 'node_modules/x/index.js', 'notes.md'].map(
        (name) => [`src/controllers/${name}`, THROWS],
      ),
    ),
  });
  expect(await pathsOf('src/controllers', { cwd })).toEqual(['/a', '/b']);
});

test('follows symlinks, and a cycle ends', async () => {
  const cwd = project({ 'controllers/a.ts': controller('A', '/a'), 'elsewhere/b.ts': controller('B', '/b') });
  symlinkSync(join(cwd, 'elsewhere'), join(cwd, 'controllers/linked'), 'junction');
  symlinkSync(join(cwd, 'controllers'), join(cwd, 'elsewhere/back'), 'junction');
  expect(await pathsOf('controllers', { cwd })).toEqual(['/a', '/b']);
});

describe('several sources', () => {
  const cwd = project({
    'src/controllers/a.ts': controller('A', '/a'),
    'src/api/b.controller.ts': controller('B', '/b'),
    'src/api/products/c.ts': controller('C', '/c'),
  });

  test('folders, files, globs and exclude', async () => {
    expect(await pathsOf(['src/controllers', 'src/api'], { cwd, exclude: 'src/api/products' })).toEqual(['/a', '/b']);
    expect(await pathsOf('src/**/*.controller.ts', { cwd })).toEqual(['/b']);
    expect(await pathsOf('src/api/products/c.ts', { cwd })).toEqual(['/c']);
    expect(await pathsOf('src', { cwd, exclude: '**/*.controller.ts' })).toEqual(['/c', '/a']);
  });

  test('ClassFinder gives the classes', async () => {
    const classes = await new ClassFinder({ cwd }).find(['src/controllers/', 'src/api/'], {
      exclude: ['src/api/products'],
    });
    expect(classes.map(({ name }) => name)).toEqual(['A', 'B']);
  });

  test('load replaces the loader', async () => {
    const loaded: string[] = [];
    await pathsOf('src/controllers', { cwd, load: (file) => (loaded.push(file), require(file)) });
    expect(loaded).toEqual([join(cwd, 'src/controllers/a.ts')]);
  });
});

test('a missing folder, and one without a route, say where they looked', async () => {
  const cwd = project({ 'empty/util.ts': 'export const one = 1;' });
  for (const controllers of ['missing', 'empty']) {
    expect((await faultOf({ cwd, controllers })).message).toContain(`looked at ${join(cwd, controllers)}`);
  }
});

test('a file that throws is named, with the cause', async () => {
  const cwd = project({ 'c/bad.ts': 'throw new Error("no database");', 'c/good.ts': controller('A', '/a') });
  const error = await faultOf({ cwd, controllers: 'c' });
  expect(error).toMatchObject({ code: 'ERR_LOAD', cause: { message: 'no database' } });
  expect(error.message).toMatch(/no database\n.*c\/bad\.ts/);
});

test('a controller that is not exported gets a warning', async () => {
  const cwd = project({ 'c/a.ts': controller('A', '/a'), 'c/b.ts': controller('B', '/b').replace('export ', '') });
  const { logs } = await serve({ cwd, controllers: 'c' });
  expect(logs.warn).toEqual([expect.stringContaining('c/b.ts')]);
});
