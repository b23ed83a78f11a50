import 'reflect-metadata';
import { isObject } from './type-guards';

/** Any class. */
export type Class<T = object> = new (...args: never[]) => T;

const DECORATED = Symbol.for('routemark.class');

/** Also true for a class compiled to a function, which shows by its methods. */
export function isClass(value: unknown): value is Class {
  if (typeof value !== 'function' || !isObject(value.prototype)) return false;
  const isNative = Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false;
  return (
    isNative || Object.getOwnPropertyNames(value.prototype).length > 1 || findWrapped(value as Class) !== undefined
  );
}

/** `Object` for a value that has no class, such as what `import * as` gives. */
export function classOf({ constructor }: object): Class {
  return typeof constructor === 'function' ? (constructor as Class) : Object;
}

/** The class and its bases, the furthest base first. A wrapper comes after the class that it wraps. */
export function classChain(type: Class): Class[] {
  const base: unknown = findWrapped(type) ?? Object.getPrototypeOf(type);
  return typeof base === 'function' && base.prototype ? [...classChain(base as Class), type] : [type];
}

/** Lets the class be found again behind whatever a class decorator puts in its place. */
export function rememberDecoratedClass(type: Class): void {
  const { prototype } = type as { prototype: object };
  if (!Reflect.hasOwnMetadata(DECORATED, prototype)) Reflect.defineMetadata(DECORATED, type, prototype);
}

/** The decorated class behind a Proxy, or behind a function that has taken its prototype or derives from it. */
export function findWrapped(type: Class): Class | undefined {
  const { prototype } = type as { prototype: unknown };
  if (!isObject(prototype)) return undefined;
  const own = Reflect.getOwnMetadata(DECORATED, prototype) as Class | undefined;
  if (own && own !== type) return own;
  const parent: unknown = Object.getPrototypeOf(prototype);
  const isSubclass = (Object.getPrototypeOf(type) as Class | null)?.prototype !== undefined;
  return isSubclass || !isObject(parent) ? undefined : (Reflect.getOwnMetadata(DECORATED, parent) as Class | undefined);
}

/** The name that the user wrote, which a class decorator's replacement may not have. */
export function findClassName(type: Class): string {
  return classChain(type).findLast((each) => each.name !== '' && !findWrapped(each))?.name ?? '';
}
