import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { formatFault } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import type { Warning } from '../../engine/errors/warnings';
import { getMessage } from '../../engine/support/thrown';
import { EXIT_FAILURE, EXIT_SUCCESS } from './command';

export type Row = readonly string[];

const ANSI_CODES = { bold: 1, red: 31, green: 32 } as const;
// Bound before keepStdoutForData redirects the stream.
const writeData = process.stdout.write.bind(process.stdout);

// `routemark routes | head` closes the pipe early, which is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? EXIT_SUCCESS : EXIT_FAILURE),
);

/** Whatever the app prints while it loads goes to stderr, so that stdout can be piped. */
export function keepStdoutForData(): void {
  process.stdout.write = process.stderr.write.bind(process.stderr);
}

export function print(text: string): void {
  writeData(`${text}\n`);
}

export function printJson(value: unknown): void {
  print(formatJson(value));
}

export function formatJson(value: unknown): string {
  return JSON.stringify(value, (_, each: unknown) => (typeof each === 'bigint' ? String(each) : each), 2);
}

/** To the file of `--out`, or else to stdout. */
export function writeOrPrint(text: string, file: string | undefined): void {
  if (file === undefined) {
    print(text);
    return;
  }
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, `${text}\n`);
  } catch (error) {
    throw new RouterError('ERR_OUTPUT', `Cannot write ${file}: ${getMessage(error)}`);
  }
  print(`Wrote ${file}`);
}

export function complain(message: string): void {
  // A compiler's message may come coloured.
  const text = stripVTControlCharacters(message).trimEnd();
  process.stderr.write(`${applyStyle('red', 'routemark:', process.stderr)} ${text}\n`);
}

/** Ends the process once its output is out, whatever handles the app holds. */
export function exit(status: number): void {
  writeData('', () => process.stderr.write('', () => process.exit(status)));
}

export function applyStyle(
  style: keyof typeof ANSI_CODES,
  text: string,
  stream: NodeJS.WriteStream = process.stdout,
): string {
  const hasColour = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return hasColour ? `\x1b[${ANSI_CODES[style]}m${text}\x1b[0m` : text;
}

/** Rows in columns. A control character in a cell is shown as an escape, and never reaches the terminal. */
export function alignColumns(rows: readonly Row[]): string {
  const escapedRows = rows.map((row) => row.map(escapeControlCharacters));
  const widths: number[] = [];
  for (const row of escapedRows) {
    for (const [column, cell] of row.entries()) {
      widths[column] = Math.max(widths[column] ?? 0, cell.length);
    }
  }
  const lines = escapedRows.map((row) => {
    const padded = row.map((cell, column) => cell.padEnd(widths[column] ?? 0));
    return padded.join('  ').trimEnd();
  });
  return lines.join('\n');
}

/** Rows in columns, set in to stand under a heading. */
export function indentColumns(rows: readonly Row[]): string {
  return alignColumns(rows.map((row) => ['', ...row]));
}

function escapeControlCharacters(text: string): string {
  return text.replace(/\p{Cc}/gu, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** One line of text that cannot drive the terminal. */
export function formatLine(text: string): string {
  return escapeControlCharacters(text).trimEnd();
}

export function formatCount(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** The code stays off the last line, which is often code to copy. */
export function formatFinding({ code, problem, places, fix }: Warning): string {
  return formatFault(`${problem} [${code}]`, places, fix);
}
