// The time of `routemark openapi` on 200 controllers of five routes each, with each version of TypeScript.
// Run `npm run build` first.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { median, printTable } from './support.mjs';

const ROUNDS = 3;
const CONTROLLERS = 200;
const COMPILERS = ['typescript5', 'typescript', 'typescript7'];
const checkout = join(import.meta.dirname, '..');
const folder = join(import.meta.dirname, '.cache/inference');
const cwd = join(folder, 'app');
const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));
const compilerOptions = {
  target: 'es2022',
  module: 'node16',
  strict: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  types: ['node'],
};

const writeController = (index) => `import { Delete, Get, json, Post, Put, RouteGroup, RouteParam } from 'routemark';
  import type { Page } from '../page';
  interface Thing${index} { id: number; name: string; made: Date; tags?: string[] }
  const make = (id: number): Thing${index} => ({ id, name: 'thing', made: new Date() });
  @RouteGroup('/things${index}') export class Things${index} {
    /** List the things */
    @Get('/') list(): Page<Thing${index}> { return { items: [make(1)], total: 1 }; }
    @Post('/') create() { return json(make(1), 201); }
    @Get('/{id}') async show(@RouteParam('id') id: number) { return make(id); }
    @Put('/{id}') update(@RouteParam('id') id: number) { return { thing: make(id), changed: true }; }
    @Delete('/{id}') remove(): void {}
  }`;

function write(name, content) {
  const file = join(folder, name);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content));
}

function link(name, target) {
  const path = join(cwd, 'node_modules', name);
  mkdirSync(dirname(path), { recursive: true });
  rmSync(path, { force: true });
  symlinkSync(target, path, 'junction');
}

function measure() {
  const command = [join(checkout, 'dist/cli/bin.js'), 'openapi', 'src/controllers', '--out', 'api.json'];
  const start = performance.now();
  execFileSync(process.execPath, command, { cwd });
  const seconds = (performance.now() - start) / 1000;
  const { schemas } = readJson(cwd, 'api.json').components;
  assert.equal(Object.keys(schemas).filter((name) => name.startsWith('PageOfThing')).length, CONTROLLERS);
  return seconds;
}

// The versions that the package tests use.
const { dependencies } = readJson(checkout, 'test/package/toolchains/package.json');
write('package.json', { dependencies: Object.fromEntries(COMPILERS.map((name) => [name, dependencies[name]])) });
execFileSync('npm', ['install', '--ignore-scripts', '--no-audit', '--prefer-offline'], { cwd: folder });

write('app/package.json', { name: 'things', version: '1.0.0' });
write('app/tsconfig.json', { compilerOptions });
write('app/src/page.ts', 'export interface Page<T> { items: T[]; total: number }');
for (let index = 0; index < CONTROLLERS; index++)
  write(`app/src/controllers/things${index}.ts`, writeController(index));
link('routemark', checkout);

const rows = COMPILERS.map((name) => {
  const compiler = join(folder, 'node_modules', name);
  link('typescript', compiler);
  const times = Array.from({ length: ROUNDS }, measure);
  return [readJson(compiler, 'package.json').version, median(times).toFixed(1), Math.max(...times).toFixed(1)];
});
printTable(`routemark openapi, ${CONTROLLERS} controllers`, [['TypeScript', 'Median, s', 'Slowest, s'], ...rows]);
