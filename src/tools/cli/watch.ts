import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, watch, type FSWatcher, type WatchEventType } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isIgnored, isInside, JSON_FILE, SCRIPT_FILE, tryStat } from '../../core/finder/files';
import { formatPath } from '../../engine/support/source';
import { getMessage } from '../../engine/support/thrown';
import { walkFolder } from '../support/walk-folder';
import { findInput } from './build-output';
import { EXIT_SUCCESS } from './command';
import { findLinkedPackages, needsBuild } from './linked-packages';
import { complain } from './output';

/** What a watched server tells its supervisor once it listens. */
export interface ReadyMessage {
  readonly port: number;
  readonly jsonFiles: readonly string[];
}

type ChangeListener = (file: string, event: WatchEventType) => void;

/** The environment variable that holds the supervisor's process id. */
export const SUPERVISOR_PID_VARIABLE = 'ROUTEMARK_WATCHED_BY';

// An editor saves in several steps.
const SETTLE_MS = 100;
// How long a server may take to stop before it is killed.
const KILL_MS = 3000;

const BIN = join(__dirname, 'bin.js');
const STOP_SIGNALS = ['SIGTERM', 'SIGINT'];
const CONFIG_FILE = /^(?:tsconfig|package\.)/;

/**
 * Serves in a child process, so that each restart loads everything anew and a broken file ends only the child.
 * @param clientFile where `routemark client` writes after each start
 */
export async function supervise(
  source: string,
  firstPort: number,
  serverFlags: readonly string[],
  clientFile?: string,
): Promise<number> {
  const root = findFolderToWatch(resolve(source));
  // A package stays once it is known: while its importer is being rebuilt, nothing may name it.
  const linkedPackages = new Set<string>();
  const changedFiles = new Set<string>();
  let stoppingServer: ChildProcess | undefined;
  let clientWriter: ChildProcess | undefined;
  let port = firstPort;
  // Known only while the server is up.
  let jsonFiles: readonly string[] | undefined;
  let watchers: FSWatcher[] = [];
  let settleTimer: NodeJS.Timeout | undefined;
  let restartQueue = Promise.resolve();

  function renewWatchers(): void {
    const staleWatchers = watchers;
    watchers = [root, ...linkedPackages].flatMap((folder) => watchTree(folder, onChange));
    for (const watcher of staleWatchers) watcher.close();
  }

  function watchLinkedPackages(): void {
    const added = findLinkedPackages(root).filter((folder) => !isInside(folder, root) && !linkedPackages.has(folder));
    for (const folder of added) linkedPackages.add(folder);
    if (added.length > 0) renewWatchers();
  }

  function startServer(): ChildProcess {
    jsonFiles = undefined;
    const args = ['serve', `--port=${port}`, ...serverFlags, '--', source];
    const env = { ...process.env, [SUPERVISOR_PID_VARIABLE]: String(process.pid) };
    const child = fork(BIN, args, { env });
    child.on('message', (message) => {
      if (!isReadyMessage(message)) return;
      port = message.port;
      jsonFiles = message.jsonFiles;
      // In a process of its own, as the compiler would hold the server's thread.
      if (clientFile && child !== stoppingServer) {
        clientWriter = fork(BIN, ['client', `--out=${clientFile}`, '--', source]);
      }
    });
    child.on('exit', (status) => {
      jsonFiles = undefined;
      if (child !== stoppingServer && status !== EXIT_SUCCESS) complain('Waiting for a change.');
    });
    // After the fork, so that the server does not wait for it.
    watchLinkedPackages();
    return child;
  }

  async function stopServer(): Promise<void> {
    stoppingServer = server;
    // A slow writer must not put an older text over that of the next one.
    await Promise.all([stopProcess(server, jsonFiles !== undefined), clientWriter && stopProcess(clientWriter, false)]);
  }

  async function restartServer(changedFile: string): Promise<void> {
    complain(`${formatPath(changedFile)} changed. Restarting.`);
    const unbuilt = [...linkedPackages].find((folder) => needsBuild(changedFile, folder));
    if (unbuilt) {
      complain(`The app imports the build of ${formatPath(unbuilt)}, so the change shows once you build it.`);
    }
    await stopServer();
    server = startServer();
  }

  function onChange(file: string, event: WatchEventType): void {
    if (isIgnored(basename(file)) || (clientFile && file === resolve(clientFile))) return;
    const isFolder = tryStat(file)?.isDirectory();
    // Windows reports a change of a folder for any file that is written in it, a log too.
    if (isFolder && event === 'change') return;
    // A new folder is watched before it is read, so that no file slips in between.
    if (isFolder) renewWatchers();
    const files = isFolder ? [...walkFolder(file)].map(([path]) => path) : [file];
    const counted = files.filter((each) => needsRestart(each, jsonFiles));
    if (counted.length === 0) return;
    for (const each of counted) changedFiles.add(each);
    clearTimeout(settleTimer);
    settleTimer = setTimeout(onSettled, SETTLE_MS);
  }

  function onSettled(): void {
    const file = findInput([...changedFiles], source, root);
    changedFiles.clear();
    if (file) restartQueue = restartQueue.then(() => restartServer(file));
  }

  // Made later, it would count as a new folder of code.
  if (clientFile) mkdirSync(dirname(clientFile), { recursive: true });
  renewWatchers();
  let server = startServer();
  await waitForStopSignal();
  clearTimeout(settleTimer);
  await restartQueue;
  for (const watcher of watchers) watcher.close();
  // A file may have changed during the last restart.
  clearTimeout(settleTimer);
  await stopServer();
  return EXIT_SUCCESS;
}

function findFolderToWatch(sourcePath: string): string {
  if (isInside(sourcePath, process.cwd())) return process.cwd();
  return tryStat(sourcePath)?.isDirectory() ? sourcePath : dirname(sourcePath);
}

/** The app may send messages of its own. */
function isReadyMessage(message: unknown): message is ReadyMessage {
  return Boolean((message as Partial<ReadyMessage> | null)?.jsonFiles);
}

/** A running app may write JSON, so such a file counts only if the app has read it, or has not started yet. */
function needsRestart(file: string, jsonFiles: readonly string[] | undefined): boolean {
  if (!JSON_FILE.test(file)) return SCRIPT_FILE.test(file);
  return CONFIG_FILE.test(basename(file)) || jsonFiles === undefined || jsonFiles.includes(file);
}

/** `recursive` would watch all of node_modules. */
function watchTree(root: string, onChange: ChangeListener): FSWatcher[] {
  const watchers = watchFolder(root, onChange);
  for (const [path, entry] of walkFolder(root)) if (entry.isDirectory()) watchers.push(...watchFolder(path, onChange));
  return watchers;
}

function watchFolder(folder: string, onChange: ChangeListener): FSWatcher[] {
  try {
    const watcher = watch(folder, (event, name) => name && onChange(join(folder, name), event));
    return [watcher.on('error', () => watcher.close())];
  } catch (error) {
    // It may have been removed just now.
    if (tryStat(folder)) complain(`Cannot watch ${formatPath(folder)}: ${getMessage(error)}`);
    return [];
  }
}

async function stopProcess(child: ChildProcess, isListening: boolean): Promise<void> {
  if (child.exitCode !== null || child.signalCode !== null) return;
  const timer = setTimeout(() => child.kill('SIGKILL'), KILL_MS);
  // Windows has no signals: `kill` ends a process at once, without its stop hooks.
  if (process.platform === 'win32' && isListening && child.connected) child.disconnect();
  else child.kill();
  await once(child, 'exit');
  clearTimeout(timer);
}

/** Settles on SIGTERM or SIGINT. A second signal ends the process at once. */
export function waitForStopSignal(): Promise<void> {
  return new Promise((resolve) => {
    const onSignal = (): void => {
      for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
      resolve();
    };
    for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  });
}

/**
 * For a supervised server: settles on a signal, or when the supervisor disconnects or is gone.
 * The listeners stay, since Ctrl+C brings one signal from the terminal and another from the supervisor.
 */
export function waitForSupervisedStop(): Promise<void> {
  return new Promise((resolve) => {
    for (const event of [...STOP_SIGNALS, 'disconnect']) process.on(event, () => resolve());
  });
}
