import { types } from 'node:util';
import { allMetadata, type HookDeclaration } from '../declarations/metadata';
import { RouterError } from '../errors/router-error';
import type { Class } from '../support/classes';
import type { ErrorLogger } from '../support/logger';
import { ignore } from '../support/promises';
import { Slot } from '../support/slot';
import { isObject } from '../support/type-guards';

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

/** Calls the hooks of one instance. Apps may share it: the first starts it, and the last to leave stops it. */
export interface HookRun {
  readonly users: Set<HookRunner>;
  start(): Promise<void>;
  leave(user: HookRunner, isRunning: boolean, logger: ErrorLogger): Promise<void>;
}

export const hookRuns = new Slot<{ findRun(instance: object): HookRun }>();

/** Runs the `@OnStart` and `@OnStop` methods of one app's instances. */
export class HookRunner {
  readonly #logger: ErrorLogger;
  /** In the order in which they were built, so each comes after its dependencies. */
  readonly #instances = new Map<object, HookedInstance>();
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
    if (this.#hasBegun) this.#join(instance);
  }

  /** The app's own start. */
  startAll(): Promise<void> | undefined {
    this.#hasBegun = true;
    for (const instance of this.instances) this.#join(instance);
    return this.start(this.instances);
  }

  /** Starts those of them that have not started, one after another. Gives no promise if there is none. */
  start(instances: readonly object[]): Promise<void> | undefined {
    if (!instances.some((instance) => this.isWaiting(instance))) return undefined;
    return this.#startInOrder(this.instances.filter((instance) => instances.includes(instance)));
  }

  /** Stops whatever runs, last first. A hook that fails is logged, and the rest run. */
  async stop(): Promise<void> {
    this.#isStopped = true;

    for (const [instance, entry] of [...this.#instances].reverse()) {
      await entry.starting?.catch(ignore);
      const isRunning = entry.state === 'running';
      if (isRunning) entry.state = 'stopped';
      await hookRuns.get().findRun(instance).leave(this, isRunning, this.#logger);
    }
  }

  #join(instance: object): void {
    if (!this.#isStopped) hookRuns.get().findRun(instance).users.add(this);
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
    await hookRuns.get().findRun(instance).start();
    entry.state = 'running';
  }
}

export function findHooks(instance: object, decorator: HookDeclaration['decorator']): HookDeclaration[] {
  return listHooks(findClassOf(instance)).filter((hook) => hook.decorator === decorator);
}
