import { toHttpError } from '../../errors/foreign-errors';
import { statusText, type HttpError, type Issue } from '../../errors/http-errors';
import { json, type Reply } from './reply';

/** The JSON reply for an error. Of an unexpected one it tells nothing. */
export function errorReply(thrown: unknown, path: string, method: string): Reply {
  const known = toHttpError(thrown);
  const code = known?.status ?? 500;
  return withRequiredHeaders(statusReply(code, known?.message ?? statusText(code), path, method, known?.issues), known);
}

export function statusReply(
  code: number,
  message: string,
  path: string,
  method: string,
  issues?: readonly Issue[],
): Reply {
  return json({ error: statusText(code), code, message, path, method, timestamp: new Date(), issues }, code);
}

/** A 405 says what is allowed, whoever has written its body. */
export function withRequiredHeaders(reply: Reply, error: HttpError | undefined): Reply {
  for (const [name, value] of error?.status === reply.status ? error.requiredHeaders : []) {
    if (!reply.headers.has(name)) reply.headers.set(name, value);
  }
  return reply;
}
