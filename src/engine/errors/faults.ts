import { formatSource, type Source } from '../support/source';
import type { ErrorCode } from './codes';
import { RouterError } from './router-error';

/** A class, member or route that a message points to. */
export interface Place {
  readonly label: string;
  readonly source?: Source;
}

/** The shape of every start-up message: what is wrong, where, and what to do. */
export function formatFault(problem: string, places: readonly Place[], fix: string): string {
  const width = Math.max(...places.map(({ label }) => label.length));
  const rows = places.map(({ label, source }) => `  ${label.padEnd(width)}   ${formatSource(source)}`.trimEnd());
  return [problem, ...rows, fix].filter(Boolean).join('\n');
}

export function fault(
  code: ErrorCode,
  problem: string,
  place: Place | undefined,
  fix: string,
  options?: { cause: unknown },
): RouterError {
  return new RouterError(code, formatFault(problem, place ? [place] : [], fix), options);
}

/** Gathers faults so that one start reports them all. */
export class Faults {
  #byMessage: Map<string, RouterError> | undefined;

  /** Anything but a RouterError is a bug, and is thrown on. */
  add(error: unknown): void {
    if (!(error instanceof RouterError)) throw error;
    for (const each of error.faults ?? [error]) (this.#byMessage ??= new Map()).set(each.message, each);
  }

  attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.add(error);
      return undefined;
    }
  }

  async attemptAsync<T>(work: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      this.add(error);
      return undefined;
    }
  }

  get empty(): boolean {
    return !this.#byMessage;
  }

  throwIfAny(): void {
    if (!this.#byMessage) return;
    const faults = [...this.#byMessage.values()];
    const first = faults[0]!;
    if (faults.length === 1) throw first;

    const list = faults.map((each, index) => `${index + 1}. ${each.message}`);
    const all = new RouterError('ERR_SEVERAL', [`${faults.length} faults`, ...list].join('\n\n'));
    // Faults of one kind are still caught as that kind.
    if (faults.every(({ code }) => code === first.code)) {
      Object.setPrototypeOf(all, Object.getPrototypeOf(first) as object);
      Object.assign(all, first);
    }
    // Not enumerable, or Node would print each fault a second time.
    Object.defineProperty(all, 'faults', { value: faults });
    throw all;
  }
}
