import type { Command } from './command';
import { aligned } from './output';

const SOURCE = `<source> is a folder of controllers, or a module whose default export is an app,
the options of createApp, or a function that gives either.`;

export function formatUsage(name: string, { operands, flags }: Command): string {
  const written = Object.entries(flags).map(([flag, [value]]) => `[--${flag}${value && ` <${value}>`}]`);
  return ['routemark', name, '<source>', ...operands, ...written].join(' ');
}

export function overview(commands: ReadonlyMap<string, Command>): string {
  return [
    'Usage: routemark <command> <source> [flags]',
    aligned([...commands].map(([name, { summary }]) => ['', name, summary])),
    SOURCE,
    `Examples:\n${[...commands.values()].map(({ example }) => `  ${example}`).join('\n')}`,
    'routemark <command> --help lists its flags. routemark --version prints the version.',
  ].join('\n\n');
}

export function commandHelp(name: string, command: Command): string {
  const flags = Object.entries(command.flags).map(([flag, [, meaning]]) => ['', `--${flag}`, meaning]);
  return [
    `Usage: ${formatUsage(name, command)}`,
    `${command.summary}.`,
    aligned(flags),
    SOURCE,
    `Example:\n  ${command.example}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}
