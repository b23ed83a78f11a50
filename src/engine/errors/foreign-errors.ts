import { debug } from '../support/debug';
import { getMessage } from '../support/thrown';
import { isObject, isString } from '../support/type-guards';
import { HttpError, statusText } from './http-errors';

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
 * The HttpError that a thrown value stands for: itself, or a 4xx of http-errors, Boom, Nest or routing-controllers.
 * A bare `status` does not count: on an axios error it is another server's.
 */
export function toHttpError(thrown: unknown): HttpError | undefined {
  if (thrown instanceof HttpError) return thrown;
  if (!isObject(thrown)) return undefined;
  if (thrown.isBoom === true && isObject(thrown.output)) return toClientError(thrown, thrown.output);
  if (isNestException(thrown)) return toClientError(thrown, { status: thrown.getStatus() }, readNestMessage(thrown));
  if (isOfRoutingControllers(thrown)) {
    return toClientError(
      thrown,
      { status: thrown.httpCode },
      getMessage(thrown) || statusText(Number(thrown.httpCode)),
    );
  }
  return thrown.expose === true ? toClientError(thrown, thrown) : undefined;
}

/** The clients of some APIs have an `httpCode` too. A minifier leaves `name` alone, but the base class sets none. */
function isOfRoutingControllers(thrown: Record<string, unknown>): boolean {
  if (typeof thrown.httpCode !== 'number') return false;
  for (let base: unknown = thrown; isObject(base); base = Object.getPrototypeOf(base)) {
    if (/^_?HttpError\d*$/.test(String(base.constructor?.name))) return true;
  }
  return /^(?:BadRequest|Unauthorized|Forbidden|NotFound|MethodNotAllowed|NotAcceptable)Error$/.test(
    String(thrown.name),
  );
}

interface NestException {
  getStatus(): unknown;
  getResponse(): unknown;
}

/** By its methods, as a minifier renames classes. The error of an API's client may well have the first two. */
function isNestException(thrown: object): thrown is NestException {
  return ['getStatus', 'getResponse', 'initMessage'].every((name) => typeof Reflect.get(thrown, name) === 'function');
}

/** What Nest would have sent. The exception's own `message` may be made of the name of its class. */
function readNestMessage(exception: NestException): string {
  debug('guess: an error is an HttpException of Nest, by the names of its methods');
  const response = exception.getResponse();
  const message = isObject(response) ? response.message : response;
  return [message].flat().filter(isString).join('; ') || statusText(Number(exception.getStatus()));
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
  message?: string,
): HttpError | undefined {
  const isClientError =
    typeof statusCode === 'number' && Number.isInteger(statusCode) && statusCode >= 400 && statusCode < 500;
  return isClientError ? new ForeignError(statusCode, message ?? getMessage(cause), cause, headers) : undefined;
}
