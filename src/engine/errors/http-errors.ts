import { shareAcrossCopies } from '../support/brand';
import { isPlainObject } from '../support/type-guards';
import { warnOfCall } from './call-warning';
import { RouterError } from './router-error';

let statusTexts: Readonly<Record<number, string | undefined>> | undefined;

export function statusText(status: number): string {
  // A Router used alone should not pay for loading node:http.
  statusTexts ??= (require('node:http') as typeof import('node:http')).STATUS_CODES;
  return statusTexts[status] ?? 'Error';
}

/** One thing wrong with a request's data. `path` is dotted: `items.0.name`. */
export interface Issue {
  readonly path: string;
  readonly message: string;
}

/**
 * Throw it to answer with a status. The message is sent to the client.
 * @example throw new HttpError(404, 'No such post');
 */
export class HttpError extends RouterError {
  override name = 'HttpError';
  declare readonly issues?: readonly Issue[];

  constructor(
    readonly status: number,
    message?: string,
    options?: { cause?: unknown; issues?: readonly Issue[] },
  ) {
    super('ERR_HTTP', message ?? statusText(status), options);
    if (!Number.isInteger(status) || status < 400 || status > 599) {
      throw new RouterError('ERR_REPLY', `HttpError takes a status from 400 to 599, not ${status}.`);
    }
    if (isPlainObject(message) || Array.isArray(options)) {
      warnOfCall(
        'HttpError takes a status, a string and { issues }. Other data is not sent',
        'To send other data, return json(data, status).',
      );
    }
    if (options?.issues) this.issues = options.issues;
  }

  /** @internal The headers that belong on any reply to this error. */
  get requiredHeaders(): [name: string, value: string][] {
    return [];
  }
}

/** A request path that is malformed or climbs out of its folder. Answered with 400. */
export class MatchError extends HttpError {
  override name = 'MatchError';
  override readonly code: string = 'ERR_MATCH';

  constructor(
    readonly path: string,
    problem: string,
  ) {
    super(400, `The path ${problem}.`);
  }
}

/** @internal */
export function describeMiss(path: string, method: string): string {
  return `No route for ${method} ${path}`;
}

/** No route has the request's path. Answered with 404. */
export class RouteNotFoundError extends HttpError {
  override name = 'RouteNotFoundError';
  override readonly code: string = 'ERR_ROUTE_NOT_FOUND';

  constructor(
    readonly path: string,
    readonly requestMethod: string,
    message = describeMiss(path, requestMethod),
  ) {
    super(404, message);
  }
}

/** Routes have the request's path, but none takes its method. Answered with 405. */
export class MethodNotAllowedError extends HttpError {
  override name = 'MethodNotAllowedError';
  override readonly code: string = 'ERR_METHOD_NOT_ALLOWED';

  constructor(
    readonly path: string,
    readonly requestMethod: string,
    readonly allowed: readonly string[],
  ) {
    super(405, `${path} takes ${allowed.join(', ')}, not ${requestMethod}`);
  }

  /** @internal */
  override get requiredHeaders(): [string, string][] {
    return [['allow', this.allowed.join(', ')]];
  }
}

/** The request's `timeout` has passed. It is also the reason of `ctx.signal`. */
export class TimeoutError extends HttpError {
  override name = 'TimeoutError';

  constructor(milliseconds: number) {
    super(503, `The request took longer than ${milliseconds} ms.`);
  }
}

/** @internal */
export class UnknownEncodingError extends HttpError {
  constructor(encoding: string) {
    super(415, `Unknown content encoding "${encoding}". Send gzip, deflate, br or none.`);
  }

  override get requiredHeaders(): [string, string][] {
    return [['accept-encoding', 'gzip, deflate, br']];
  }
}

shareAcrossCopies(HttpError, 'HttpError');
shareAcrossCopies(MatchError, 'MatchError');
shareAcrossCopies(RouteNotFoundError, 'RouteNotFoundError');
shareAcrossCopies(MethodNotAllowedError, 'MethodNotAllowedError');
