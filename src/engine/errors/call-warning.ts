import { captureSource } from '../support/source';
import type { WarningCode } from './codes';
import { warnProcess, type Warn, type Warning } from './warnings';

/** A warning whose place is the user's line that is running now. */
export function describeCall(code: WarningCode, problem: string, fix: string): Warning {
  const source = captureSource()();
  return { code, problem, places: source ? [{ label: 'at', source }] : [], fix, isForProcess: true };
}

/** Warns of a call that goes on, though not as its author meant. Pass `warn` if the call belongs to an app. */
export function warnOfCall(problem: string, fix: string, warn: Warn = warnProcess): void {
  warn(describeCall('WARN_ARGUMENT', problem, fix));
}

export function warnOfExtraArguments(call: string, extra: readonly unknown[], warn?: Warn): void {
  if (extra.every((value) => value === undefined || value === null)) return;
  warnOfCall(`${call} ignores any further argument`, 'Remove it, or give it where it belongs.', warn);
}
