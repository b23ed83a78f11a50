import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findEnvironmentReads } from '../../../src/features/cache/environment-reads';
import { installed, ROOT, startNode } from '../../support/child';
import { write, type Files } from '../../support/project';

const CACHE = 'cache/routes.json';
const FIXTURE = join(ROOT, 'test/fixtures/cached-app');

function app(files: Files = {}): string {
  const cwd = installed({});
  cpSync(FIXTURE, cwd, { recursive: true });
  return write(cwd, files);
}

async function start(cwd: string, path: string, env = {}, entry = 'main.js') {
  const { stdout, stderr } = await startNode([entry, path], cwd, env).exited;
  expect(stderr).toBe('');
  return JSON.parse(stdout) as { atStart: string[]; answers: string[]; logs: string[] };
}

const SERVED_ALONE = { atStart: ['items'], answers: ['200 items'] };

test.each<[string, Files]>([
  ['a config module that the entry file imported first', {}],
  ['a spread', { 'shared/deep.js': `exports.ITEMS = { ...process.env }.ITEMS_PATH ?? '/items';` }],
  [
    'a package',
    {
      'shared/deep.js': `exports.ITEMS = require('acme').path;`,
      'node_modules/acme/index.js': `module.exports = require('./path');`,
      'node_modules/acme/path.js': `exports.path = process.env.ITEMS_PATH ?? '/items';`,
    },
  ],
])('a variable that was unset reaches the route through %s', async (_, files) => {
  const cwd = app({ ...files, 'entry.js': `require('./shared/deep'); require('./main');` });
  await start(cwd, '/items', {}, 'entry.js');
  expect(await start(cwd, '/live', { ITEMS_PATH: '/live' }, 'entry.js')).toMatchObject(SERVED_ALONE);
});

test('a page that is an ES module follows its variable', async () => {
  const cwd = app({
    'shared/host.mjs': `import { env } from 'node:process'; export const host = env.SITE_HOST;`,
    'pages/site.mjs': `import { host } from '../shared/host.mjs'; export const route = { host }; export default () => 'site';`,
  });
  expect((await start(cwd, '/site', { SITE_HOST: 'build.example' })).answers).toEqual(['404']);
  expect((await start(cwd, '/site')).answers).toEqual(['200 site']);
});

test('a package that can only be imported is searched too', async () => {
  const cwd = app({
    'node_modules/acme/package.json': JSON.stringify({ exports: { '.': { import: './index.mjs' } } }),
    'node_modules/acme/index.mjs': `export const host = process.env.SITE_HOST;`,
    'pages/site.mjs': `import { host } from 'acme'; export const route = { host }; export default () => 'site';`,
  });
  expect((await start(cwd, '/site', { SITE_HOST: 'build.example' })).answers).toEqual(['404']);
  expect((await start(cwd, '/site')).answers).toEqual(['200 site']);
});

test('only a change to its own variables loads a file, and no value is stored', async () => {
  const cwd = app({ 'shared/deep.js': `exports.ITEMS = '/items'; exports.url = process.env.DATABASE_URL;` });
  await start(cwd, '/items', { DATABASE_URL: 'hunter2', HOSTNAME: 'a' });
  expect(readFileSync(join(cwd, CACHE), 'utf8')).not.toContain('hunter2');
  const same = await start(cwd, '/items', { DATABASE_URL: 'hunter2', HOSTNAME: 'b' });
  expect(same).toMatchObject({ atStart: [], logs: [] });
  expect(await start(cwd, '/items', { DATABASE_URL: 'other' })).toMatchObject({ ...SERVED_ALONE, logs: [] });
});

test('a path that a config module reads from a file is never stale', async () => {
  const cwd = app({ 'shared/deep.js': `exports.ITEMS = require('fs').readFileSync('prefix.txt', 'utf8');` });
  await start(write(cwd, { 'prefix.txt': '/one' }), '/one');
  expect(await start(write(cwd, { 'prefix.txt': '/two' }), '/two')).toMatchObject(SERVED_ALONE);
});

test('a path that holds a secret is not stored', async () => {
  const cwd = app({ 'shared/deep.js': `exports.ITEMS = '/' + process.env.HOOK_TOKEN;` });
  await start(cwd, '/hunter2', { HOOK_TOKEN: 'hunter2' });
  expect(readFileSync(join(cwd, CACHE), 'utf8')).not.toContain('hunter2');
  expect(await start(cwd, '/hunter2', { HOOK_TOKEN: 'hunter2' })).toMatchObject(SERVED_ALONE);
});

test('a controller that a variable switches on is served', async () => {
  const items = readFileSync(join(FIXTURE, 'controllers/items.js'), 'utf8');
  const cwd = app({ 'controllers/items.js': items.replace('exports.Items', 'if (process.env.ON) exports.Items') });
  expect((await start(cwd, '/items')).answers).toEqual(['404']);
  expect((await start(cwd, '/items', { ON: '1' })).answers).toEqual(['200 items']);
});

test('a released cache does not serve its old path', async () => {
  const cwd = app({ [CACHE]: readFileSync(join(ROOT, 'test/fixtures/cache-v1.json')) });
  expect(await start(cwd, '/live', { ITEMS_PATH: '/live' })).toMatchObject(SERVED_ALONE);
});

test.each([
  'process.env.A',
  `process.env['A']`,
  'process?.env?.A',
  'const { A } = process.env;',
  'node_process_1.default.env.A',
  'Bun.env.A',
])('%s names its variable', (code) => {
  expect(findEnvironmentReads(code)).toEqual({ names: ['A'], isOpenEnded: false });
});

test.each([
  'schema.parse(process.env)',
  'process.env[name]',
  `process.env.hasOwnProperty('A')`,
  'const { A, ...rest } = process.env;',
  'const { env } = process;',
  `process['env'].A`,
  `import { env as variables } from 'node:process';`,
  `import 'dotenv/config';`,
  'process.loadEnvFile()',
  `util.parseEnv(fs.readFileSync('settings', 'utf8'))`,
  `const text = await readFile('prefix.txt', 'utf8');`,
  `Deno.env.get('A')`,
])('%s may read any variable', (code) => {
  expect(findEnvironmentReads(code).isOpenEnded).toBe(true);
});
