import assert from 'node:assert/strict';
import { Router } from '../dist/index.js';
import { median, printTable } from './support.mjs';

// Each pattern gets texts that fail early, fail late and match, and the slowest counts.
const HOSTILE = {
  '/{x}-{y}-{z}.csv': ['-'.repeat(8000), `${'-'.repeat(8000)}.csv`, `${'a'.repeat(8000)}.csv`],
  '/{x::slug}-{y::slug}-{z::int}': ['a-'.repeat(4000), `${'1-'.repeat(4000)}1`, `!${'1-'.repeat(4000)}1`],
  '/{x:.+}/{y:.+}/{z:.+}/end': ['a/'.repeat(4000), `${'a/'.repeat(4000)}end`, `${'/'.repeat(8000)}end`],
  '/{x:(a+)+b}': ['a'.repeat(8000), `${'a'.repeat(8000)}b`],
};

function timed(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

export function benchWorstCase() {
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
}
