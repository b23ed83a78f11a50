import { HttpError, type Issue } from '../../../engine/errors/http-errors';
import { MODEL_LIMITS } from '../limits';

/** What is being read. A fault in a body is a 422, and one in a query a 400. */
export type Subject = 'body' | 'query';

export function joinPath(path: string, key: string | number): string {
  return path === '' ? String(key) : `${path}.${key}`;
}

export function invalidData(subject: Subject, issues: readonly Issue[]): HttpError {
  const status = subject === 'body' ? 422 : 400;
  return new HttpError(status, `The ${subject} is not valid.`, { issues: issues.slice(0, MODEL_LIMITS.issues) });
}

/** A list where an object belongs, or the like: nothing below it can be judged. */
export function misshapenData(subject: Subject, path: string, expected: string): HttpError {
  const message = `${path ? `"${path}" in the ${subject}` : `The ${subject}`} must be ${expected}.`;
  return new HttpError(400, message, {
    issues: [{ path, message: `${path || `the ${subject}`} must be ${expected}` }],
  });
}
