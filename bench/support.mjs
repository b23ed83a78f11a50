import { fork } from 'node:child_process';
import { once } from 'node:events';

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/** Repeatable numbers from 0 up to `limit`. */
export function seeded(seed) {
  let state = seed;
  return (limit) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
}

/** A child process that answers each message with one. */
export function worker(file, args = [], options = {}) {
  const child = fork(file, args, options);
  const exited = once(child, 'exit');
  const next = () =>
    Promise.race([
      once(child, 'message').then(([message]) => message),
      exited.then(() => Promise.reject(new Error(`${file} exited`))),
    ]);
  return { next, ask: (message) => (child.send(message), next()), stop: () => (child.kill(), exited) };
}

export function printTable(title, rows) {
  const widths = rows[0].map((_, column) => Math.max(3, ...rows.map((row) => String(row[column]).length)));
  const line = (row) => `| ${row.map((cell, column) => String(cell).padEnd(widths[column])).join(' | ')} |`;
  const [head, ...body] = rows;
  console.log(
    [`\n${title}\n`, line(head), line(widths.map((width) => '-'.repeat(width))), ...body.map(line)].join('\n'),
  );
}
