// run.mjs copies this file beside an installed routemark, and runs it with node.exe.
// Under wine 8, node.exe can listen but not connect, so a server is judged by what it prints.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';

assert.equal(process.platform, 'win32');

const BIN = join(import.meta.dirname, 'node_modules/routemark/dist/cli/bin.js');
const { CHECKOUT, NPM_CLI } = process.env;
const SERVER_URL = /http:\/\/127\.0\.0\.1:\d+(?=\s)/;
const PATIENCE_MS = 180_000;
const TSCONFIG = '{ "compilerOptions": { "target": "ES2022", "experimentalDecorators": true } }';

function write(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

function project(files, type = 'commonjs') {
  const folder = mkdtempSync(join(import.meta.dirname, 'Shop '));
  return write(folder, { 'package.json': JSON.stringify({ type }), ...files });
}

function start(t, cwd, ...args) {
  const env = { ...process.env, PORT: '0', npm_config_update_notifier: 'false' };
  const spawned = spawn(process.execPath, args, { cwd, env });
  const child = { spawned, output: '' };
  for (const stream of [spawned.stdout, spawned.stderr]) {
    stream.on('data', (chunk) => (child.output += chunk));
    // A server that npm started outlives npm, and would hold the pipe open.
    t.after(() => stream.destroy());
  }
  t.after(() => spawned.kill());
  return child;
}

async function succeeds(child) {
  const [status] = await once(child.spawned, 'close');
  assert.equal(status, 0, child.output);
  return child.output;
}

async function waitForOutput(child, pattern) {
  const deadline = Date.now() + PATIENCE_MS;
  while (!pattern.test(child.output)) {
    const isAlive = child.spawned.exitCode === null && !child.output.includes('Waiting for a change');
    assert(isAlive && Date.now() < deadline, `No ${pattern} in:\n${child.output}`);
    await sleep(50);
  }
}

const SPELLINGS_APP = {
  'tsconfig.json': TSCONFIG,
  'src/loads.ts': 'export const loads: string[] = [];',
  'src/Controllers/cart.ts': `import { Get } from 'routemark';
    import { loads } from '../loads.js';
    loads.push('cart');
    export class Cart { @Get('/') show() { return loads; } }`,
  'src/main.ts': `import { discoverControllers } from 'routemark';
    import './Controllers/cart.js';
    import { loads } from './loads.js';
    loads.push('main');
    async function main() {
      const here = process.cwd();
      for (const cwd of [here, here.toLowerCase(), here.toUpperCase()]) {
        for (const path of ['src/Controllers', 'SRC\\\\controllers', 'src/controllers/*.ts']) {
          const app = await discoverControllers(path, { cwd });
          console.log(await (await app.fetch(new Request('http://localhost/'))).text());
        }
      }
    }
    main();`,
};

for (const type of ['commonjs', 'module']) {
  for (const [spelling, spell] of Object.entries({ 'as on disk': String, 'in lower case': (s) => s.toLowerCase() })) {
    test(`a file loads once however its path is spelled, as ${type}, started from a folder ${spelling}`, async (t) => {
      const cwd = spell(project(SPELLINGS_APP, type));
      const output = await succeeds(start(t, cwd, '--import', 'routemark/register', 'src/main.ts'));
      assert.equal(output, '["cart","main"]\n'.repeat(9));
    });
  }
}

test('exclude holds in another case', async (t) => {
  const controller = (name) => `import { Get } from 'routemark'; export class ${name} { @Get('/${name}') show() {} }`;
  const cwd = project({
    'tsconfig.json': TSCONFIG,
    'src/new.ts': controller('New'),
    'src/old/old.ts': controller('Old'),
    'main.js': `require('routemark')
      .createApp({ controllers: 'src', exclude: require('node:path').resolve('src/OLD').toUpperCase() })
      .then((app) => console.log(app.router.routes.map((route) => route.path).join()));`,
  });
  assert.equal(await succeeds(start(t, cwd, '-r', 'routemark/register', 'main.js')), '/New\n');
});

test('--watch runs the stop hooks before it restarts, and takes no log file for a change', async (t) => {
  const source = (word) => `import { Get, OnStop } from 'routemark';
    import { injectable, singleton } from 'tsyringe';
    console.log('loaded ${word}');
    @singleton() class Pool { @OnStop() close() { console.log('closed ${word}'); } }
    @injectable() export class Words { constructor(private pool: Pool) {} @Get('/') show() {} }`;
  const cwd = project({ 'tsconfig.json': TSCONFIG, 'src/words.ts': source('one'), 'logs/old.js': '' });
  const child = start(t, cwd, BIN, 'serve', 'src', '--watch');
  await waitForOutput(child, SERVER_URL);
  write(cwd, { 'logs/today.log': 'a line' });
  // Long enough for a wrong restart to begin on its own.
  await sleep(1000);

  write(cwd, { 'src/words.ts': source('two') });
  await waitForOutput(child, /Serving[^]*Serving/);
  assert.match(child.output, /words\.ts changed[^]*closed one[^]*loaded two[^]*Serving/);
  assert.doesNotMatch(child.output, /logs changed|Waiting for a change/);
});

test("init's npm test finds every test file under cmd.exe", async (t) => {
  const cwd = project({ 'test/more.test.ts': `import { test } from 'node:test'; test('one more', () => {});` });
  await succeeds(start(t, cwd, BIN, 'init'));
  assert.match(await succeeds(start(t, cwd, NPM_CLI, 'test')), /pass 3\b/);
});

test("the repository's npm start starts the blog under cmd.exe", async (t) => {
  const child = start(t, CHECKOUT, NPM_CLI, 'start');
  await waitForOutput(child, /Try:/);
  assert.match(child.output, /The blog is at http:[^]*posts\.list/);
});
