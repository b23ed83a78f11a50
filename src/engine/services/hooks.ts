import { types } from 'node:util';
import { allMetadata, type HookDeclaration } from '../declarations/metadata';
import { fault } from '../errors/faults';
import { RouterError } from '../errors/router-error';
import type { Class } from '../support/classes';
import { logError, type ErrorLogger } from '../support/logger';
import { ignore } from '../support/promises';
import { getMessage } from '../support/thrown';
import { isObject } from '../support/type-guards';
import type { Providers } from './providers';

const hooksByClass = new WeakMap<Class, readonly HookDeclaration[]>();

/** The hooks of a class and its bases, base first. A method that a subclass decorates again runs once. */
export function listHooks(type: unknown): readonly HookDeclaration[] {
  if (typeof type !== 'function') return [];
  let hooks = hooksByClass.get(type as Class);
  if (!hooks) {
    const declared = allMetadata(type as Class).flatMap((metadata) => metadata.hooks ?? []);
    hooks = [...new Map(declared.map((hook) => [`${hook.decorator} ${hook.method}`, hook])).values()];
    hooksByClass.set(type as Class, hooks);
  }
  return hooks;
}

/** The class behind each Proxy that a container has made. A proxy of `delay` gets none, as reading its class would build its service. */
const proxyClasses = new WeakMap<object, Class | undefined>();

/** A constructor may return a Proxy, as Prisma's does, and that may hide the class. */
export function noteConstruction(instance: object, token: unknown): void {
  if (types.isProxy(instance)) proxyClasses.set(instance, typeof token === 'function' ? (token as Class) : undefined);
}

export function findClassOf(instance: object): Class | undefined {
  if (!types.isProxy(instance)) return instance.constructor as Class;
  try {
    return proxyClasses.has(instance) ? proxyClasses.get(instance) : (instance.constructor as Class);
  } catch {
    // A strict mock refuses what it was not told to expect.
    return undefined;
  }
}

export function hasHooks(value: unknown): value is object {
  return isObject(value) && listHooks(findClassOf(value)).length > 0;
}

interface HookedInstance {
  state: 'waiting' | 'running' | 'stopped';
  starting?: Promise<void>;
}

/** Apps that share a container share its singletons. The first to start one runs its hooks, and the last to close stops it. */
interface SharedRun {
  readonly users: Set<HookRunner>;
  starting?: Promise<void>;
  stopping?: Promise<void>;
}

const runsByInstance = new WeakMap<object, SharedRun>();

function findRun(instance: object): SharedRun {
  const run = runsByInstance.get(instance) ?? { users: new Set() };
  runsByInstance.set(instance, run);
  return run;
}

/** Runs the `@OnStart` and `@OnStop` methods of one app's instances. */
export class HookRunner {
  readonly #logger: ErrorLogger;
  /** In the order in which they were built, so each comes after its dependencies. */
  readonly #instances = new Map<object, HookedInstance>();
  #providers: Providers | undefined;
  #providing: Promise<void> | undefined;
  #hasBegun = false;
  #isStopped = false;

  constructor(logger: ErrorLogger) {
    this.#logger = logger;
  }

  get instances(): object[] {
    return [...this.#instances.keys()];
  }

  has(instance: object): boolean {
    return this.#instances.has(instance);
  }

  isWaiting(instance: object): boolean {
    return this.#instances.get(instance)?.state === 'waiting';
  }

  add(instance: object): void {
    if (this.#instances.has(instance)) return;
    const needsStart = findHooks(instance, 'OnStart').length > 0;
    this.#instances.set(instance, { state: needsStart ? 'waiting' : 'running' });
    if (this.#hasBegun && !this.#isStopped) findRun(instance).users.add(this);
  }

  /** They count among the instances, as an app that has stopped them can serve no more. */
  addProviders(providers: Providers): void {
    this.#providers = providers;
    this.add(providers);
  }

  /** Starts those of them that have not started, one after another. Gives no promise if there is none. */
  start(instances: readonly object[]): Promise<void> | undefined {
    if (!this.#hasBegun) return this.#begin();
    if (!instances.some((instance) => this.isWaiting(instance))) return undefined;
    return this.#startInOrder(this.instances.filter((instance) => instances.includes(instance)));
  }

  /** Stops whatever runs, last first. A hook that fails is logged, and the rest run. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.#providing?.catch(ignore);
    for (const [instance, entry] of [...this.#instances].reverse()) {
      await entry.starting?.catch(ignore);
      const run = findRun(instance);
      run.users.delete(this);
      // Another app may have started it, and left it to this one.
      const isRunning = entry.state === 'running' || (entry.state === 'waiting' && run.starting !== undefined);
      if (entry.state === 'running') entry.state = 'stopped';
      if (!isRunning || run.users.size > 0) continue;
      run.starting = undefined;
      run.stopping = this.#stopOne(instance);
      await run.stopping;
    }
    await this.#providers?.stop();
  }

  /** The app's own start, which is the first. */
  #begin(): Promise<void> | undefined {
    this.#hasBegun = true;
    if (!this.#isStopped) for (const instance of this.instances) findRun(instance).users.add(this);
    this.#providing = this.#providers?.start(() => this.#isStopped);
    return this.#providing?.then(() => this.start(this.instances)) ?? this.start(this.instances);
  }

  async #stopOne(instance: object): Promise<void> {
    for (const { method } of findHooks(instance, 'OnStop').reverse()) {
      try {
        await callMethod(instance, method);
      } catch (error) {
        logError(this.#logger, error, `${findClassOf(instance)!.name}.${method} failed to stop`);
      }
    }
  }

  async #startInOrder(instances: readonly object[]): Promise<void> {
    for (const instance of instances) {
      const entry = this.#instances.get(instance)!;
      if (entry.state !== 'waiting') continue;
      // A hook may call `app.fetch`, which must find the start under way.
      entry.starting ??= Promise.resolve().then(() => this.#startOne(instance, entry));
      await entry.starting;
    }
  }

  async #startOne(instance: object, entry: HookedInstance): Promise<void> {
    const { name } = findClassOf(instance)!;
    if (this.#isStopped) throw new RouterError('ERR_START', `${name} cannot start, as the app has stopped.`);
    const run = findRun(instance);
    run.starting ??= runStartHooks(instance, run.stopping).catch((error: unknown) => {
      run.starting = undefined;
      throw error;
    });
    await run.starting;
    entry.state = 'running';
  }
}

/** @param stopping that of the last app which used the instance */
async function runStartHooks(instance: object, stopping: Promise<void> | undefined): Promise<void> {
  if (stopping) await stopping;
  const { name } = findClassOf(instance)!;
  for (const { method, source } of findHooks(instance, 'OnStart')) {
    try {
      await callMethod(instance, method);
    } catch (cause) {
      const place = { label: `${name}.${method}`, source: source() };
      throw fault('ERR_START', `${name} failed to start: ${getMessage(cause)}`, place, '', { cause });
    }
  }
}

function findHooks(instance: object, decorator: HookDeclaration['decorator']): HookDeclaration[] {
  return listHooks(findClassOf(instance)).filter((hook) => hook.decorator === decorator);
}

function callMethod(instance: object, method: string): unknown {
  return (instance as Record<string, () => unknown>)[method]!();
}
