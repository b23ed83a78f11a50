import 'reflect-metadata';
import type { Warn } from '../../engine/errors/warnings';
import { listHooks } from '../../engine/services/hooks';
import { classChain, findClassName, type Class } from '../../engine/support/classes';

/** The values of Nest's `Scope`. */
const TRANSIENT = 1;
const REQUEST = 2;
/** The methods that Nest calls by their names, and the decorator that takes the place of each. */
const HOOKS = [
  ['onModuleInit', 'OnStart'],
  ['onApplicationBootstrap', 'OnStart'],
  ['onModuleDestroy', 'OnStop'],
  ['beforeApplicationShutdown', 'OnStop'],
  ['onApplicationShutdown', 'OnStop'],
] as const;

/** Call it for a service that is not registered. Nest would share it, and tsyringe builds one for each taker. */
export function warnOfNestInjectable(type: Class, warn: Warn): void {
  if (!Reflect.hasOwnMetadata('__injectable__', type)) return;
  const { scope } = (Reflect.getOwnMetadata('scope:options', type) ?? {}) as { scope?: number };
  if (scope === TRANSIENT) return;
  const label = findClassName(type);
  warn({
    code: 'WARN_NEST_DECORATOR',
    problem: `Nest's @Injectable() is ignored, so each class that takes ${label} gets one of its own`,
    places: [{ label }],
    fix: `To share it, use tsyringe's ${scope === REQUEST ? '@scoped(Lifecycle.ContainerScoped)' : '@singleton()'}.`,
  });
}

export function warnOfNestInject(type: Class, warn: Warn): void {
  const hasInject = classChain(type).some(
    (each) =>
      Reflect.hasOwnMetadata('self:paramtypes', each) || Reflect.hasOwnMetadata('self:properties_metadata', each),
  );
  if (!hasInject) return;
  const label = findClassName(type);
  warn({
    code: 'WARN_NEST_DECORATOR',
    problem: `Nest's @Inject() is ignored in ${label}`,
    places: [{ label }],
    fix: "Use tsyringe's @inject(token) on a parameter of the constructor.",
  });
}

/** A hook of ours may call such a method, so a class that has one is taken to know. */
export function warnOfNestHooks(type: Class, warn: Warn): void {
  for (const [method, decorator] of HOOKS) {
    if (!(method in Object(type.prototype)) || listHooks(type).some((hook) => hook.decorator === decorator)) continue;
    const label = `${findClassName(type)}.${method}`;
    warn({
      code: 'WARN_HOOK',
      problem: `${label} is named as a hook of Nest's, which routemark does not call`,
      places: [{ label }],
      fix: `Put @${decorator}() on it.`,
    });
  }
}
