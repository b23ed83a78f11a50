import { isObject } from './type-guards';

/** Any class. */
export type Class<T = object> = new (...args: never[]) => T;

/** Also true for a class compiled to a function, which shows by its methods. */
export function isClass(value: unknown): value is Class {
  if (typeof value !== 'function' || !isObject(value.prototype)) return false;
  const isNative = Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false;
  return isNative || Object.getOwnPropertyNames(value.prototype).length > 1;
}

/** The class and its bases, the furthest base first. */
export function classChain(type: Class): Class[] {
  const base: unknown = Object.getPrototypeOf(type);
  return typeof base === 'function' && base.prototype ? [...classChain(base as Class), type] : [type];
}
