import { resolve } from 'node:path';
import type { App } from '../../../core/app/app';
import { getHost } from '../../../core/app/plugin';
import { JSON_FILE } from '../../../core/finder/files';
import { toList } from '../../../engine/support/lists';
import { getMessage } from '../../../engine/support/thrown';
import { DOCS_PATH, EXPLORER_PATH, isLoopbackAddress } from '../../dev/address';
import { isAboutSame, runChecks } from '../../inspect/checks';
import { DEFAULT_PORT, EXIT_SUCCESS, UsageError, type Run } from '../command';
import { complain, formatCount, formatFinding, print } from '../output';
import { loadApp } from '../source';
import {
  supervise,
  SUPERVISOR_PID_VARIABLE,
  waitForStopSignal,
  waitForSupervisedStop,
  type ReadyMessage,
} from '../watch';

const MAX_PORT = 65_535;
// A restart should not wait for an open event stream.
const RESTART_DRAIN_MS = 1000;
// The compiler holds the thread, so the reload that follows a restart goes first.
const CHECK_DELAY_MS = 1000;

export const run: Run = async (source, _, flags) => {
  const port = parsePort(String(flags.port ?? (process.env.PORT || DEFAULT_PORT)));
  const host = flags.host as string | undefined;
  // To Node, an empty host is every address.
  if (host === '') throw new UsageError('--host needs an address.');
  if (flags.dev && host !== undefined && !isLoopbackAddress(host)) {
    throw new UsageError(`--dev shows source code, so it listens on loopback only, not on ${host}. Use --watch.`);
  }
  const grace = String(flags.grace ?? 0);
  if (!/^\d{1,9}$/.test(grace)) throw new UsageError(`--grace takes milliseconds, not "${grace}".`);
  if (flags.grace && (flags.watch || flags.dev)) throw new UsageError('--grace does not go with --watch or --dev.');
  const client = flags.client as string | undefined;
  if (client === '') throw new UsageError('--client needs a file.');
  if (client && !flags.watch && !flags.dev) throw new UsageError('--client goes with --dev or --watch.');
  const isSupervised = process.env[SUPERVISOR_PID_VARIABLE] === String(process.ppid);
  if (flags.watch || (flags.dev && !isSupervised)) {
    const hostFlags = host ? [`--host=${host}`] : [];
    return supervise(source, port, flags.dev ? [...hostFlags, '--dev'] : hostFlags, client);
  }

  // A served app keeps its cache and its logger.
  const app = await loadApp(source, (options) => options);
  if (flags.dev) {
    const { createDevPages } = require('../../dev/dev-pages') as typeof import('../../dev/dev-pages');
    await createDevPages(app).setup(getHost(app));
  }
  const server = await app.listen(port, host).catch(async (error: unknown) => {
    // The hooks may have started before the port turned out to be taken.
    await app.close();
    throw error;
  });
  const stopped = isSupervised ? waitForSupervisedStop() : waitForStopSignal();
  print(`Serving ${formatCount(app.router.routes.length, 'route')} at ${server.url}`);
  if (flags.dev) print(`Routes:   ${server.url}${EXPLORER_PATH}\nAPI docs: ${server.url}${DOCS_PATH}`);
  if (isSupervised) {
    const message: ReadyMessage = { port: server.port, jsonFiles: listLoadedJsonFiles(app) };
    // The supervisor forks this process, which gives it `send`.
    process.send!(message);
  }
  const checking = flags.dev ? setTimeout(() => printFindings(app), CHECK_DELAY_MS) : undefined;
  await stopped;
  clearTimeout(checking);
  await app.close({ timeout: isSupervised ? RESTART_DRAIN_MS : undefined, grace: Number(grace) });
  return EXIT_SUCCESS;
};

/** Those that the app's logger has not had. */
async function printFindings(app: App): Promise<void> {
  try {
    for (const finding of await runChecks(app)) {
      const isLogged = getHost(app)
        .listWarnings()
        .some((warning) => isAboutSame(warning, finding));
      if (!isLogged) complain(formatFinding(finding));
    }
  } catch (error) {
    complain(getMessage(error));
  }
}

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > MAX_PORT) {
    throw new UsageError(`A port is a number up to ${MAX_PORT}, not "${text}".`);
  }
  return Number(text);
}

function listLoadedJsonFiles(app: App): string[] {
  const { cwd = '.', routes } = getHost(app).options;
  const routeFiles = toList(routes).map((file) => resolve(cwd, file));
  return [...routeFiles, ...Object.keys(require.cache)].filter((file) => JSON_FILE.test(file));
}
