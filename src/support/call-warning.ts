import { captureSource } from './source';

const warned = new Set<string>();

/** Warns once of a call that goes on, though not as its author meant. Such calls have no app, and so no logger. */
export function warnOfCall(message: string): void {
  if (warned.has(message)) return;
  warned.add(message);
  const source = captureSource()();
  const detail = source && [source.file, source.line].filter(Boolean).join(':');
  process.emitWarning(message, { type: 'RoutemarkWarning', detail });
}

export function warnOfExtraArguments(call: string, extra: readonly unknown[]): void {
  if (extra.some((value) => value !== undefined && value !== null)) warnOfCall(`${call} ignores any further argument.`);
}
