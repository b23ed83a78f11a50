import { parseArgs } from 'node:util';
import { suggest } from '../support/did-you-mean';
import { getMessage } from '../support/thrown';
import { UsageError, type Command } from './command';
import { cache } from './commands/cache';
import { check } from './commands/check';
import { match } from './commands/match';
import { openapi } from './commands/openapi';
import { routes } from './commands/routes';
import { serve } from './commands/serve';
import { types } from './commands/types';
import { commandHelp, formatUsage, overview } from './help';
import { complain, exit, keepStdoutForData, print } from './output';

const COMMANDS = new Map<string, Command>(Object.entries({ serve, routes, match, check, cache, openapi, types }));

export function main(args: readonly string[]): void {
  run(args).catch(fail).then(exit, exit);
}

function fail(error: unknown): number {
  // Anything without a code is unexpected, and its stack is all there is to go by.
  const { code, stack } = (error ?? {}) as { code?: unknown; stack?: string };
  complain(error instanceof UsageError || code !== undefined ? getMessage(error) : (stack ?? getMessage(error)));
  return error instanceof UsageError ? 2 : 1;
}

async function run([name, ...args]: readonly string[]): Promise<number> {
  if (name === '--version' || name === '-v')
    return print((require('../../package.json') as { version: string }).version);
  if (name === '--help' || name === '-h' || name === 'help')
    return args[0] ? run([args[0], '--help']) : print(overview(COMMANDS));
  if (name === undefined) throw new UsageError(`Name a command.\n\n${overview(COMMANDS)}`);
  const command = COMMANDS.get(name);
  if (!command) throw new UsageError(`Unknown command "${name}". ${suggest(name, COMMANDS.keys())}`);

  const { values, positionals } = parse(name, command, args);
  if (values.help) return print(commandHelp(name, command));
  const [source, ...operands] = positionals;
  const missing = ['<source>', ...command.operands][positionals.length];
  if (missing?.startsWith('<') || operands.length > command.operands.length) {
    const problem = missing
      ? `${missing} is missing`
      : `"${operands[command.operands.length]}" is one argument too many`;
    throw new UsageError(`${problem}.\nUsage: ${formatUsage(name, command)}`);
  }

  if (command !== serve) {
    keepStdoutForData();
    // An exported promise of an app can fail before anything here awaits it.
    process.on('unhandledRejection', (error) => exit(fail(error)));
  }
  return command.run(source!, operands, values);
}

function parse(
  name: string,
  command: Command,
  args: readonly string[],
): { values: Record<string, string | boolean | undefined>; positionals: string[] } {
  const flags = Object.entries(command.flags).map(([flag, [value]]) => [flag, { type: value ? 'string' : 'boolean' }]);
  const options = { ...(Object.fromEntries(flags) as object), help: { type: 'boolean', short: 'h' } } as const;
  try {
    return parseArgs({ args: [...args], options, allowPositionals: true });
  } catch (error) {
    const unknown = /^Unknown option '(.*?)'/.exec(getMessage(error))?.[1];
    const known = Object.keys(options).map((flag) => `--${flag}`);
    const problem = unknown ? `Unknown flag "${unknown}". ${suggest(unknown, known)}` : getMessage(error);
    throw new UsageError(`${problem}\nUsage: ${formatUsage(name, command)}`);
  }
}
