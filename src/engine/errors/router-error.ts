import { shareAcrossCopies } from '../support/brand';

/** The base of every routemark error. `code` is stable; messages may improve. */
export class RouterError extends Error {
  override name = 'RouterError';
  /** When several faults are reported together, each of them. */
  declare readonly faults?: readonly RouterError[];

  constructor(
    readonly code: string,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}

shareAcrossCopies(RouterError, 'RouterError');
