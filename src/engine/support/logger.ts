import { isError } from './thrown';

/** `console` and pino both fit. */
export interface Logger {
  error(error: Error, message: string): void;
  warn(message: string): void;
  info(message: string): void;
}

/** Takes whatever was thrown, and never throws: a broken logger must not end the process. */
export function logError(logger: ErrorLogger, thrown: unknown, message: string): void {
  try {
    logger.error(isError(thrown) ? thrown : new Error('A non-Error was thrown', { cause: thrown }), message);
  } catch {
    // There is nowhere left to report it.
  }
}

/** For the parts that only report errors. */
export type ErrorLogger = Pick<Logger, 'error'>;
