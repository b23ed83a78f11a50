import { HttpError, MethodNotAllowedError, statusText } from '../errors/http-errors';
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
  if (known instanceof MethodNotAllowedError) reply.headers.set('allow', known.allowed.join(', '));
  return reply;
}
