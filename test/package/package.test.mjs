import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import './bundle.test.mjs';
import './client.test.mjs';
import './hosts.test.mjs';
import './inference.test.mjs';
import './init.test.mjs';
import './monorepo.test.mjs';
import './overrides.test.mjs';
import './packed.test.mjs';
import './runtimes.test.mjs';
import { fails, succeeds } from './outcomes.mjs';
import { APP_TEST, EXPECTED, sample } from './sample.mjs';
import { checkout, exec, installed, project, run } from './workspace.mjs';

const node = process.execPath;
const NODES = {
  'this Node': node,
  ...Object.fromEntries([22, 24, 26].map((major) => [`Node ${major}`, installed(`node${major}/bin/node`)])),
};
const COMPILERS = { 5.9: 'typescript5', 6: 'typescript', 7: 'typescript7' };
const FORMATS = { CommonJS: false, ESM: true };
const REGISTER = ['--import', 'routemark/register'];
const tsNode = installed('ts-node/dist/bin.js');
const bin = installed('routemark/dist/cli/bin.js');
const tsx = installed('tsx/dist/cli.mjs');

async function replies(cwd, ...command) {
  const { reply, stderr } = await run(cwd, ...command);
  assert.deepEqual({ reply, stderr }, { reply: EXPECTED, stderr: '' });
}

async function compiled(files, compiler = 'typescript') {
  const cwd = project(files);
  await succeeds(cwd, node, installed(`${compiler}/bin/tsc`));
  return cwd;
}

const suite = (name, tests) => describe(name, { concurrency: 2 }, tests);

for (const [name, runtime] of Object.entries(NODES)) {
  suite(`loaders on ${name}`, () => {
    test('ts-node', () => replies(project(sample()), runtime, tsNode, 'src/main.ts'));
    test('ts-node --swc', () => replies(project(sample()), runtime, tsNode, '--swc', 'src/main.ts'));
    for (const [format, esm] of Object.entries(FORMATS)) {
      test(`the command, ${format}`, () =>
        succeeds(project(sample({ esm })), runtime, bin, 'check', 'src/controllers'));
      test(`tsx, ${format}`, () =>
        replies(project(sample({ esm, metadata: false })), runtime, '--import', 'tsx', 'src/main.ts'));
      for (const flag of ['--import', '-r']) {
        test(`${flag} routemark/register, ${format}`, () =>
          replies(project(sample({ esm })), runtime, flag, 'routemark/register', 'src/main.ts'));
      }
    }
  });
}

for (const [version, compiler] of Object.entries(COMPILERS)) {
  suite(`tsc ${version}`, () => {
    for (const [format, esm] of Object.entries(FORMATS)) {
      test(`${format}, with and without src`, async () => {
        const cwd = await compiled(
          { ...sample({ esm }), 'src/types.ts': "export { openApi } from 'routemark/openapi';" },
          compiler,
        );
        for (const runtime of Object.values(NODES)) await replies(cwd, runtime, 'dist/main.js');
        rmSync(join(cwd, 'src'), { recursive: true });
        await replies(cwd, node, 'dist/main.js');
        rmSync(join(cwd, 'tsconfig.json'));
        await replies(cwd, node, 'dist/main.js');
      });
    }
    test('standard decorators', async () =>
      replies(await compiled(sample({ standard: true }), compiler), node, 'dist/main.js'));
  });
}

suite('other toolchains', () => {
  test('standard decorators from swc', () =>
    replies(project(sample({ standard: true })), node, ...REGISTER, 'src/main.ts'));
  test('standard decorators from tsx', () =>
    replies(project(sample({ standard: true })), node, '--import', 'tsx', 'src/main.ts'));

  for (const [format, esm] of Object.entries(FORMATS)) {
    test(`Bun, ${format}`, () => replies(project(sample({ esm })), installed('.bin/bun'), 'src/main.ts'));

    test(`routemark/register follows paths and maps lines, ${format}`, () => {
      const files = sample({ esm });
      files['tsconfig.json'].compilerOptions.paths = { '@/*': ['./src/*'] };
      const thrower = { 'src/main.ts': "import '@/fail';", 'src/fail.ts': "type A = 1;\n\nthrow new Error('here');" };
      return fails(/fail\.ts:3:7/, project({ ...files, ...thrower }), node, ...REGISTER, 'src/main.ts');
    });
  }

  for (const [name, runtime] of Object.entries({ ...NODES, 'Node 26.0': installed('node26.0/bin/node') })) {
    test(`routemark/register leaves CommonJS the real require on ${name}`, () => {
      const main = "require('node:assert')(require.cache[__filename] === module && require.main === module);";
      return succeeds(project({ ...sample(), 'src/main.ts': main }), runtime, ...REGISTER, 'src/main.ts');
    });
  }

  test("the command does not take Node 23's type stripping for a compiler", () =>
    succeeds(project(sample()), installed('node23/bin/node'), bin, 'check', 'src/controllers'));

  test('jest', () => {
    const jsc = {
      target: 'es2022',
      parser: { syntax: 'typescript', decorators: true },
      transform: { legacyDecorator: true, decoratorMetadata: true },
    };
    const config = { transform: { '\\.ts$': ['@swc/jest', { jsc }] } };
    return succeeds(
      project({ ...sample(), 'app.test.ts': APP_TEST, 'jest.config.json': config }),
      node,
      installed('jest/bin/jest.js'),
    );
  });

  test('vitest', () => {
    const files = sample({ esm: true, metadata: false, source: "'src/controllers', { load: (file) => import(file) }" });
    return succeeds(
      project({ ...files, 'app.test.ts': APP_TEST }),
      node,
      installed('vitest/vitest.mjs'),
      'run',
      '--globals',
    );
  });

  test("Vite's dev server runs the sources with the load option, and warns of a build without it", async () => {
    const serve = (options) => {
      const cwd = project({
        'tsconfig.json':
          '{ "compilerOptions": { "rootDir": "src", "outDir": "dist", "experimentalDecorators": true } }',
        'src/app.ts': `import { createApp } from 'routemark'; export default createApp({ pages: 'src/pages', ${options} });`,
        'src/pages/index.ts': "export default (): string => 'new';",
        'dist/pages/index.js': "module.exports = () => 'old';",
        'dev.mjs': `import { createServer } from 'vite';
          const vite = await createServer({ logLevel: 'error', server: { middlewareMode: true, ws: false, watch: null } });
          const app = await (await vite.ssrLoadModule('/src/app.ts')).default;
          console.log(await (await app.fetch(new Request('http://localhost/'))).text());
          await vite.close();`,
      });
      return run(cwd, node, 'dev.mjs');
    };
    assert.equal((await serve('load: (file) => import(/* @vite-ignore */ file)')).stdout, 'new\n');
    assert.match((await serve('')).stderr, /WARN_STALE_BUILD.*runs from its sources[^]*load: /);
  });

  test('one minified esbuild bundle', async () => {
    const cwd = project(
      sample({ metadata: false, source: '[Users]', before: "import { Users } from './controllers/users';" }),
    );
    const away = project({}, { alone: true });
    await succeeds(
      cwd,
      installed('.bin/esbuild'),
      'src/main.ts',
      '--bundle',
      '--minify',
      '--platform=node',
      `--outdir=${away}`,
    );
    await replies(away, node, 'main.js');
  });
});

// One at a time: each run keeps a core busy.
describe('the life of a request', () => {
  const runner = pathToFileURL(join(checkout, 'test/lifetime/run.mjs'));
  const main = `process.env.ROUTEMARK_DIR = ${JSON.stringify(installed('routemark'))};
    await import(${JSON.stringify(runner)});`;
  for (const [name, runtime] of Object.entries(NODES)) {
    test(name, async () => {
      // The library finds ws in the working directory.
      const program = join(project({ 'main.mjs': main }), 'main.mjs');
      const { status, stdout, stderr } = await run(checkout, runtime, '--expose-gc', program);
      assert.match(stdout, /^[1-9]\d* passed, 0 failed\n$/, stdout + stderr);
      assert.deepEqual({ status, stderr }, { status: 0, stderr: '' });
    });
  }
});

suite('what cannot work says what to do', () => {
  const discover = "import('routemark').then(({ discoverControllers }) => discoverControllers('src/controllers'));";
  for (const [name, runtime] of Object.entries({ ...NODES, 'Node 23': installed('node23/bin/node') })) {
    for (const [format, esm] of Object.entries(FORMATS)) {
      test(`plain ${name} on TypeScript, ${format}`, () =>
        fails(
          /node --import routemark\/register/,
          project({ ...sample({ esm }), 'main.js': discover }),
          runtime,
          'main.js',
        ));
    }
  }

  test('vitest without the load option', () => {
    const cwd = project({ ...sample({ esm: true, metadata: false }), 'app.test.ts': APP_TEST });
    return fails(/load: \(file\) => import\(file\)/, cwd, node, installed('vitest/vitest.mjs'), 'run', '--globals');
  });

  test('a service with neither metadata nor static inject', () => {
    const files = sample({ metadata: false });
    files['src/controllers/users.ts'] = files['src/controllers/users.ts'].replace('static inject = [Store];', '');
    return fails(/static inject = \[/, project(files), node, tsx, 'src/main.ts');
  });

  test('a controller that imports the entry which awaits it', () => {
    const files = sample({ esm: true });
    files['src/main.ts'] =
      "import { discoverControllers } from 'routemark'; export const app = await discoverControllers('src/controllers');";
    files['src/controllers/users.ts'] += "\nimport '../main.js';";
    return fails(/never finishes loading[^]*Move what they share/, project(files), node, ...REGISTER, 'src/main.ts');
  });
});

test('installs from a git URL', async () => {
  // A repository of the working tree, so that changes not yet committed count.
  const repository = project({}, { alone: true });
  const git = (...args) =>
    exec(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args);
  git('init');
  git('--work-tree', checkout, 'add', '--all');
  git('commit', '--message', 'Snapshot');
  const cwd = project(sample(), { alone: true });
  exec(cwd, 'npm', 'install', `git+${pathToFileURL(repository)}`, '@swc/core');
  await replies(cwd, node, ...REGISTER, 'src/main.ts');
});
