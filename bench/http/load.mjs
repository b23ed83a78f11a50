import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** Options for `worker` that keep a server on the first core. The load comes from the second. */
export const PINNED = { execPath: 'taskset', execArgv: ['-c', '0', process.execPath] };

/** Loads a loopback port with wrk, and gives the number of replies. */
export async function load(port, seconds, body) {
  const wrk = [
    'wrk',
    '-t1',
    '-c32',
    `-d${seconds}s`,
    '-s',
    join(import.meta.dirname, 'requests.lua'),
    `http://127.0.0.1:${port}`,
  ];
  const { stdout } = await promisify(execFile)('taskset', ['-c', '1', ...wrk, ...(body ? ['--', body] : [])]);
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`Some requests failed:\n${stdout}`);
  return Number(/(\d+) requests in/.exec(stdout)[1]);
}
