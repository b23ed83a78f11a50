import { toHttpError } from '../../errors/foreign-errors';
import { statusText, type HttpError } from '../../errors/http-errors';
import { json, type Reply } from './reply';

/** The JSON reply for an error. Of an unexpected one it tells nothing. */
export function errorReply(thrown: unknown, path: string, method: string): Reply {
  const known = toHttpError(thrown);
  const code = known?.status ?? 500;
  const error = statusText(code);
  const timestamp = new Date().toISOString();
  const reply = json(
    { error, code, message: known?.message ?? error, path, method, timestamp, issues: known?.issues },
    code,
  );
  return withRequiredHeaders(reply, known);
}

/** A 405 says what is allowed, whoever has written its body. */
export function withRequiredHeaders(reply: Reply, error: HttpError | undefined): Reply {
  for (const [name, value] of error?.status === reply.status ? error.requiredHeaders : []) {
    if (!reply.headers.has(name)) reply.headers.set(name, value);
  }
  return reply;
}
