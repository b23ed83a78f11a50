import { shareAcrossCopies } from '../support/brand';
import { didYouMean, findNearest, offerNames } from '../support/did-you-mean';
import { RouterError } from './router-error';

/** A path or host pattern that cannot be read. `column` counts from 1. */
export class PatternError extends RouterError {
  override name = 'PatternError';

  constructor(
    problem: string,
    readonly pattern: string,
    readonly column: number,
    fix: string,
  ) {
    super('ERR_PATTERN', `${problem}\n  ${pattern}\n  ${' '.repeat(column - 1)}^\n${fix}`);
  }
}

/** Two routes share a name, or would answer the same requests. */
export class RouteConflictError extends RouterError {
  override name = 'RouteConflictError';

  constructor(message: string) {
    super('ERR_ROUTE_CONFLICT', message);
  }
}

/** No route has the name or handler asked for. */
export class RouteNotRegisteredError extends RouterError {
  override name = 'RouteNotRegisteredError';

  constructor(
    readonly routeName: string,
    known: Iterable<string> = [],
  ) {
    super('ERR_ROUTE_NOT_REGISTERED', `No route "${routeName}" is registered.${suggestRoute(routeName, [...known])}`);
  }
}

/** A name is often right but for its group's prefix, which is too many edits for `didYouMean`. */
function suggestRoute(wrong: string, known: readonly string[]): string {
  const lower = wrong.toLowerCase();
  const prefixed = known.filter((name) => name.toLowerCase().endsWith(`.${lower}`));
  if (prefixed.length > 0) return offerNames(prefixed);
  const unprefixed = known.filter((name) => name.includes('.') && lower.endsWith(`.${name.toLowerCase()}`));
  const members = known.filter((name) => name.toLowerCase().startsWith(`${lower}.`));
  const partCount = wrong.split('.').length;
  const toEnd = (name: string): string => name.split('.').slice(-partCount).join('.');
  const nearEnds = findNearest(wrong, known.map(toEnd));
  const nearest = nearEnds.flatMap((end) => known.filter((name) => toEnd(name) === end));
  return offerNames(unprefixed) || offerNames(members) || offerNames(nearest) || didYouMean(wrong, known);
}

/** The values given make no URL that leads back to the route. */
export class GeneratorError extends RouterError {
  override name = 'GeneratorError';

  constructor(message: string) {
    super('ERR_GENERATOR', message);
  }
}

shareAcrossCopies(PatternError, 'PatternError');
shareAcrossCopies(RouteConflictError, 'RouteConflictError');
shareAcrossCopies(RouteNotRegisteredError, 'RouteNotRegisteredError');
shareAcrossCopies(GeneratorError, 'GeneratorError');
