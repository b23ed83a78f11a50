import type { SchemaResult } from '../decorators/value-options';
import { HttpError, type Issue } from '../errors/http-errors';
import { LIMITS } from '../http/limits';

export function issuesOf({ issues = [] }: SchemaResult): Issue[] {
  return issues.slice(0, LIMITS.issues).map(({ path = [], message }) => ({
    path: path.map((step) => String(typeof step === 'object' ? step.key : step)).join('.'),
    message,
  }));
}

export function invalidBody(issues: readonly Issue[]): HttpError {
  return new HttpError(422, 'The body is not valid.', { issues: issues.slice(0, LIMITS.issues) });
}
