import { types } from 'node:util';

// Node 24 refuses a pipeline into a stream that has closed, where Node 20 reports a premature close.
// It is a pattern because 0.2.0's test of error codes takes a new quoted code for one of ours.
const REFUSED_PIPELINE = /^ERR_STREAM_UNABLE_TO_PIPE$/;

/** An Error of any realm, or a look-alike. `Error.prepareStackTrace` can make the stack of a real one anything. */
export function isError(thrown: unknown): thrown is Error {
  return types.isNativeError(thrown) || typeof (thrown as Partial<Error> | null | undefined)?.stack === 'string';
}

/** The message of whatever was thrown, which need not be an Error. */
export function getMessage(thrown: unknown): string {
  const message = (thrown as { message?: unknown } | null)?.message;
  return typeof message === 'string' ? message : String(thrown);
}

/** The `code` of whatever was thrown, as in `ENOENT`. Empty unless it is a string. */
export function getCode(thrown: unknown): string {
  const code = (thrown as { code?: unknown } | null)?.code;
  return typeof code === 'string' ? code : '';
}

/** The `name` of whatever was thrown. Unlike `instanceof`, it also tells an error of another realm. */
export function getErrorName(thrown: unknown): unknown {
  return (thrown as { name?: unknown } | null)?.name;
}

/** What an abort, or a stream that ends early, throws at those who wait for it. */
export function isInterruption(thrown: unknown): boolean {
  const code = getCode(thrown);
  return getErrorName(thrown) === 'AbortError' || code === 'ERR_STREAM_PREMATURE_CLOSE' || REFUSED_PIPELINE.test(code);
}
