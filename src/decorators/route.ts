import type { RouteOptions } from '../routing/fields';
import { isMiddleware, type Middleware } from '../routing/handler';
import { captureSource } from '../support/source';
import { isObject, isString } from '../support/type-guards';
import { checkFirstArgument, readDecoratorTarget } from './decorator-target';
import { methodIn } from './metadata';

// The first signature of each is the legacy one, the second the standard one.
export interface RouteDecorator {
  (target: object, key: string | symbol, descriptor: PropertyDescriptor): void;
  (method: unknown, context: ClassMethodDecoratorContext): void;
}

export type GroupDecorator = (
  target: abstract new (...args: never[]) => unknown,
  context?: ClassDecoratorContext,
) => void;

type VerbDecorator = (path?: string, fields?: Omit<RouteOptions, 'method'>) => RouteDecorator;

/**
 * Makes a method the handler of a route. Without `method` it takes every method. Repeatable.
 * @example `@Route('/users/{id::int}', { name: 'user.show', method: 'GET' })`
 * @example `@Route('user.update', '/users/[id]', 'PUT|PATCH', { middleware: ['auth'] })`
 */
export function Route(path?: string, fields?: RouteOptions): RouteDecorator;
export function Route(
  name: string,
  path: string,
  methods?: string | readonly string[],
  fields?: RouteOptions,
): RouteDecorator;
export function Route(name: string, path: string, fields: RouteOptions): RouteDecorator;
export function Route(
  first?: string,
  second?: string | RouteOptions,
  third?: unknown,
  fourth?: RouteOptions,
): RouteDecorator {
  if (!isString(second)) return declare('Route', first, second);
  const [method, fields] = isObject(third)
    ? [undefined, third as RouteOptions]
    : [third as RouteOptions['method'], fourth];
  const mistake = first?.startsWith('/') ? `takes "${first}" as a name, because a second string follows` : undefined;
  return declare('Route', second, { ...fields, name: first, method: method ?? fields?.method }, mistake);
}

export const Get = verb('Get');
export const Post = verb('Post');
export const Put = verb('Put');
export const Patch = verb('Patch');
export const Delete = verb('Delete');
export const Head = verb('Head');
export const Options = verb('Options');

function verb(name: string): VerbDecorator {
  return (path, fields = {}) => {
    const mistake =
      !isObject(fields) || 'method' in fields ? 'takes a path and then fields other than "method"' : undefined;
    return declare(name, path, { ...fields, method: name }, mistake);
  };
}

function declare(decorator: string, path: string = '', fields: RouteOptions = {}, mistake?: string): RouteDecorator {
  const source = captureSource();
  checkFirstArgument(decorator, path, source);
  return (...args: unknown[]) => {
    const site = readDecoratorTarget(decorator, ['method'], args, source);
    if (mistake || !isObject(fields)) {
      site.refuse(
        mistake ?? 'takes its fields as an object',
        "Write @Route('/path', { name, method }) or @Route('name', '/path', 'GET').",
      );
    }
    // Decorators run from the bottom up.
    methodIn(site.metadata, site.member).routes.unshift({ path, fields, source: site.source });
  };
}

/** A path, a name prefix and fields for all the routes of a class. */
export function RouteGroup(path = '', fields: RouteOptions = {}): GroupDecorator {
  const source = captureSource();
  checkFirstArgument('RouteGroup', path, source);
  return (...args: unknown[]) => {
    const site = readDecoratorTarget('RouteGroup', ['class'], args, source);
    if (site.metadata.group) site.refuse('stands twice on one class', 'Keep one, and give the other to a subclass.');
    site.metadata.group = { path, fields, source: site.source };
  };
}

/** Middleware for a class or a method. It also runs when code or a route file names the method as a handler. */
export function Use(...middleware: (Middleware | readonly Middleware[])[]): RouteDecorator & GroupDecorator {
  const source = captureSource();
  return (...args: unknown[]) => {
    const site = readDecoratorTarget('Use', ['class', 'method'], args, source);
    const list = middleware.flat();
    if (!list.every(isMiddleware)) {
      site.refuse(
        'takes functions, classes and aliases',
        'If one is undefined, look for two files that import each other.',
      );
    }
    (site.kind === 'class' ? site.metadata : methodIn(site.metadata, site.member)).middleware.unshift(...list);
  };
}
