import { fault } from '../../engine/errors/faults';
import { bareName, describeHandler, splitHandler } from '../../engine/route/handler';
import { isMark } from '../../engine/route/mark';
import type { RouteRecord } from '../../engine/route/route-record';
import { hasMethod } from '../../engine/support/class-members';
import { classOf, type Class } from '../../engine/support/classes';
import { suggest } from '../../engine/support/did-you-mean';
import { isObject, isString } from '../../engine/support/type-guards';
import type { ClassIndex } from './class-index';
import type { Injector } from './injector';

/** The class and method that a handler means. */
export interface HandlerTarget {
  readonly type: Class;
  readonly method: string;
  /** Set when the handler names a token of the container. */
  readonly token?: string;
  /** The token stands for a function, so there is no class or method. */
  readonly isFunction?: boolean;
  /** Set when the handler is an object with a `handle` method. */
  readonly object?: object;
}

/** Nothing for a function. */
export function resolveHandler(
  record: RouteRecord,
  classes: ClassIndex,
  injector: Injector,
): HandlerTarget | undefined {
  const { handler } = record;
  if (handler === undefined) refuse(record, `${record.title} has no handler`, 'Give it a "handler".');
  if (isMark(handler)) refuse(record, `${describeHandler(handler)} is no handler`, 'Give it as "middleware".');
  if (isObject(handler)) return { type: classOf(handler), method: 'handle', object: handler };
  const [classOrName, givenMethod] = splitHandler(handler) ?? [];
  if (classOrName === undefined) return undefined;

  const { type, token } = isString(classOrName)
    ? resolveClassName(classOrName, record, classes, injector)
    : { type: classOrName };
  if ((type as unknown) === Function && givenMethod === undefined) return { type, method: '', token, isFunction: true };
  const method = givenMethod ?? chooseDefaultMethod(type);
  return { type, method, token };
}

/** A name means a discovered class or, failing that, a token of the container. */
function resolveClassName(
  name: string,
  record: RouteRecord,
  classes: ClassIndex,
  injector: Injector,
): Pick<HandlerTarget, 'type' | 'token'> {
  const discovered = classes.find(name);
  if (discovered.length > 1) {
    const problem = `${discovered.length} discovered classes are named ${describeHandler(name)}`;
    refuse(record, problem, 'Pass the class itself or, in a route file, write "./file#Export".');
  }
  if (discovered[0]) return { type: discovered[0] };

  const registered = injector.findRegisteredClass(name, () => record.place);
  if (registered) return { type: registered, token: name };
  const fix = `${suggest(bareName(name), classes.names)} A name means a discovered class or a token of the container.`;
  refuse(record, `Unknown class "${name}"`, fix);
}

function chooseDefaultMethod(type: Class): string {
  return hasMethod(type, 'render') && !hasMethod(type, 'handle') ? 'render' : 'handle';
}

function refuse(record: RouteRecord, problem: string, fix: string): never {
  throw fault('ERR_HANDLER', problem, record.place, fix);
}
