import { HttpError, statusText } from '../../errors/http-errors';
import { json, type Reply } from './reply';

/** The JSON reply for an error. Of an unexpected one it tells nothing. */
export function errorReply(thrown: unknown, path: string, method: string): Reply {
  const known = thrown instanceof HttpError ? thrown : undefined;
  const code = known?.status ?? 500;
  const error = statusText(code);
  const timestamp = new Date().toISOString();
  const reply = json(
    { error, code, message: known?.message ?? error, path, method, timestamp, issues: known?.issues },
    code,
  );
  return withRequiredHeader(reply, thrown);
}

/** A 405 says what is allowed, whoever has written its body. */
export function withRequiredHeader(reply: Reply, thrown: unknown): Reply {
  const header = thrown instanceof HttpError && thrown.status === reply.status ? thrown.requiredHeader : undefined;
  if (header && !reply.headers.has(header[0])) reply.headers.set(...header);
  return reply;
}
