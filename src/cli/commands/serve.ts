import { resolve } from 'node:path';
import { JSON_FILE } from '../../project/files';
import { toList } from '../../support/lists';
import { UsageError, type Command } from '../command';
import { counted, print } from '../output';
import { loadApp } from '../source';
import { stopSignal, supervise, WATCHED, type Ready } from '../watch';

// A restart should not wait for an open event stream.
const RESTART_DRAIN_MS = 1000;

export const serve: Command = {
  operands: [],
  summary: 'Serve the app',
  flags: {
    port: ['number', '$PORT by default, or else 3000. 0 takes a free one'],
    host: ['address', '127.0.0.1 by default. 0.0.0.0 lets other machines in'],
    watch: ['', 'Restart when a file changes'],
  },
  example: 'routemark serve src/controllers --watch',

  async run(source, _, flags) {
    const port = String(flags.port ?? (process.env.PORT || 3000));
    const host = flags.host as string | undefined;
    if (!/^\d+$/.test(port) || Number(port) > 65_535)
      throw new UsageError(`A port is a number up to 65535, not "${port}".`);
    // To Node, an empty host is every address.
    if (host === '') throw new UsageError('--host needs an address.');
    if (flags.watch) return supervise(source, Number(port), host);

    const app = await loadApp(source, (options) => options);
    const server = await app.listen(Number(port), host);
    const isWatched = process.env[WATCHED] === String(process.ppid);
    const stopped = stopSignal(isWatched);
    print(`Serving ${counted(app.router.routes.length, 'route')} at ${server.url}`);
    if (isWatched) {
      const { cwd = '.', routes } = app.parts.options;
      const files = [...toList(routes).map((file) => resolve(cwd, file)), ...Object.keys(require.cache)];
      process.send!({ port: server.port, jsonFiles: files.filter((file) => JSON_FILE.test(file)) } satisfies Ready);
    }
    await stopped;
    await server.close({ timeout: isWatched ? RESTART_DRAIN_MS : undefined });
    return 0;
  },
};
