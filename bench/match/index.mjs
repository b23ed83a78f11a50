import { median, printTable, worker } from '../support.mjs';
import { CONTENDERS } from './contenders.mjs';
import { readTable, requestsOf, workloadsOf } from './workloads.mjs';

const [WARM_UP, ROUNDS] = [6, 15];

/** Contenders take turns, round by round, so that a slow moment of the machine falls on all of them. */
export async function benchMatch(tsv) {
  const names = Object.keys(CONTENDERS);
  const rows = [['Work', 'Routes', ...names, 'Against the fastest peer']];
  const ratios = [];
  for (const { name, kind, routes } of workloadsOf(readTable(tsv))) {
    if (!requestsOf(routes, kind, 1)) continue;
    const runs = [];
    for (const contender of names) {
      const child = worker(new URL('worker.mjs', import.meta.url));
      runs.push({ child, times: [], ...(await child.ask({ contender, routes, kind })) });
    }
    for (let round = 0; round < WARM_UP + ROUNDS; round++) {
      for (const { child, times, out } of runs) if (!out) times.push((await child.ask({ round })).nanoseconds);
    }
    await Promise.all(runs.map(({ child }) => child.stop()));
    const results = runs.map(({ times, out }) => out ?? median(times.slice(WARM_UP)));
    const ratio = Math.min(...results.slice(1).filter(Number.isFinite)) / results[0];
    const size = routes.length.toLocaleString('en');
    rows.push([name, size, ...results.map((each) => each.toFixed?.(0) ?? each), `${ratio.toFixed(2)}x`]);
    ratios.push({ label: `${name}, ${size} routes`, ratio });
  }
  printTable('Matching, in nanoseconds per lookup', rows);
  return { title: 'Matching, against the fastest peer', ratios };
}
