import { EXPLORER_PATH } from '../dev/address';
import { DEFAULT_CACHE_FILE, DEFAULT_PORT, MATCH_EXAMPLE, type Run } from './command';
import { indentColumns } from './output';

interface Flag {
  /** What the help calls the flag's value, as in `--out <file>`. A flag without one is a switch. */
  readonly valueName?: string;
  readonly description: string;
  /** It may be given several times, and its value is a list. */
  readonly repeats?: boolean;
  /** Its value and the source stand for each other, if only one of them is given. */
  readonly isSourceToo?: boolean;
}

export interface Command {
  /** A command that has one takes no source from the command line. */
  readonly fixedSource?: string;
  /** What the help calls the first argument, if that is no source of routes. */
  readonly sourceName?: string;
  /** What follows the source: `<required>` or `[optional]`. */
  readonly operands: readonly string[];
  readonly summary: string;
  readonly flags: Readonly<Record<string, Flag>>;
  readonly example: string;
  /** Called on use: the help and `init` must run before the peer dependencies are installed. */
  load(): { run: Run };
}

const JSON_FLAG: Flag = { description: 'Print JSON' };
const OUT_FLAG: Flag = { valueName: 'file', description: 'Write to this file, not to standard output' };

const COMMAND_BY_NAME: Record<string, Command> = {
  init: {
    fixedSource: '.',
    operands: [],
    summary: 'Write a small app into the current folder',
    flags: {},
    example: 'routemark init',
    load: () => require('./commands/init') as typeof import('./commands/init'),
  },
  serve: {
    operands: [],
    summary: 'Serve the app',
    flags: {
      port: { valueName: 'number', description: `$PORT by default, or else ${DEFAULT_PORT}. 0 takes a free one` },
      host: { valueName: 'address', description: '127.0.0.1 by default. 0.0.0.0 lets other machines in' },
      grace: { valueName: 'ms', description: 'Go on serving this long after SIGTERM, while app.closing is true' },
      watch: { description: 'Restart when a file changes' },
      dev: { description: `--watch, with a route explorer at ${EXPLORER_PATH}, API docs and error pages` },
      client: { valueName: 'file', description: 'With --dev or --watch: keep this typed client up to date' },
    },
    example: 'routemark serve src/controllers --watch',
    load: () => require('./commands/serve') as typeof import('./commands/serve'),
  },
  routes: {
    operands: ['[filter]'],
    summary: 'List the routes in rank order',
    flags: { json: JSON_FLAG },
    example: 'routemark routes src/controllers users',
    load: () => require('./commands/routes') as typeof import('./commands/routes'),
  },
  match: {
    operands: ['<METHOD>', '<url>'],
    summary: 'Show which route takes a request, and why the others do not',
    flags: {
      host: { valueName: 'name', description: 'The Host of the request, unless the URL is absolute' },
      'for-version': {
        valueName: 'name',
        description: "The version that the request names: the app's default otherwise",
      },
      json: JSON_FLAG,
    },
    example: MATCH_EXAMPLE,
    load: () => require('./commands/match') as typeof import('./commands/match'),
  },
  check: {
    operands: [],
    summary: 'Report start-up faults, warnings, and types that disagree with the run time',
    flags: {},
    example: 'routemark check src/app.ts',
    load: () => require('./commands/check') as typeof import('./commands/check'),
  },
  build: {
    sourceName: 'entry',
    operands: [],
    summary: 'Bundle the app that an entry file starts into one file',
    flags: {
      out: { valueName: 'file', description: 'The bundle, which ends in .mjs or .cjs. Required' },
      minify: { description: 'Make it smaller. Classes keep their names' },
      external: { valueName: 'package', repeats: true, description: 'Leave a package out. Repeat it for more' },
      include: { valueName: 'glob', repeats: true, description: 'Embed these files too. Repeat it for more' },
      cache: {
        valueName: 'app module',
        isSourceToo: true,
        description: 'Check the app now, and embed its route cache. The entry by default',
      },
    },
    example: 'routemark build src/main.ts --out build/main.mjs',
    load: () => require('./commands/build') as typeof import('./commands/build'),
  },
  cache: {
    operands: [],
    summary: 'Write the route cache, at build time',
    flags: {
      out: {
        valueName: 'file',
        description: `The cache file: the app's "cache" option by default, or else ${DEFAULT_CACHE_FILE}`,
      },
    },
    example: 'routemark cache dist/controllers',
    load: () => require('./commands/cache') as typeof import('./commands/cache'),
  },
  openapi: {
    operands: [],
    summary: 'Print an OpenAPI 3.1 document',
    flags: {
      out: OUT_FLAG,
      title: { valueName: 'text', description: "The API's title: the name in package.json by default" },
      'api-version': { valueName: 'text', description: "The API's version: that in package.json by default" },
      'for-version': { valueName: 'name', description: 'Only the routes that serve this version, with its header' },
    },
    example: 'routemark openapi src/app.ts --out openapi.json',
    load: () => require('./commands/openapi') as typeof import('./commands/openapi'),
  },
  client: {
    operands: [],
    summary: 'Write a typed client, on openapi-fetch',
    flags: {
      out: { valueName: 'file', description: 'The TypeScript file to write. Required' },
      check: { description: 'Write nothing, and fail if the file is stale or missing' },
      'for-version': { valueName: 'name', description: 'The routes of this version. The client sends its header' },
    },
    example: 'routemark client src/app.ts --out web/api.ts',
    load: () => require('./commands/client') as typeof import('./commands/client'),
  },
  types: {
    operands: [],
    summary: 'Print a declaration file that makes generate and ctx.url check names and parameters',
    flags: { out: OUT_FLAG },
    example: 'routemark types src/app.ts --out src/routes.d.ts',
    load: () => require('./commands/types') as typeof import('./commands/types'),
  },
};
export const COMMANDS = new Map(Object.entries(COMMAND_BY_NAME));

const SOURCE_HELP = `<source> is a folder of controllers, or a module whose default export is an app,
the options of createApp, or a function that gives either.`;

export function formatUsage(name: string, { fixedSource, sourceName = 'source', operands, flags }: Command): string {
  const flagUsages = Object.entries(flags).map(([flag, { valueName }]) =>
    valueName ? `[--${flag} <${valueName}>]` : `[--${flag}]`,
  );
  const sourceUsage = fixedSource ? [] : [`<${sourceName}>`];
  return ['routemark', name, ...sourceUsage, ...operands, ...flagUsages].join(' ');
}

export function formatOverview(): string {
  return [
    'Usage: routemark <command> <source> [flags]\n       routemark init',
    indentColumns([...COMMANDS].map(([name, { summary }]) => [name, summary])),
    SOURCE_HELP,
    `Examples:\n${[...COMMANDS.values()].map(({ example }) => `  ${example}`).join('\n')}`,
    'routemark <command> --help lists its flags. routemark --version prints the version.',
  ].join('\n\n');
}

export function formatCommandHelp(name: string, command: Command): string {
  const flags = Object.entries(command.flags).map(([flag, { description }]) => [`--${flag}`, description]);
  return [
    `Usage: ${formatUsage(name, command)}`,
    `${command.summary}.`,
    indentColumns(flags),
    command.fixedSource || command.sourceName ? '' : SOURCE_HELP,
    `Example:\n  ${command.example}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}
