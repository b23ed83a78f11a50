import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { createApp, discoverControllers, Get, Returns, Router } from '../dist/index.js';
import { Article, createList, decorateLists } from './http/servers/lists.mjs';
import { decorate, decorateProperties } from './http/servers/shared.mjs';
import { median, printTable } from './support.mjs';

// Each pattern gets texts that fail early, fail late and match, and the slowest counts.
const HOSTILE = {
  '/{x}-{y}-{z}.csv': ['-'.repeat(8000), `${'-'.repeat(8000)}.csv`, `${'a'.repeat(8000)}.csv`],
  '/{x::slug}-{y::slug}-{z::int}': ['a-'.repeat(4000), `${'1-'.repeat(4000)}1`, `!${'1-'.repeat(4000)}1`],
  '/{x:.+}/{y:.+}/{z:.+}/end': ['a/'.repeat(4000), `${'a/'.repeat(4000)}end`, `${'/'.repeat(8000)}end`],
  '/{x:(a+)+b}': ['a'.repeat(8000), `${'a'.repeat(8000)}b`],
};

// The first has no mixed segment and no regex. The others are measured against it.
const SIBLINGS = [
  '/report7/{format}',
  '/report7.{format}',
  '/{id}-x7',
  '/files/{folder}/a{x}b7/raw',
  '/{from}-x7-{to}',
  '/{id:[a-z]+7}',
  '/{id:(a7|b7)}',
  '{tenant}.shop7.example.com/',
];

function timed(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

export async function benchWorstCase() {
  const rows = Object.entries(HOSTILE).map(([path, texts]) => {
    const router = new Router().add({ path }).compile();
    const slowest = () => Math.max(...texts.map((text) => timed(() => router.match('GET', `/${text}`))));
    return [`\`${path}\``, slowest().toFixed(1), median(Array.from({ length: 11 }, slowest)).toFixed(2)];
  });
  printTable('8,000 hostile characters, in milliseconds', [['Pattern', 'First request', 'Later ones'], ...rows]);

  const compile = (count) => () => {
    const router = new Router();
    for (let index = 0; index < count; index++)
      router.add({ method: 'GET', path: `/r${index % 97}/{id::int}/s${index}[/{page}]` });
    assert(router.match('GET', '/r1/7/s1'));
  };
  const rounds = Array.from({ length: 7 }, () => [timed(compile(2000)), timed(compile(20_000))]);
  const [small, large] = [0, 1].map((side) => median(rounds.map((pair) => pair[side])));
  console.log(
    `\nCompiling 2,000 routes takes ${small.toFixed(0)} ms, and 20,000 take ${large.toFixed(0)} ms: ${(large / small).toFixed(1)} times as long.`,
  );
  await benchSiblings();
  await benchLongLists();
}

/** The median CPU time in milliseconds, which includes the collector's threads. */
async function measureCpu(work) {
  const times = [];
  for (let round = 0; round < 5; round++) {
    const before = process.cpuUsage();
    await work(round);
    const { user, system } = process.cpuUsage(before);
    times.push((user + system) / 1000);
  }
  return median(times);
}

async function benchSiblings() {
  const rows = [];
  let plain;
  for (const pattern of SIBLINGS) {
    // Each round has numbers of its own, so that it finds no regex compiled.
    const start = (count) => (round) => {
      const locate = (router) => {
        for (let index = 0; index < count; index++) {
          const [, host, path] = /^(.*?)(\/.*)$/.exec(pattern.replaceAll('7', round * count + index));
          router.add({ method: 'GET', host: host || undefined, path, handler: () => index });
        }
      };
      return createApp({ locators: [{ locate }] });
    };
    const large = await measureCpu(start(3200));
    const small = await measureCpu(start(800));
    plain ??= small;
    const name = `\`${pattern.replace('|', '\\|')}\``;
    rows.push([name, small.toFixed(0), `${(small / plain).toFixed(1)}x`, large.toFixed(0)]);
  }
  const head = ['Routes like', '800', 'Against the first', '3,200'];
  printTable('The start of an app of sibling routes, in CPU milliseconds', [head, ...rows]);
}

async function benchLongLists() {
  const transformer = createRequire(new URL('../dist/index.js', import.meta.url))('class-transformer');
  decorateLists(transformer);
  const fields = { id: Number, title: String, views: Number, published: Boolean, createdAt: Date, tags: Array };
  class Declared extends Article {}
  for (const [name, type] of Object.entries(fields)) {
    decorateProperties(Declared, { [name]: [type, transformer.Expose()] });
  }
  const kinds = [
    ['Instances', 'instances', []],
    ['Plain rows', 'rows', []],
    ['Under `@Returns`', 'instances', [Returns([Declared])]],
  ];
  const rows = [];
  for (const [name, shape, decorators] of kinds) {
    const { list } = createList(shape, 100_000);
    let sent;
    class ListController {
      list() {
        return sent;
      }
    }
    decorate(ListController, 'list', [Get('/'), ...decorators], []);
    const app = await discoverControllers([ListController]);
    const send = (items) => {
      sent = items;
      return app.fetch(new Request('http://localhost/'));
    };
    rows.push([name, ...(await measureLengths(list, send))]);
  }
  // What the engine takes to move that much text, whoever writes it.
  const plainRows = JSON.parse(JSON.stringify(createList('rows', 100_000).list));
  rows.push(['`Response.json` alone', ...(await measureLengths(plainRows, (items) => Response.json(items)))]);
  const head = ['List', '1,000 rows', '10,000', '100,000', 'Against 10,000'];
  printTable('One long reply, in CPU milliseconds', [head, ...rows]);
}

/** Each length sends as many rows in all, so that each pays for its own garbage. */
async function measureLengths(list, send) {
  const times = [];
  for (const length of [1000, 10_000, 100_000]) {
    const items = list.slice(0, length);
    const replies = list.length / length;
    const time = await measureCpu(async () => {
      for (let count = 0; count < replies; count++) {
        const response = await send(items);
        assert((await response.arrayBuffer()).byteLength > 100 * length);
      }
    });
    times.push(time / replies);
  }
  return [...times.map((time) => time.toFixed(1)), `${(times[2] / times[1]).toFixed(1)}x`];
}
