/** The flags of one command line: text for a flag that takes a value, `true` for a switch. */
export type FlagValues = Readonly<Record<string, string | string[] | boolean | undefined>>;

/** Gives the exit status. */
export type Run = (source: string, operands: readonly string[], flags: FlagValues) => Promise<number>;

export const EXIT_SUCCESS = 0;
export const EXIT_FAILURE = 1;
export const EXIT_USAGE = 2;

/** The command line is wrong. */
export class UsageError extends Error {}

export const DEFAULT_PORT = 3000;
export const DEFAULT_CACHE_FILE = '.cache/routes.json';
export const MATCH_EXAMPLE = 'routemark match src/controllers GET /users/7';
