import { fault } from '../../engine/errors/faults';
import { findClassOf, findHooks, type HookRun, type HookRunner } from '../../engine/services/hooks';
import { logError, type ErrorLogger } from '../../engine/support/logger';
import { getMessage } from '../../engine/support/thrown';

const runsByInstance = new WeakMap<object, HookRun>();

export function findRun(instance: object): HookRun {
  const run = runsByInstance.get(instance) ?? new SharedRun(instance);
  runsByInstance.set(instance, run);
  return run;
}

class SharedRun implements HookRun {
  readonly users = new Set<HookRunner>();
  readonly #instance: Record<string, () => unknown>;
  readonly #name: string;
  #starting: Promise<void> | undefined;
  #stopping: Promise<void> | undefined;

  constructor(instance: object) {
    this.#instance = instance as Record<string, () => unknown>;
    this.#name = findClassOf(instance)!.name;
  }

  start(): Promise<void> {
    this.#starting ??= this.#runStartHooks();
    return this.#starting;
  }

  async leave(user: HookRunner, isRunning: boolean, logger: ErrorLogger): Promise<void> {
    this.users.delete(user);
    // Another app may have started it, and left it to this one.
    if (this.users.size > 0 || !(isRunning || this.#starting)) return;
    this.#starting = undefined;
    this.#stopping = this.#runStopHooks(logger);
    await this.#stopping;
  }

  async #runStartHooks(): Promise<void> {
    await this.#stopping;
    for (const { method, source } of findHooks(this.#instance, 'OnStart')) {
      try {
        await this.#instance[method]!();
      } catch (cause) {
        this.#starting = undefined;
        const place = { label: `${this.#name}.${method}`, source: source() };
        throw fault('ERR_START', `${this.#name} failed to start: ${getMessage(cause)}`, place, '', { cause });
      }
    }
  }

  async #runStopHooks(logger: ErrorLogger): Promise<void> {
    for (const { method } of findHooks(this.#instance, 'OnStop').reverse()) {
      try {
        await this.#instance[method]!();
      } catch (error) {
        logError(logger, error, `${this.#name}.${method} failed to stop`);
      }
    }
  }
}
