import { fault } from '../errors/faults';
import type { Injector } from '../injection/injector';
import { bareName, describeHandler, splitHandler } from '../routing/handler';
import type { RouteRecord } from '../routing/route-record';
import { classChain, type Class } from '../support/classes';
import { suggest } from '../support/did-you-mean';
import { isObject, isString } from '../support/type-guards';
import type { ClassIndex } from './class-index';

/** The class and method that a handler means. */
export interface HandlerTarget {
  readonly type: Class;
  readonly method: string;
  readonly token?: string;
  readonly object?: object;
}

/** Nothing for a function. */
export function resolveHandler(
  record: RouteRecord,
  classes: ClassIndex,
  injector: Injector,
): HandlerTarget | undefined {
  const { handler } = record;
  const refuse = (problem: string, fix: string): never => {
    throw fault('ERR_HANDLER', problem, record.place, fix);
  };
  if (handler === undefined) refuse(`${record.title} has no handler`, 'Give it a "handler".');
  if (isObject(handler)) return { type: handler.constructor as Class, method: 'handle', object: handler };
  const [named, given] = splitHandler(handler) ?? [];
  if (named === undefined) return undefined;

  const found = isString(named) ? classes.find(named) : [named];
  if (found.length > 1) {
    refuse(
      `${found.length} discovered classes are named ${describeHandler(named)}`,
      'Pass the class itself or, in a route file, write "./file#Export".',
    );
  }
  const token = found[0] ? undefined : (named as string);
  const type =
    found[0] ??
    injector.classOf(token!, () => record.place) ??
    refuse(
      `Unknown class "${token}"`,
      `${suggest(bareName(token!), classes.names)} A name means a discovered class or a token of the container.`,
    );
  const method = given ?? (hasMethod(type, 'render') && !hasMethod(type, 'handle') ? 'render' : 'handle');
  if (!hasMethod(type, method) && (type as unknown) !== Object)
    refuse(`${type.name} has no method "${method}"`, suggest(method, listMethods(type)));
  return { type, method, token };
}

function listMethods(type: Class): string[] {
  return classChain(type).flatMap(({ prototype }) =>
    Object.getOwnPropertyNames(prototype).filter((name) => name !== 'constructor'),
  );
}

/** A method may also be an arrow function in a field, which only the class's text shows before there is an instance. */
export function hasMethod(type: Class, name: string): boolean {
  if (listMethods(type).includes(name)) return true;
  return (
    /^\w+$/.test(name) &&
    classChain(type).some((each) => new RegExp(`\\b${name}\\s*=[^=>]`).test(Function.prototype.toString.call(each)))
  );
}
