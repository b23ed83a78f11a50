import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { RouterError } from '../errors/router-error';
import { getMessage } from '../support/thrown';

const STYLES = { bold: 1, red: 31, green: 32 } as const;
const writeData = process.stdout.write.bind(process.stdout);

// `routemark routes | head` closes the pipe early, which is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));

/** Whatever the app prints while it loads goes to stderr, so that stdout can be piped. */
export function keepStdoutForData(): void {
  process.stdout.write = process.stderr.write.bind(process.stderr);
}

/** Gives exit status 0. */
export function print(text: string): 0 {
  writeData(`${text}\n`);
  return 0;
}

export function printJson(value: unknown): 0 {
  return print(toJsonText(value));
}

export function toJsonText(value: unknown): string {
  return JSON.stringify(value, (_, each: unknown) => (typeof each === 'bigint' ? String(each) : each), 2);
}

/** To the file of `--out`, or else to stdout. */
export function deliver(text: string, file: string | undefined): 0 {
  if (file === undefined) return print(text);
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, `${text}\n`);
  } catch (error) {
    throw new RouterError('ERR_OUTPUT', `Cannot write ${file}: ${getMessage(error)}`);
  }
  return print(`Wrote ${file}`);
}

export function complain(message: string): void {
  // A compiler's message may come coloured.
  const text = stripVTControlCharacters(message).trimEnd();
  process.stderr.write(`${styled('red', 'routemark:', process.stderr)} ${text}\n`);
}

/** Ends the process once its output is out, whatever handles the app holds. */
export function exit(status: number): void {
  writeData('', () => process.stderr.write('', () => process.exit(status)));
}

export function styled(style: keyof typeof STYLES, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  const hasColour = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return hasColour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

/** Rows in columns. A control character in a cell is shown as an escape, and never reaches the terminal. */
export function aligned(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) =>
    row.map((cell) => cell.replace(/\p{Cc}/gu, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`)),
  );
  const widths: number[] = [];
  for (const row of cells) row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  return cells
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]!))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
