import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, watch, type FSWatcher } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isIgnored, isInside, JSON_FILE, tryStat } from '../project/files';
import { formatPath } from '../support/source';
import { complain } from './output';

/** What a watched server tells its supervisor once it listens. */
export interface Ready {
  readonly port: number;
  readonly jsonFiles: readonly string[];
}

/** The variable that holds the supervisor's process id. */
export const WATCHED = 'ROUTEMARK_WATCHED_BY';

// An editor saves in several steps.
const SETTLE_MS = 100;
const KILL_MS = 3000;

/** Settles on SIGTERM or SIGINT. A second signal ends the process at once. */
export function stopSignal(orDisconnect: boolean): Promise<void> {
  const events = ['SIGTERM', 'SIGINT', ...(orDisconnect ? ['disconnect'] : [])];
  return new Promise((resolve) => {
    const stop = (): void => resolve(events.forEach((event) => orDisconnect || process.off(event, stop)));
    for (const event of events) process.on(event, stop);
  });
}

/** Serves in a child process, so that each restart loads everything anew and a broken file ends only the child. */
export async function supervise(source: string, firstPort: number, host: string | undefined): Promise<number> {
  const path = resolve(source);
  const root = isInside(path, process.cwd()) ? process.cwd() : tryStat(path)?.isDirectory() ? path : dirname(path);
  let port = firstPort;
  let jsonFiles: readonly string[] | undefined;
  let child: ChildProcess | undefined;
  let watchers: FSWatcher[] = [];
  let timer: NodeJS.Timeout | undefined;
  let turn = Promise.resolve();

  const start = (): void => {
    jsonFiles = undefined;
    const stale = watchers;
    watchers = watchTree(root, onChange);
    for (const watcher of stale) watcher.close();
    const args = ['serve', `--port=${port}`, ...(host ? [`--host=${host}`] : []), '--', source];
    child = fork(join(__dirname, 'bin.js'), args, { env: { ...process.env, [WATCHED]: String(process.pid) } });
    child.on('message', (ready: Partial<Ready> | null) => ready?.jsonFiles && ({ port, jsonFiles } = ready as Ready));
    child.on('exit', function (this: ChildProcess, status) {
      jsonFiles = undefined;
      if (!this.killed && status !== 0) complain('Waiting for a change.');
    });
  };
  const onChange = (file: string): void => {
    if (!matters(file, jsonFiles)) return;
    clearTimeout(timer);
    const restart = (): Promise<void> => (
      complain(`${formatPath(file)} changed. Restarting.`),
      stop(child!).then(start)
    );
    timer = setTimeout(() => (turn = turn.then(restart)), SETTLE_MS);
  };

  start();
  await stopSignal(false);
  clearTimeout(timer);
  await turn;
  for (const watcher of watchers) watcher.close();
  clearTimeout(timer);
  await stop(child!);
  return 0;
}

/** An app may write JSON as it runs, so while it runs, only the JSON that it has read counts. */
function matters(file: string, jsonFiles: readonly string[] | undefined): boolean {
  if (isIgnored(basename(file))) return false;
  if (JSON_FILE.test(file))
    return /^(?:tsconfig|package\.)/.test(basename(file)) || (jsonFiles?.includes(file) ?? true);
  return /\.[cm]?[jt]sx?$/.test(file) || tryStat(file)?.isDirectory() === true;
}

/** `recursive` would watch all of node_modules. */
function watchTree(folder: string, onChange: (file: string) => void): FSWatcher[] {
  try {
    const inner = readdirSync(folder, { withFileTypes: true }).filter(
      (entry) => entry.isDirectory() && !isIgnored(entry.name),
    );
    const watcher = watch(folder, (_, name) => name && onChange(join(folder, name))).on('error', () => watcher.close());
    return [watcher, ...inner.flatMap(({ name }) => watchTree(join(folder, name), onChange))];
  } catch (error) {
    // It may have been removed just now.
    if (tryStat(folder)) complain(`Cannot watch ${formatPath(folder)}: ${(error as Error).message}`);
    return [];
  }
}

async function stop(child: ChildProcess): Promise<void> {
  if (child.exitCode !== null || child.signalCode !== null) return;
  const timer = setTimeout(() => child.kill('SIGKILL'), KILL_MS);
  child.kill();
  await once(child, 'exit');
  clearTimeout(timer);
}
