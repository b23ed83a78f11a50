import { getMessage } from '../support/thrown';
import { isObject } from '../support/type-guards';
import { HttpError } from './http-errors';

/** Another library's 4xx error, as an HttpError. */
class ForeignError extends HttpError {
  readonly #headers: unknown;

  constructor(status: number, message: string, cause: unknown, headers: unknown) {
    super(status, message, { cause });
    this.#headers = headers;
  }

  override get requiredHeaders(): [string, string][] {
    return isObject(this.#headers) ? Object.entries(this.#headers).map(([name, value]) => [name, String(value)]) : [];
  }
}

/**
 * The HttpError that a thrown value stands for: itself, or a 4xx of http-errors or Boom.
 * A bare `status` does not count: on an axios error it is another server's.
 */
export function toHttpError(thrown: unknown): HttpError | undefined {
  if (thrown instanceof HttpError) return thrown;
  if (!isObject(thrown)) return undefined;
  if (thrown.isBoom === true && isObject(thrown.output)) return toClientError(thrown, thrown.output);
  return thrown.expose === true ? toClientError(thrown, thrown) : undefined;
}

/** Between Connect middleware, a bare `status` does blame the client. */
export function translateConnectError(thrown: unknown): unknown {
  if (!isObject(thrown) || thrown instanceof HttpError || thrown.isAxiosError === true) return thrown;
  // multer gives its refusals a code and no status.
  if (thrown.name === 'MulterError') {
    return toClientError(thrown, { status: thrown.code === 'LIMIT_FILE_SIZE' ? 413 : 400 });
  }
  return toHttpError(thrown) ?? toClientError(thrown, thrown) ?? thrown;
}

function toClientError(
  cause: unknown,
  { status, statusCode = status, headers }: Record<string, unknown>,
): HttpError | undefined {
  const isClientError =
    typeof statusCode === 'number' && Number.isInteger(statusCode) && statusCode >= 400 && statusCode < 500;
  return isClientError ? new ForeignError(statusCode, getMessage(cause), cause, headers) : undefined;
}
