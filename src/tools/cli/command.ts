interface Flag {
  /** What the help calls the flag's value, as in `--out <file>`. A flag without one is a switch. */
  readonly valueName?: string;
  readonly description: string;
  /** It may be given several times, and its value is a list. */
  readonly repeats?: boolean;
}

/** The flags of one command line: text for a flag that takes a value, `true` for a switch. */
export type FlagValues = Readonly<Record<string, string | string[] | boolean | undefined>>;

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

/** Gives the exit status. */
export type Run = (source: string, operands: readonly string[], flags: FlagValues) => Promise<number>;

export const EXIT_SUCCESS = 0;
export const EXIT_FAILURE = 1;
export const EXIT_USAGE = 2;

/** The command line is wrong. */
export class UsageError extends Error {}

export const JSON_FLAG: Flag = { description: 'Print JSON' };
export const OUT_FLAG: Flag = { valueName: 'file', description: 'Write to this file, not to standard output' };

export const DEFAULT_PORT = 3000;
export const DEFAULT_CACHE_FILE = '.cache/routes.json';
export const MATCH_EXAMPLE = 'routemark match src/controllers GET /users/7';
