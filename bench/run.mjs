// npm run bench -- [match] [http] [start] [worst-case] [--table routes.tsv]
// For http: [--rows regex] [--rounds 5] [--seconds 3] [--warm-up 10] [--quick] [--cpu-prof folder]
// --against ../other/dist runs each row of http beside another build of routemark, in the place of its peer.
// ROUTEMARK_DIST=../other/dist node bench/run.mjs http --quick --rows '^list$' takes a short look at another build.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { chartOf } from './chart.mjs';
import { benchHttp } from './http/index.mjs';
import { benchMatch } from './match/index.mjs';
import { benchStart } from './start.mjs';
import { benchWorstCase } from './worst-case.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    table: { type: 'string' },
    rows: { type: 'string' },
    against: { type: 'string' },
    rounds: { type: 'string' },
    seconds: { type: 'string' },
    'warm-up': { type: 'string' },
    quick: { type: 'boolean' },
    'cpu-prof': { type: 'string' },
  },
});
const resolveArgument = (path) => path && resolve(process.env.INIT_CWD ?? '', path);

function readCount(name, usual, quick) {
  const count = Number(values[name] ?? (values.quick ? quick : usual));
  if (!Number.isInteger(count) || count < 1) throw new Error(`--${name} takes a whole number above 0`);
  return count;
}

const httpOptions = {
  only: new RegExp(values.rows ?? '', 'i'),
  rounds: readCount('rounds', 5, 1),
  seconds: readCount('seconds', 3, 2),
  warmUp: readCount('warm-up', 10, 4),
  against: resolveArgument(values.against),
  profiles: resolveArgument(values['cpu-prof']),
  dist: resolveArgument(process.env.ROUTEMARK_DIST) || join(import.meta.dirname, '../dist'),
};
const table = () =>
  values.table
    ? readFileSync(resolveArgument(values.table), 'utf8')
    : execFileSync(process.execPath, [join(import.meta.dirname, 'github-table.mjs')], { encoding: 'utf8' });
const PARTS = {
  'worst-case': benchWorstCase,
  match: () => benchMatch(table()),
  http: () => benchHttp(httpOptions),
  start: () => benchStart({ dist: httpOptions.dist, quick: values.quick }),
};

const chosen = positionals.length > 0 ? positionals : values.table ? ['match'] : Object.keys(PARTS);
if (!chosen.every((part) => Object.hasOwn(PARTS, part)))
  throw new Error(`The parts are: ${Object.keys(PARTS).join(', ')}`);
if (chosen.includes('http') || chosen.includes('start')) {
  try {
    execFileSync('which', ['wrk', 'taskset']);
  } catch {
    throw new Error(
      'The parts "http" and "start" need Linux with two cores, wrk and taskset: apt-get install wrk util-linux',
    );
  }
}

console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}`);
const sections = [];
for (const part of chosen) sections.push(await PARTS[part]());
if (process.argv.length === 2 && !process.env.ROUTEMARK_DIST)
  writeFileSync(join(import.meta.dirname, '../docs/performance.svg'), chartOf(sections.filter(Boolean)));
