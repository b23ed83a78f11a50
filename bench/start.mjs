// From process start to the first reply, with 200 compiled controller files of five routes each.
import { transformSync } from '@swc/core';
import assert from 'node:assert/strict';
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { dirname, join } from 'node:path';
import { load } from './http/load.mjs';
import { ready } from './http/servers/shared.mjs';
import { median, printTable, worker } from './support.mjs';

const ROUNDS = 11;
const folder = join(import.meta.dirname, '.cache/start');
const NAMES = Array.from({ length: 200 }, (_, index) => (index === 0 ? 'users' : `things${index}`));
const VERBS = ['Get', 'Put', 'Patch', 'Delete', 'Post'];
const READY = `const ready = ${ready};`;
const STORE = 'export class Store { find(id: number) { return { id }; } }';

const APPS = {
  routemark: {
    type: 'commonjs',
    store: `import 'routemark'; import { singleton } from '../../../../node_modules/tsyringe'; @singleton() ${STORE}`,
    controller: (name) => `import { ConstructorParam, RouteGroup, ${VERBS} } from 'routemark';
      import { Store } from '../store.js';
      @RouteGroup('/${name}/{id}') export class C${name} {
        constructor(@ConstructorParam('id') private id: number, private store: Store) {}
        ${VERBS.map((verb) => `@${verb}() on${verb}() { return this.store.find(this.id); }`).join('\n')}
      }`,
    main: `import { discoverControllers } from 'routemark';
      discoverControllers('controllers', { cwd: __dirname, cache: process.argv[2], logger: { ...console, info() {} } })
        .then((app) => app.listen(0)).then(({ port }) => ready(port));`,
  },
  nest: {
    type: 'module',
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
      const app = await NestFactory.create(App, new NodeAdapter(), { logger: false });
      ready((await app.listen(0, '127.0.0.1')).address().port);`,
  },
};

function writeApps() {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(join(import.meta.dirname, '..'), join(folder, 'node_modules/routemark'));
  for (const [app, { type, store, controller, main }] of Object.entries(APPS)) {
    const sources = [
      ['store', store],
      ['main', READY + main],
      ...NAMES.map((name) => [`controllers/${name}`, controller(name)]),
    ];
    for (const [name, source] of sources) {
      const jsc = {
        target: 'es2022',
        parser: { syntax: 'typescript', decorators: true },
        transform: { legacyDecorator: true, decoratorMetadata: true },
      };
      const module = { type: type === 'module' ? 'es6' : type, ignoreDynamic: true };
      const file = join(folder, app, `${name}.js`);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, transformSync(source, { swcrc: false, jsc, module }).code);
    }
    writeFileSync(join(folder, app, 'package.json'), JSON.stringify({ type }));
  }
}

async function start(app, args, underLoad) {
  const begun = performance.now();
  const server = worker(join(folder, app, 'main.js'), args);
  try {
    const { port } = await server.next();
    const response = await new Promise((resolve) => get(`http://127.0.0.1:${port}/users/7`, { agent: false }, resolve));
    assert.equal((await response.toArray()).join(''), '{"id":7}');
    if (!underLoad) return performance.now() - begun;
    await load(port, 10);
    return (await server.ask({})).rss / 2 ** 20;
  } finally {
    await server.stop();
  }
}

export async function benchStart() {
  writeApps();
  const contenders = [
    ['routemark', 'routemark', []],
    ['routemark with its cache', 'routemark', ['routes.json']],
    ['Nest', 'nest', []],
  ];
  const times = contenders.map(() => []);
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, [, app, args]] of contenders.entries()) times[index].push(await start(app, args, false));
  }
  // The first round writes the cache.
  const medians = times.map((each) => median(each.slice(1)));
  const rows = [['Server', 'First reply, ms', "Share of Nest's", 'Resident under load, MiB']];
  for (const [index, [label, app, args]] of contenders.entries()) {
    rows.push([
      label,
      medians[index].toFixed(0),
      (medians[index] / medians[2]).toFixed(2),
      (await start(app, args, true)).toFixed(0),
    ]);
  }
  printTable('Start, with 1,000 routes in 200 files', rows);
  console.log(`\nWith the cache, a start takes ${(medians[1] / medians[0]).toFixed(2)} of the time without.`);
  return {
    title: 'Speed of start, against Nest',
    ratios: [0, 1].map((index) => ({ label: contenders[index][0], ratio: medians[2] / medians[index] })),
  };
}
