import { getErrorName } from './thrown';

/** A class that is used once or twice is not worth a function of its own. */
export const USES_BEFORE_GENERATING = 3;

/**
 * Compiles the source of a function, which sees each of `given` by its key. Gives nothing if the process disallows
 * code generation, so every caller keeps a plain way too.
 */
export function generateFunction<Generated>(source: string, given: Record<string, unknown>): Generated | undefined {
  try {
    return new Function(...Object.keys(given), `'use strict'; return ${source};`)(...Object.values(given)) as Generated;
  } catch (error) {
    if (getErrorName(error) === 'EvalError') return undefined;
    throw error;
  }
}
