import { fault } from '../errors/faults';
import type { Injector } from '../injection/injector';
import { bareName, labelOf, splitHandler } from '../routing/handler';
import type { RouteRecord } from '../routing/route-record';
import { lineageOf, type Class } from '../support/classes';
import { suggest } from '../support/did-you-mean';
import { isObject, isString } from '../support/type-guards';
import type { ClassIndex } from './class-index';

/** The class and method that a handler means. */
export interface Target {
  readonly type: Class;
  readonly method: string;
  readonly token?: string;
  readonly object?: object;
}

/** Nothing for a function. */
export function targetOf(record: RouteRecord, classes: ClassIndex, injector: Injector): Target | undefined {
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
      `${found.length} discovered classes are named ${labelOf(named)}`,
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
    refuse(`${type.name} has no method "${method}"`, suggest(method, methodsOf(type)));
  return { type, method, token };
}

function methodsOf(type: Class): string[] {
  return lineageOf(type).flatMap(({ prototype }) =>
    Object.getOwnPropertyNames(prototype).filter((name) => name !== 'constructor'),
  );
}

/** A method may also be an arrow function in a field, which only the class's text shows before there is an instance. */
export function hasMethod(type: Class, name: string): boolean {
  if (methodsOf(type).includes(name)) return true;
  return (
    /^\w+$/.test(name) &&
    lineageOf(type).some((each) => new RegExp(`\\b${name}\\s*=[^=>]`).test(Function.prototype.toString.call(each)))
  );
}
