export type Flags = Readonly<Record<string, string | boolean | undefined>>;

export interface Command {
  /** What follows the source: `<required>` or `[optional]`. */
  readonly operands: readonly string[];
  readonly summary: string;
  /** For each flag, the name of its value ('' for none) and what it does. */
  readonly flags: Readonly<Record<string, readonly [value: string, meaning: string]>>;
  readonly example: string;
  /** Gives the exit status. */
  run(source: string, operands: readonly string[], flags: Flags): Promise<number>;
}

/** The command line is wrong: exit status 2. */
export class UsageError extends Error {}

export const JSON_FLAG = { json: ['', 'Print JSON'] } as const;
export const OUT_FLAG = { out: ['file', 'Write to this file, not to standard output'] } as const;
