import type { Place } from '../../engine/errors/faults';
import type { AppLogger } from '../../engine/errors/warnings';
import { readConstructor } from '../../engine/services/constructor-info';
import { locateClass } from '../../engine/services/locate-class';
import type { Consumer } from '../../engine/services/service-graph';
import { findWrittenType } from '../../engine/services/written-type';

/** tsyringe does not await a factory, so a parameter that expects a connection would get a promise of one. */
export function warnOfUndeclaredPromise(tokenName: string, { type, index }: Consumer, logger: AppLogger): void {
  const { owner, positions } = readConstructor(type);
  const recorded = positions[index]?.type;
  const written = findWrittenType(owner, index)?.name;
  if (recorded === Promise || written?.startsWith('Promise')) return;
  // Without metadata and source, as in a bundle, nothing shows how the parameter was declared.
  if (recorded === undefined && written === undefined) return;
  const problem = `The factory of ${tokenName} gives a promise, and parameter ${index + 1} of ${type.name} gets it as it is`;
  const fix =
    'Connect in an @OnStart() method of a singleton, or await the value and register it with useValue. ' +
    'If the promise is meant, declare the parameter as a Promise.';
  logger.warnOf({ code: 'WARN_CONSTRUCTOR', problem, places: [locateClass(type)], fix });
}

export function warnOfPromisedService(tokenName: string, place: Place, logger: AppLogger): void {
  logger.warnOf({
    code: 'WARN_HOOK',
    problem: `The service ${tokenName} is a promise, so the hooks of what it gives do not run`,
    places: [place],
    fix: 'Make the factory synchronous and wait in an @OnStart() method, or await the value and register it with useValue.',
  });
}
