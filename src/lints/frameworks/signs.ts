import 'reflect-metadata';
import { METHODS } from '../../engine/route/fields';
import type { RouteRecord } from '../../engine/route/route-record';
import { classChain, type Class } from '../../engine/support/classes';
import { isFunction, isString } from '../../engine/support/type-guards';

/** The keys under which Nest and @nestjs/swagger write. */
const NEST_KEY = /^(?:__\w+__$|path$|(?:self|optional|class_serializer):|swagger\/)/;
/** The global in which routing-controllers keeps what its decorators say. */
export const STORAGE = 'routingControllersMetadataArgsStorage';

const withoutSigns = new WeakSet<Class>();

/** Whether the class may have a decorator of another framework. Each of its routes asks. */
export function hasForeignSigns(type: Class): boolean {
  if (withoutSigns.has(type)) return false;
  if (STORAGE in globalThis || classChain(type).some(hasNestKey)) return true;
  withoutSigns.add(type);
  return false;
}

function hasNestKey(type: Class): boolean {
  const hasKey = (keys: unknown[]): boolean => keys.some((key) => isString(key) && NEST_KEY.test(key));
  const isMarked = ([name, body]: [string, object]): boolean =>
    hasKey(Reflect.getOwnMetadataKeys(body)) || hasKey(Reflect.getOwnMetadataKeys(type, name));
  return hasKey(Reflect.getOwnMetadataKeys(type)) || listOwnMethods(type).some(isMarked);
}

/** By their descriptors, so that no getter runs. */
export function listOwnMethods(type: Class): [name: string, body: object][] {
  return Object.getOwnPropertyNames(type.prototype)
    .map((name): [string, object] => [name, Object.getOwnPropertyDescriptor(type.prototype, name)?.value as object])
    .filter(([name, body]) => isFunction(body) && name !== 'constructor');
}

/** One of Nest's, as a class or an instance. A body class may have a `transform` too, so that alone is no sign. */
export function isPipe(value: unknown): boolean {
  if (typeof value !== 'function') return isFunction((value as { transform?: unknown } | undefined)?.transform);
  return isPipe(value.prototype) && (Reflect.hasMetadata('__injectable__', value) || value.name.endsWith('Pipe'));
}

// Nearly every path and host stops at this test.
export const PLAIN_PATTERN = /^(?:[\w.-]|\/(?!\/)|\{[\w-]+(?:::\w+)?\})*$/;
export const MAY_BE_PAGE_NAME = /\/(?:page|route|layout)$|\.(?:all|any)$|\/[+(<\\]/;

export function mayHaveForeignSpelling({ path, host, method = [] }: RouteRecord): boolean {
  const hasCustomMethod = method.some((name) => !METHODS.includes(name));
  return hasCustomMethod || host !== undefined || !PLAIN_PATTERN.test(path) || MAY_BE_PAGE_NAME.test(path);
}
