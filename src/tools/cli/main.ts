import { parseArgs, type ParseArgsConfig } from 'node:util';
import { suggest } from '../../engine/support/did-you-mean';
import { explainMissingPeer } from '../../engine/support/peers';
import { getMessage } from '../../engine/support/thrown';
import { EXPLORER_PATH } from '../dev/address';
import {
  DEFAULT_CACHE_FILE,
  DEFAULT_PORT,
  EXIT_FAILURE,
  EXIT_SUCCESS,
  EXIT_USAGE,
  JSON_FLAG,
  MATCH_EXAMPLE,
  OUT_FLAG,
  UsageError,
  type Command,
  type FlagValues,
} from './command';
import { formatCommandHelp, formatOverview, formatUsage } from './help';
import { complain, exit, keepStdoutForData, print } from './output';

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
      watch: { description: 'Restart when a file changes' },
      dev: { description: `--watch, with a route explorer at ${EXPLORER_PATH}, API docs and error pages` },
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
    },
    example: 'routemark openapi src/app.ts --out openapi.json',
    load: () => require('./commands/openapi') as typeof import('./commands/openapi'),
  },
  types: {
    operands: [],
    summary: 'Print a declaration file that makes generate and ctx.url check names and parameters',
    flags: { out: OUT_FLAG },
    example: 'routemark types src/app.ts --out src/routes.d.ts',
    load: () => require('./commands/types') as typeof import('./commands/types'),
  },
};
const COMMANDS = new Map(Object.entries(COMMAND_BY_NAME));

export function main(args: readonly string[]): void {
  run(args).catch(reportFailure).then(exit, exit);
}

/** Gives the exit status. */
function reportFailure(error: unknown): number {
  if (error instanceof UsageError) {
    complain(getMessage(error));
    return EXIT_USAGE;
  }
  // Anything without a code is unexpected, and its stack is all there is to go by.
  const { code, stack } = (error ?? {}) as { code?: unknown; stack?: string };
  const message = getMessage(error);
  complain(explainMissingPeer(error) ?? (code === undefined ? (stack ?? message) : message));
  return EXIT_FAILURE;
}

async function run([name, ...args]: readonly string[]): Promise<number> {
  if (name === '--version' || name === '-v') {
    const { version } = require('../../../package.json') as { version: string };
    print(version);
    return EXIT_SUCCESS;
  }
  if (name === '--help' || name === '-h' || name === 'help') {
    const [topic] = args;
    if (topic) return run([topic, '--help']);
    print(formatOverview(COMMANDS));
    return EXIT_SUCCESS;
  }
  if (name === undefined) throw new UsageError(`Name a command.\n\n${formatOverview(COMMANDS)}`);
  const command = COMMANDS.get(name);
  if (!command) throw new UsageError(`Unknown command "${name}". ${suggest(name, COMMANDS.keys())}`);
  return runCommand(name, command, args);
}

async function runCommand(name: string, command: Command, args: readonly string[]): Promise<number> {
  const usage = `Usage: ${formatUsage(name, command)}`;
  const { flags, positionals } = parseCommandLine(command, args, usage);
  if (flags.help) {
    print(formatCommandHelp(name, command));
    return EXIT_SUCCESS;
  }

  const [source, ...operands] = command.fixedSource ? [command.fixedSource, ...positionals] : positionals;
  if (source === undefined) throw new UsageError(`<${command.sourceName ?? 'source'}> is missing.\n${usage}`);
  const firstMissing = command.operands[operands.length];
  if (firstMissing?.startsWith('<')) throw new UsageError(`${firstMissing} is missing.\n${usage}`);
  const firstExtra = operands[command.operands.length];
  if (firstExtra !== undefined) throw new UsageError(`"${firstExtra}" is one argument too many.\n${usage}`);

  if (name !== 'serve') {
    keepStdoutForData();
    // An exported promise of an app can fail before anything here awaits it.
    process.on('unhandledRejection', (error) => exit(reportFailure(error)));
  }
  return command.load().run(source, operands, flags);
}

function parseCommandLine(
  command: Command,
  args: readonly string[],
  usage: string,
): { flags: FlagValues; positionals: string[] } {
  const options: ParseArgsConfig['options'] = {};
  for (const [flag, { valueName, repeats = false }] of Object.entries(command.flags)) {
    options[flag] = { type: valueName ? 'string' : 'boolean', multiple: repeats };
  }
  options.help = { type: 'boolean', short: 'h' };

  try {
    const { values, positionals } = parseArgs({ args: [...args], options, allowPositionals: true });
    // Only a flag that takes text repeats.
    return { flags: values as FlagValues, positionals };
  } catch (error) {
    const unknown = /^Unknown option '(.*?)'/.exec(getMessage(error))?.[1];
    const known = Object.keys(options).map((flag) => `--${flag}`);
    const problem = unknown ? `Unknown flag "${unknown}". ${suggest(unknown, known)}` : getMessage(error);
    throw new UsageError(`${problem}\n${usage}`);
  }
}
