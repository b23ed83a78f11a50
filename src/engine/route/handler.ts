import { classOf, isClass, type Class } from '../support/classes';
import { isFunction, isObject, isString } from '../support/type-guards';
import type { Mark } from './mark';

/** Routing knows nothing of HTTP. The http folder merges its types into this one. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface HttpTypes {}
type Http<Name extends string> = HttpTypes extends Record<Name, infer Type> ? Type : never;

// Declared as methods, so that a function may take a narrower `Context<'/users/{id}'>`.
interface Signatures {
  handler(ctx: Http<'context'>): unknown;
  middleware(ctx: Http<'context'>, next: Http<'next'>): unknown;
}

export type HandlerFunction = Signatures['handler'];
export type MiddlewareFunction = Signatures['middleware'];

/** A function, a class or object with `handle(ctx)`, `[Class, 'method']`, or the names `'Class'` and `'Class::method'`. */
export type Handler =
  HandlerFunction | Class | { handle: HandlerFunction } | readonly [Class | string, string] | string;

/** A function `(ctx, next)`, a class or object with `handle(ctx, next)`, an alias, or a use of a route decorator. */
export type Middleware = MiddlewareFunction | Class | { handle: MiddlewareFunction } | string | Mark;

export function isMiddleware(value: unknown): value is Middleware {
  return isFunction(value) || isString(value) || (isObject(value) && isFunction(value.handle));
}

export function isHandler(value: unknown): value is Handler {
  if (!Array.isArray(value)) return isMiddleware(value) || value instanceof DeferredHandler;
  const [target, method] = value as unknown[];
  return value.length === 2 && (isFunction(target) || isString(target)) && isString(method);
}

/** The class (or its name) and the method that a handler names. Nothing for a function or an object. */
export function splitHandler(handler: unknown): [target: Class | string, method: string | undefined] | undefined {
  if (Array.isArray(handler)) return [handler[0] as Class | string, handler[1] as string];
  if (isString(handler)) return handler.split('::', 2) as [string, string | undefined];
  return isClass(handler) ? [handler, undefined] : undefined;
}

/** Of a PHP namespace, the last part counts. */
export function bareName(name: string): string {
  return name.slice(Math.max(name.lastIndexOf('\\'), name.lastIndexOf('#')) + 1);
}

/** Stands for a handler whose module has not been loaded. */
export abstract class DeferredHandler {
  abstract readonly label: string;
  /** The route as its module declares it, once that has loaded. It is a RouteRecord, not yet merged with named groups. */
  abstract readonly record: object | undefined;
  abstract load(): Promise<void>;
  /** Whether this is the handler that a caller, who has loaded it, means. */
  abstract standsFor(target: unknown, method: string | undefined): boolean;
}

export function describeHandler(handler: unknown): string {
  if (handler instanceof DeferredHandler) return handler.label;
  const named = splitHandler(handler);
  if (named) {
    const [target, method] = named;
    const className = isString(target) ? bareName(target) : target.name;
    return [className, method].filter(Boolean).join('.');
  }
  if (typeof handler === 'function') return handler.name || '(anonymous)';
  return isObject(handler) ? classOf(handler).name : '(no handler)';
}

/** A class alone means its `handle` or, for a page, its `render`. */
export function isSameMethod(a: string | undefined, b: string | undefined): boolean {
  if (a === b) return true;
  if (a !== undefined && b !== undefined) return false;
  const given = a ?? b;
  return given === 'handle' || given === 'render';
}

/** Whether a function takes `(req, res, next)`. */
export function isExpressMiddleware(value: unknown): boolean {
  return typeof value === 'function' && !isClass(value) && value.length > 2;
}
