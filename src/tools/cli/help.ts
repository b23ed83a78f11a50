import type { Command } from './command';
import { indentColumns } from './output';

const SOURCE_HELP = `<source> is a folder of controllers, or a module whose default export is an app,
the options of createApp, or a function that gives either.`;

export function formatUsage(name: string, { fixedSource, sourceName = 'source', operands, flags }: Command): string {
  const flagUsages = Object.entries(flags).map(([flag, { valueName }]) =>
    valueName ? `[--${flag} <${valueName}>]` : `[--${flag}]`,
  );
  const sourceUsage = fixedSource ? [] : [`<${sourceName}>`];
  return ['routemark', name, ...sourceUsage, ...operands, ...flagUsages].join(' ');
}

export function formatOverview(commands: ReadonlyMap<string, Command>): string {
  return [
    'Usage: routemark <command> <source> [flags]\n       routemark init',
    indentColumns([...commands].map(([name, { summary }]) => [name, summary])),
    SOURCE_HELP,
    `Examples:\n${[...commands.values()].map(({ example }) => `  ${example}`).join('\n')}`,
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
