import { parseArgs, type ParseArgsConfig } from 'node:util';
import { suggest } from '../../engine/support/did-you-mean';
import { explainMissingPeer } from '../../features/models/peers';
import { getMessage } from '../../engine/support/thrown';
import { EXIT_FAILURE, EXIT_SUCCESS, EXIT_USAGE, UsageError, type FlagValues } from './command';
import { COMMANDS, formatCommandHelp, formatOverview, formatUsage, type Command } from './command-list';
import { complain, exit, keepStdoutForData, print } from './output';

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
    print(formatOverview());
    return EXIT_SUCCESS;
  }
  if (name === undefined) throw new UsageError(`Name a command.\n\n${formatOverview()}`);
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
  const sourceFlag = Object.keys(command.flags).find((flag) => command.flags[flag]!.isSourceToo);

  try {
    const { values, positionals } = parseArgs({
      args: fillBareFlag(args, sourceFlag),
      options,
      allowPositionals: true,
    });
    if (sourceFlag && values[sourceFlag] === '') values[sourceFlag] = positionals[0];
    if (sourceFlag && values[sourceFlag] && positionals.length === 0) positionals.push(values[sourceFlag] as string);
    // Only a flag that takes text repeats.
    return { flags: values as FlagValues, positionals };
  } catch (error) {
    const unknown = /^Unknown option '(.*?)'/.exec(getMessage(error))?.[1];
    const known = Object.keys(options).map((flag) => `--${flag}`);
    const problem = unknown ? `Unknown flag "${unknown}". ${suggest(unknown, known)}` : getMessage(error);
    throw new UsageError(`${problem}\n${usage}`);
  }
}

/** parseArgs knows no flag whose value may be left out, so such a one is given the empty text. */
function fillBareFlag(args: readonly string[], flag: string | undefined): string[] {
  const hasValue = (index: number): boolean => args[index + 1]?.startsWith('-') === false;
  return args.map((arg, index) => (flag && arg === `--${flag}` && !hasValue(index) ? `${arg}=` : arg));
}
