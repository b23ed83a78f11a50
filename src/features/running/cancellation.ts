import { getCode, getErrorName, isInterruption } from '../../engine/support/thrown';

// Whole words only: ECONNABORTED is a timeout of axios, and a TransactionCanceledException is a true failure.
const NAMES = /^(?:Request|APIUser)?(?:Abort(?:ed)?|Cancel(?:l?ed|lation)?)(?:Error|Exception)$/;
const CODES = /^(?:ABORT_ERR|(?:UND_)?ERR_(?:ABORTED|CANCELL?ED))$/;
// Causes may form a circle.
const DEEPEST_CAUSE = 8;

/** Whether a call failed as it does when its signal aborts with `reason`. Many clients wrap that, or have their own error. */
export function isCancellation(thrown: unknown, reason: unknown, depth = 0): boolean {
  if (typeof thrown !== 'object' || thrown === null || depth > DEEPEST_CAUSE) return false;
  if (thrown === reason || isInterruption(thrown) || CODES.test(getCode(thrown))) return true;
  if ([getErrorName(thrown), thrown.constructor?.name].some((name) => NAMES.test(String(name)))) return true;
  const { cause, errors } = thrown as Partial<AggregateError>;
  const causes: unknown[] = Array.isArray(errors) && errors.length > 0 ? errors : [cause];
  return causes.every((each) => isCancellation(each, reason, depth + 1));
}
