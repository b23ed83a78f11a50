// Imported by package.test.mjs, so that both share one installation.
import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { before, describe, test } from 'node:test';
import { checkout, exec, installed, project, run, tarball } from './workspace.mjs';

const node = process.execPath;
const bin = installed('routemark/dist/cli/bin.js');
const COMPILERS = { 5.9: 'typescript5', 6: 'typescript', 7: 'typescript7' };

const SETTINGS = {
  'package.json': { name: 'shop', version: '1.2.3' },
  'tsconfig.json': {
    compilerOptions: {
      target: 'es2022',
      module: 'node16',
      strict: true,
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      rootDir: 'src',
      outDir: 'dist',
      sourceMap: true,
      types: ['node'],
      skipLibCheck: true,
    },
  },
};

const SHOP = { ...SETTINGS, 'src/shop.ts': readFileSync(join(checkout, 'test/fixtures/typed-app/shop.ts'), 'utf8') };

const MISTAKES = {
  ...SETTINGS,
  'src/search.ts': `import { Get, QueryParam } from 'routemark';
    enum Order { Up = 'up', Down = 'down' }
    export class Search {
      @Get('/tag') tag(@QueryParam('tag') tag?: string) {}
      @Get('/order') order(@QueryParam('order') order: Order) {}
      @Get('/ids') ids(@QueryParam('ids') ids: number[]) {}
      @Get('/fine') fine(@QueryParam('tag', { optional: true }) tag?: string) {}
      @Get('/row') row(@QueryParam('id', { load: (id: number) => ({ id }) }) row: object) {}
      @Get('/slug') slug(@QueryParam('slug', { load: (slug: string) => ({ slug }) }) row: object) {}
    }`,
};

/** Each line that ends in a comment has a mistake that only the compiler shows. */
const CHECKED = Object.fromEntries(
  readdirSync(join(checkout, 'test/fixtures/checked-app')).map((name) => [
    `src/${name}`,
    readFileSync(join(checkout, 'test/fixtures/checked-app', name), 'utf8'),
  ]),
);

/** A project whose own `typescript` is that package. */
function projectWith(compiler, files) {
  const cwd = project(files);
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(installed(compiler), join(cwd, 'node_modules/typescript'), 'junction');
  return cwd;
}

async function build(cwd) {
  const { status, stdout } = await run(cwd, node, 'node_modules/typescript/bin/tsc');
  assert.equal(status, 0, stdout);
}

async function readDocument(cwd, folder) {
  const { status, stdout, stderr } = await run(cwd, node, bin, 'openapi', folder);
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

async function readFindings(cwd, folder) {
  const { status, stderr } = await run(cwd, node, bin, 'check', folder);
  return { status, stderr };
}

describe('inference', { concurrency: 2 }, () => {
  let document;
  let findings;

  before(async () => {
    [document, findings] = await Promise.all([
      readDocument(project(SHOP), 'src'),
      readFindings(project(MISTAKES), 'src'),
    ]);
    // Equal results prove nothing if no compiler was asked.
    assert.equal(document.components.schemas.User.description, 'Someone with an account.');
    assert.deepEqual(findings.stderr.match(/^Write: .*/gm), [
      "Write: @QueryParam('tag', { optional: true })",
      "Write: @QueryParam('order', { type: Order })",
      "Write: @QueryParam('ids', { type: [Number] })",
      "Write: @QueryParam('id', { type: Number, load: … })",
    ]);
  });

  for (const [version, compiler] of Object.entries(COMPILERS)) {
    test(`TypeScript ${version} gives the same document, from sources and from a build`, async () => {
      const cwd = projectWith(compiler, SHOP);
      assert(exec(cwd, node, '-p', "require('typescript/package.json').version").startsWith(`${version}.`));
      assert.deepEqual(await readDocument(cwd, 'src'), document);
      await build(cwd);
      assert.deepEqual(await readDocument(cwd, 'dist'), document);
    });

    test(`TypeScript ${version} finds each type that contradicts a loader, a schema or @Returns`, async () => {
      const cwd = projectWith(compiler, { ...SETTINGS, ...CHECKED });
      for (const name of ['class-validator', 'zod']) {
        symlinkSync(join(checkout, 'node_modules', name), join(cwd, 'node_modules', name), 'junction');
      }
      const { stderr } = await readFindings(cwd, 'src/app.ts');
      const found = [...stderr.matchAll(/^routemark: .+\n.* (src\S+)\n\w/gm)].map(([, place]) => place);
      const planted = Object.entries(CHECKED).flatMap(([name, code]) =>
        code.split('\n').flatMap((line, index) => (/[;}] \/\/ /.test(line) ? `${name}:${index + 1}` : [])),
      );
      assert.deepEqual(found.sort(), planted.sort());
    });

    test(`TypeScript ${version} gives the same findings, from sources and from a build`, async () => {
      const cwd = projectWith(compiler, MISTAKES);
      assert.deepEqual(await readFindings(cwd, 'src'), findings);
      await build(cwd);
      const built = await readFindings(cwd, 'dist');
      // The first is a warning of the app's start, which names the file that ran.
      const stderr = built.stderr.replace(/dist\/search\.js:\d+/, 'src/search.ts:6');
      assert.deepEqual({ ...built, stderr }, findings);
    });
  }

  test('with no compiler, a response is any content and one line says why', async () => {
    const notes = `import { Get } from 'routemark';
      export class Notes {
        /** Read a note */
        @Get('/note') show() { return { id: 1 }; }
      }`;
    const cwd = project({ ...SETTINGS, 'src/notes.ts': notes }, { alone: true });
    exec(cwd, 'npm', 'install', tarball, '@swc/core');
    const { status, stdout, stderr } = await run(cwd, 'npx', 'routemark', 'openapi', 'src');
    assert.match(stderr, /^.*Without TypeScript's compiler.*npm install -D typescript\n$/);
    assert.equal(status, 0);
    assert.deepEqual(JSON.parse(stdout), JSON.parse(readFileSync(join(import.meta.dirname, 'untyped.json'), 'utf8')));
  });
});
