import { shareAcrossCopies } from '../support/brand';
import { didYouMean } from '../support/did-you-mean';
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
    super('ERR_ROUTE_NOT_REGISTERED', `No route "${routeName}" is registered.${didYouMean(routeName, known)}`);
  }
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
