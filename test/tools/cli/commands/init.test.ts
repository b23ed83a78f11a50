import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { installed } from '../../../support/child';
import { routemark } from '../../../support/cli';
import { project } from '../../../support/project';

const read = (folder: string, name: string) => readFileSync(join(folder, name), 'utf8');
const INSTALL = 'npm install -D typescript @types/node @swc/core openapi-fetch';

test.each(['commonjs', 'module'])('writes an app that loads, in a folder of type %s', async (type) => {
  const folder = installed({ 'package.json': JSON.stringify({ type }) }, ['tsyringe', '@swc/core']);
  const { status, stdout } = await routemark(folder, 'init');
  expect(status).toBe(0);
  expect(stdout).toContain(`Next:\n  ${INSTALL}\n  npm test\n  npm run dev`);
  expect(stdout).not.toContain('compilerOptions');
  expect(JSON.parse(read(folder, 'package.json')).type).toBe(type);
  expect((await routemark(folder, 'routes', 'src/app.ts')).stdout).toMatch(/GET +\/hello\/\{name\}/);
});

test('makes a package.json where there is none', async () => {
  const folder = installed({});
  await routemark(folder, 'init');
  const manifest = JSON.parse(read(folder, 'package.json'));
  expect([manifest.private, Object.keys(manifest.scripts)]).toEqual([true, ['dev', 'build', 'start', 'test']]);
});

test('keeps the scripts, fields and layout of a package.json, and spells out the commands it could not add', async () => {
  const own = { name: 'shop', scripts: { lint: 'eslint', build: 'make', test: 'jest' }, license: 'MIT' };
  const format = (json: object) => `${JSON.stringify(json, null, '\t')}\n`.replaceAll('\n', '\r\n');
  const folder = installed({ 'package.json': format(own) });
  const { stdout } = await routemark(folder, 'init');
  const added = {
    dev: 'routemark serve src/app.ts --dev --client test/api.ts',
    start: 'node --enable-source-maps dist/main.js',
  };
  expect(read(folder, 'package.json')).toBe(format({ ...own, scripts: { ...own.scripts, ...added } }));
  expect(stdout).toContain('Kept the script "build"');
  expect(stdout).toContain('  npx tsc');
  expect(stdout).toContain(
    '  npx routemark client src/app.ts --out test/api.ts && node --import routemark/register --test',
  );
});

test("replaces npm's placeholder for a test script", async () => {
  const scripts = { test: 'echo "Error: no test specified" && exit 1' };
  const folder = installed({ 'package.json': JSON.stringify({ scripts }) });
  await routemark(folder, 'init');
  expect(JSON.parse(read(folder, 'package.json')).scripts.test).toContain('--test');
});

test('overwrites no file, writes through no link, and says what a kept tsconfig lacks', async () => {
  const tsconfig = '{ "compilerOptions": { "experimentalDecorators": true, "rootDir": "./src", "types": [] } } // mine';
  const folder = installed({ 'src/app.ts': '// mine', 'tsconfig.json': tsconfig });
  symlinkSync(join(folder, 'nowhere'), join(folder, 'src/main.ts'));
  const { stdout } = await routemark(folder, 'init');
  expect([read(folder, 'src/app.ts'), read(folder, 'tsconfig.json')]).toEqual(['// mine', tsconfig]);
  expect(existsSync(join(folder, 'nowhere'))).toBe(false);
  expect(stdout).toContain('Kept src/app.ts');
  expect(stdout).toContain('json:\n  "emitDecoratorMetadata": true\n  "outDir": "dist"\n  "types": ["node"]\n');
});

test('a second run changes nothing', async () => {
  const folder = installed({});
  await routemark(folder, 'init');
  const { status, stdout } = await routemark(folder, 'init');
  expect(status).toBe(0);
  expect(stdout).not.toMatch(/Wrote|Added/);
  expect(stdout).toContain('npm run dev');
});

test('asks only for the packages that are missing', async () => {
  const manifest = JSON.stringify({ devDependencies: { typescript: '6' } });
  const { stdout } = await routemark(installed({ 'package.json': manifest }, ['typescript']), 'init');
  expect(stdout).toContain('  npm install tsyringe\n  npm install -D @types/node @swc/core openapi-fetch\n');
});

test.each(['[]', '{ "scripts": "tsc" }'])('writes nothing beside the package.json %s', async (manifest) => {
  const folder = project({ 'package.json': manifest });
  expect(await routemark(folder, 'init')).toMatchObject({ status: 1, stderr: expect.stringContaining('package.json') });
  expect(readdirSync(folder)).toEqual(['package.json']);
});

test('names a file that it cannot write', async () => {
  const { status, stderr } = await routemark(installed({ src: 'a file' }), 'init');
  expect([status, stderr]).toEqual([1, expect.stringContaining('Cannot write src/app.ts')]);
});

test('takes no argument', async () => {
  const folder = installed({});
  expect(await routemark(folder, 'init', 'shop')).toMatchObject({
    status: 2,
    stderr: 'routemark: "shop" is one argument too many.\nUsage: routemark init\n',
  });
  expect(existsSync(join(folder, 'src'))).toBe(false);
});
