// node --expose-gc test/lifetime/run.mjs [a part of the names of the cells to run]
// With a filter, a failing cell also shows its events.
import assert from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import { runCell } from './cell.mjs';
import { Journal } from './journal.mjs';
import { CELLS } from './table.mjs';

// A cell mostly waits.
const CELLS_AT_ONCE = 24;
// After it has cut a request off, app.close waits half a second. Busy neighbours would use that up.
const CLOSING_CELLS_AT_ONCE = 6;

const [filter = ''] = process.argv.slice(2);
const runs = CELLS.filter(({ name }) => name.includes(filter)).map((cell) => ({ cell, journal: new Journal() }));
assert(globalThis.gc, 'Run this with node --expose-gc');
assert(runs.length > 0, `No cell has "${filter}" in its name`);

// The app's clock stands still within a turn. Else a busy machine could pass a timeout before the handler begins.
let now = process.uptime() * 1000;
setInterval(() => (now = process.uptime() * 1000), 1).unref();
performance.now = () => now;

const currentJournal = new AsyncLocalStorage();
const outsideCells = { cell: { name: 'outside any cell' }, journal: new Journal() };
for (const event of ['uncaughtException', 'unhandledRejection', 'warning']) {
  process.on(event, (error) => {
    const journal = currentJournal.getStore() ?? outsideCells.journal;
    journal.problems.push(`${event}: ${error?.message ?? error}`);
  });
}

async function runAll(chosen, atOnce) {
  const queue = chosen.values();
  async function work() {
    for (const { cell, journal } of queue) await currentJournal.run(journal, runCell, cell, journal);
  }
  await Promise.all(Array.from({ length: atOnce }, work));
}
const isClosing = ({ cell }) => cell.name.includes('app.close cuts');
await runAll(
  runs.filter((run) => !isClosing(run)),
  CELLS_AT_ONCE,
);
await runAll(runs.filter(isClosing), CLOSING_CELLS_AT_ONCE);

const hasFailed = ({ journal }) => journal.problems.length > 0;
const failures = [...runs, outsideCells].filter(hasFailed);
const lines = failures.flatMap(({ cell, journal }) => [
  `FAIL ${cell.name}`,
  ...journal.problems.map((problem) => `  ${problem}`),
  ...(filter ? [`  events: ${journal.events.join(', ')}`] : []),
]);
lines.push(`${runs.filter((run) => !hasFailed(run)).length} passed, ${failures.length} failed`);
// A cell that has hung may have left a server open.
process.stdout.write(`${lines.join('\n')}\n`, () => process.exit(failures.length > 0 ? 1 : 0));
