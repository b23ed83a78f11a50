// What needs only the tarball, and none of the toolchains.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { fails, succeeds } from './outcomes.mjs';
import { checkout, createProject, exec, run, tarball } from './tarball.mjs';

const node = process.execPath;
const REGISTER = ['--import', 'routemark/register'];
const app = createProject({ 'package.json': {} });
exec(app, 'npm', 'install', tarball);
const installed = (path) => join(app, 'node_modules', path);

describe('the package', { concurrency: 2 }, () => {
  const readme = readFileSync(join(checkout, 'README.md'), 'utf8');
  const blocks = [...readme.matchAll(/```ts\n\/\/ (src\/\S+)\n([^]*?)```/g)];
  const example = Object.fromEntries(blocks.map(([, name, code]) => [name, code.replace('3000', '0')]));

  test("runs the README's example in an empty folder, once it has a compiler", async () => {
    const cwd = createProject({ 'package.json': {}, ...example });
    exec(cwd, 'npm', 'install', tarball);
    await fails(/npm install -D @swc\/core/, cwd, node, ...REGISTER, 'src/main.ts');
    exec(cwd, 'npm', 'install', '-D', '@swc/core');
    assert.deepEqual((await run(cwd, node, ...REGISTER, 'src/main.ts')).reply, { userId: 7, slug: 'hello' });
    assert.match(
      exec(cwd, 'npx', 'routemark', 'routes', 'src/controllers'),
      /PostController\.show .*controller\.ts:10/,
    );
  });

  test("uses the user's tsyringe and class-transformer", () => {
    for (const name of ['tsyringe', 'class-transformer'])
      assert(!existsSync(installed(`routemark/node_modules/${name}`)));
    const { peerDependencies, dependencies } = JSON.parse(readFileSync(installed('routemark/package.json'), 'utf8'));
    for (const name of ['tsyringe', 'class-transformer']) assert(name in peerDependencies && !(name in dependencies));
  });

  test('has each module in one file, and the main entry loads few', () => {
    const dist = installed('routemark/dist');
    const files = readdirSync(dist, { recursive: true }).filter((file) => file.endsWith('.js'));
    const modules = files.flatMap((file) => readFileSync(join(dist, file), 'utf8').match(/^\/\/ ---- src.*/gm) ?? []);
    assert(modules.length > 200);
    assert.equal(new Set(modules).size, modules.length);
    const script = "require('routemark'); Object.keys(require.cache).join('\\n')";
    const loaded = exec(app, node, '-p', script).split('\n');
    assert.equal(loaded.filter((file) => file.startsWith(dist)).length, 4);
  });

  test('has every file that its code loads on first use', () => {
    const dist = installed('routemark/dist');
    const files = readdirSync(dist, { recursive: true }).filter((file) => file.endsWith('.js'));
    const required = files.flatMap((file) =>
      [...readFileSync(join(dist, file), 'utf8').matchAll(/require\('(\.[^']*\.js)'\)/g)].map(([, path]) =>
        join(dist, file, '..', path),
      ),
    );
    assert(required.length > 100);
    assert.deepEqual(
      required.filter((file) => !existsSync(file)),
      [],
    );
  });

  test('shows readable code behind a stack frame, and comments behind a type', () => {
    const script =
      "try { new (require('routemark').Router)().generate('none') } catch (error) { console.log(error.stack) }";
    const [, file, line] = /Router\.generate \((.+):(\d+):\d+\)/.exec(exec(app, node, '-e', script));
    assert.match(readFileSync(file, 'utf8').split('\n')[line - 1], /^ +\w.{5,120}$/);
    assert.match(
      readFileSync(installed('routemark/dist/types.d.ts'), 'utf8'),
      /\*\/\ndeclare function discoverControllers/,
    );
  });

  test('publint is clean', () => succeeds(checkout, 'npx', 'publint', 'run', '--strict', tarball));
  test('its types resolve in every module mode', () => succeeds(checkout, 'npx', 'attw', tarball));
});
