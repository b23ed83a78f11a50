import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { WriteStream } from 'node:tty';
import { stripVTControlCharacters, styleText } from 'node:util';
import { formatFault } from '../../engine/errors/faults';
import { RouterError } from '../../engine/errors/router-error';
import type { Warning } from '../../engine/errors/warnings';
import { getMessage } from '../../engine/support/thrown';
import { EXIT_FAILURE, EXIT_SUCCESS } from './command';

export type Row = readonly string[];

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
  if (file !== undefined) writeOutput(file, `${text}\n`);
  print(file === undefined ? text : `Wrote ${file}`);
}

export function writeOutput(file: string, text: string, flag = 'w'): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text, { flag });
  } catch (error) {
    throw new RouterError('ERR_OUTPUT', `Cannot write ${file}: ${getMessage(error)}`);
  }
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

/** styleText's own check of the stream would colour a pipe under FORCE_COLOR. */
export function applyStyle(
  style: 'bold' | 'red' | 'green',
  text: string,
  stream: WriteStream = process.stdout,
): string {
  const hasColour = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return hasColour ? styleText(style, text, { validateStream: false }) : text;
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

/** One line of text that cannot drive the terminal. */
export function escapeControlCharacters(text: string): string {
  return text.replace(/\p{Cc}/gu, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function formatCount(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** The code stays off the last line, which is often code to copy. */
export function formatFinding({ code, problem, places, fix }: Warning): string {
  return formatFault(`${problem} [${code}]`, places, fix);
}
