// From process start to the first reply, with 200 compiled controller files of five routes each.
// Node loads ES modules more slowly than CommonJS, so each app is compiled to both and compared within its format.
import { transformSync } from '@swc/core';
import assert from 'node:assert/strict';
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { dirname, join } from 'node:path';
import { load } from './http/load.mjs';
import { ready } from './http/servers/shared.mjs';
import { median, printTable, worker } from './support.mjs';

const FEWEST_ROUNDS = 3;
const MS_PER_FORMAT = 15_000;
const LOAD_SECONDS = 3;
const FORMATS = { commonjs: 'CommonJS', module: 'ES modules' };
const folder = join(import.meta.dirname, '.cache/start');
const NAMES = Array.from({ length: 200 }, (_, index) => (index === 0 ? 'users' : `things${index}`));
const VERBS = ['Get', 'Put', 'Patch', 'Delete', 'Post'];
const READY = `const ready = ${ready};`;
const STORE = 'export class Store { find(id: number) { return { id }; } }';

const APPS = {
  routemark: {
    store: `import 'routemark'; import { singleton } from 'tsyringe'; @singleton() ${STORE}`,
    controller: (name) => `import { ConstructorParam, RouteGroup, ${VERBS} } from 'routemark';
      import { Store } from '../store.js';
      @RouteGroup('/${name}/{id}') export class C${name} {
        constructor(@ConstructorParam('id') private id: number, private store: Store) {}
        ${VERBS.map((verb) => `@${verb}() on${verb}() { return this.store.find(this.id); }`).join('\n')}
      }`,
    main: `import { dirname } from 'node:path';
      import { discoverControllers } from 'routemark';
      discoverControllers('controllers', { cwd: dirname(process.argv[1]), cache: process.argv[2], logger: { ...console, info() {} } })
        .then((app) => app.listen(0)).then(({ port }) => ready(port));`,
  },
  nest: {
    store: `import { Injectable } from '@nestjs/common'; @Injectable() ${STORE}`,
    controller: (name) => `import { Controller, Param, ${VERBS} } from '@nestjs/common';
      import { Store } from '../store.js';
      @Controller('${name}/:id') export class C${name} {
        constructor(private store: Store) {}
        ${VERBS.map((verb) => `@${verb}() on${verb}(@Param('id') id: string) { return this.store.find(Number(id)); }`).join('\n')}
      }`,
    main: `import { Module } from '@nestjs/common';
      import { NestFactory } from '@nestjs/core';
      import { NodeAdapter } from '@nestjs/platform-node';
      import { Store } from './store.js';
      ${NAMES.map((name) => `import { C${name} } from './controllers/${name}.js';`).join('\n')}
      @Module({ controllers: [${NAMES.map((name) => `C${name}`)}], providers: [Store] }) class App {}
      NestFactory.create(App, new NodeAdapter(), { logger: false })
        .then((app) => app.listen(0, '127.0.0.1')).then((server) => ready(server.address().port));`,
  },
};

function writeApps() {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(join(import.meta.dirname, '..'), join(folder, 'node_modules/routemark'));
  symlinkSync(join(import.meta.dirname, '../node_modules/tsyringe'), join(folder, 'node_modules/tsyringe'));
  for (const type of Object.keys(FORMATS)) {
    for (const [app, sources] of Object.entries(APPS)) writeApp(join(folder, type, app), type, sources);
  }
}

function writeApp(home, type, { store, controller, main }) {
  const jsc = {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true },
  };
  const module = { type: type === 'module' ? 'es6' : type, ignoreDynamic: true };
  const sources = [
    ['store', store],
    ['main', READY + main],
    ...NAMES.map((name) => [`controllers/${name}`, controller(name)]),
  ];
  for (const [name, source] of sources) {
    const file = join(home, `${name}.js`);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, transformSync(source, { swcrc: false, jsc, module }).code);
  }
  writeFileSync(join(home, 'package.json'), JSON.stringify({ type }));
}

async function start({ app, args }, type, underLoad) {
  const begun = performance.now();
  const server = worker(join(folder, type, app, 'main.js'), args);
  try {
    const { port } = await server.next();
    const response = await new Promise((resolve) => get(`http://127.0.0.1:${port}/users/7`, { agent: false }, resolve));
    assert.equal((await response.toArray()).join(''), '{"id":7}');
    if (!underLoad) return performance.now() - begun;
    await load(port, LOAD_SECONDS);
    return (await server.ask({})).rss / 2 ** 20;
  } finally {
    await server.stop();
  }
}

const CONTENDERS = [
  { label: 'routemark', app: 'routemark', args: [] },
  { label: 'routemark with its cache', app: 'routemark', args: ['routes.json'] },
  { label: 'Nest', app: 'nest', args: [] },
];

/** For each contender, the milliseconds of each round. They take turns, so whatever slows the machine slows all. */
async function timeStarts(type) {
  const times = CONTENDERS.map(() => []);
  const deadline = performance.now() + MS_PER_FORMAT;
  for (let round = 0; round <= FEWEST_ROUNDS || performance.now() < deadline; round++) {
    for (const [index, contender] of CONTENDERS.entries()) times[index].push(await start(contender, type, false));
  }
  // The first round writes the cache.
  return times.map((each) => each.slice(1));
}

export async function benchStart() {
  writeApps();
  const rows = [['Server', 'Format', 'First reply, ms', "Share of Nest's", 'Lowest and highest']];
  const ratios = [];
  for (const [type, format] of Object.entries(FORMATS)) {
    const times = await timeStarts(type);
    const nestTimes = times.at(-1);
    for (const [index, { label, app }] of CONTENDERS.entries()) {
      const shares = times[index].map((time, round) => time / nestTimes[round]);
      const range = `${Math.min(...shares).toFixed(2)} to ${Math.max(...shares).toFixed(2)}`;
      rows.push([
        label,
        format,
        median(times[index]).toFixed(0),
        median(shares).toFixed(2),
        app === 'nest' ? '' : range,
      ]);
      if (app !== 'nest') ratios.push({ label: `${label}, ${format}`, ratio: 1 / median(shares) });
    }
  }
  printTable('Start, with 1,000 routes in 200 files', rows);

  const memory = [['Server', 'Resident, MiB']];
  for (const contender of CONTENDERS)
    memory.push([contender.label, (await start(contender, 'commonjs', true)).toFixed(0)]);
  printTable(`Memory after ${LOAD_SECONDS} seconds of load, as CommonJS`, memory);
  return { title: 'Speed of start, against Nest', ratios };
}
