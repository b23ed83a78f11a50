// npm run bench -- [match] [http] [start] [worst-case] [--table routes.tsv] [--peer name]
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
  options: { table: { type: 'string' }, peer: { type: 'string' } },
});
const table = () =>
  values.table
    ? readFileSync(resolve(process.env.INIT_CWD ?? '', values.table), 'utf8')
    : execFileSync(process.execPath, [join(import.meta.dirname, 'github-table.mjs')], { encoding: 'utf8' });
const PARTS = {
  'worst-case': benchWorstCase,
  match: () => benchMatch(table()),
  http: () => benchHttp(values.peer),
  start: benchStart,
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
if (process.argv.length === 2)
  writeFileSync(join(import.meta.dirname, '../docs/performance.svg'), chartOf(sections.filter(Boolean)));
