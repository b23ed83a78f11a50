import { AsyncLocalStorage } from 'node:async_hooks';
import type { Logger } from '../support/logger';
import type { WarningCode } from './codes';
import { formatFault, type Place } from './faults';

/** Something that lets the app start and serve, but is probably a mistake. */
export interface Warning {
  readonly code: WarningCode;
  readonly problem: string;
  /** What the warning is about, then anything else that has a part in it. */
  readonly places: readonly Place[];
  readonly fix: string;
  /** The name of the value that it is about, by which `check` tells that it has found the same. */
  readonly subject?: string;
  /** It goes to `process.emitWarning` even where there is an app. */
  readonly isForProcess?: boolean;
  /** What the logger gets in place of the usual form, where programs rely on the very text. */
  readonly logLine?: string;
}

export type Warn = (warning: Warning) => void;

export function formatWarning({ code, problem, places, fix }: Warning): string {
  return `${formatFault(problem, places, fix)} [${code}]`;
}

/** On the global object, as the command and the app may each have their own copy of this package. */
const INTERCEPTOR = Symbol.for('routemark.warnings');
const shared = globalThis as { [INTERCEPTOR]?: Warn };

/** Until `work` settles, every warning goes to `intercept`, and none to a logger or the process. */
export async function interceptWarnings<T>(intercept: Warn, work: () => Promise<T>): Promise<T> {
  shared[INTERCEPTOR] = intercept;
  try {
    return await work();
  } finally {
    shared[INTERCEPTOR] = undefined;
  }
}

/** The logger that the user gave, behind the one way out for an app's warnings. */
export class AppLogger {
  readonly #logger: Logger;
  readonly #ignored: ReadonlySet<string>;
  /** By their text. Planning runs again after each change to the table, and would repeat them. */
  readonly #given = new Map<string, Warning>();

  constructor(logger: Logger, ignored: readonly string[] = []) {
    this.#logger = logger;
    this.#ignored = new Set(ignored);
  }

  /** Those given so far. */
  get warnings(): Warning[] {
    return [...this.#given.values()];
  }

  readonly warnOf: Warn = (warning) => {
    if (this.#ignored.has(warning.code)) return;
    const text = warning.logLine ?? formatWarning(warning);
    if (this.#given.has(text)) return;
    this.#given.set(text, warning);
    if (shared[INTERCEPTOR]) return shared[INTERCEPTOR](warning);
    if (warning.isForProcess) emit(warning);
    // Node prints the process's warnings where the console would.
    if (!warning.isForProcess || this.#logger !== console) this.#logger.warn?.(text);
  };

  error(error: Error, message: string): void {
    this.#logger.error(error, message);
  }

  info(message: string): void {
    this.#logger.info?.(message);
  }
}

// On Node 20, every promise stays slower once an AsyncLocalStorage has been on. So only an app that is made while
// another is still being made uses one.
let firstAppBeingMade: Warn | undefined;
const laterAppBeingMade = new AsyncLocalStorage<{ warn?: Warn }>();
let laterAppsBeingMade = 0;

/** Until `make` settles, what its calls give to `warnProcess` is the app's too. */
export async function collectWarnings<T>(logger: AppLogger, make: () => Promise<T>): Promise<T> {
  if (firstAppBeingMade || laterAppsBeingMade > 0) return collectInOwnContext(logger, make);
  firstAppBeingMade = logger.warnOf;
  try {
    return await make();
  } finally {
    firstAppBeingMade = undefined;
  }
}

async function collectInOwnContext<T>(logger: AppLogger, make: () => Promise<T>): Promise<T> {
  const store: { warn?: Warn } = { warn: logger.warnOf };
  laterAppsBeingMade++;
  try {
    return await laterAppBeingMade.run(store, make);
  } finally {
    // A timer that a loaded file has set keeps the store.
    store.warn = undefined;
    if (--laterAppsBeingMade === 0) laterAppBeingMade.disable();
  }
}

/** For a warning where no app is at hand. An app that is being made gets it too. */
export const warnProcess: Warn = (warning) => {
  const warn = laterAppBeingMade.getStore()?.warn ?? firstAppBeingMade ?? shared[INTERCEPTOR] ?? emit;
  warn({ ...warning, isForProcess: true });
};

const emitted = new Set<string>();

function emit({ code, problem, places, fix }: Warning): void {
  const text = formatFault(problem, places, fix);
  if (emitted.has(text)) return;
  emitted.add(text);
  process.emitWarning(text, { type: 'RoutemarkWarning', code });
}
